"""What is kept of each run, so that a later one can say what has changed and why."""
