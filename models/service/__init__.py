"""The units in service: one account of their ages, limits and risks, which every later result reads."""
