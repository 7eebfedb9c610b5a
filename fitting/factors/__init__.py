"""Factors that scale life: makers, bases, temperatures."""
