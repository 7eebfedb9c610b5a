"""From cells under a header to typed rows, and to rejected rows with their reasons."""
