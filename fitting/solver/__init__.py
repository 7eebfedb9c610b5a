"""The likelihood of many part types at once, and how it is climbed and profiled."""
