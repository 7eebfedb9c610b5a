"""Each run held against the one before: failures that have vanished, and limits that have been loosened."""
