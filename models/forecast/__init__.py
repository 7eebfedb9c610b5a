"""Failures and expiries to come, and the counts that bound them."""
