"""Maintenance strategies for a whole system, by simulation."""
