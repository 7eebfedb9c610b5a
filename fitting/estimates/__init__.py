"""What is estimated from lives and wear, and how well it fits."""
