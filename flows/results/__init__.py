"""One module a result. result.py says what a result is."""
