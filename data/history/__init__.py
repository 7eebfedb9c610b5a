"""What `raw` keeps of each run, so that a later one can say what has changed and why. It is not published."""
