"""What will fail or expire, and how well that has been foretold."""
