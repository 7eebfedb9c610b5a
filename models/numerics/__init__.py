"""Numerical helpers that know nothing of reliability."""
