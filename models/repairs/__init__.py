"""Units that are repaired and go on, younger by some share of their age."""
