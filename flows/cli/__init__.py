"""The command line."""

from .commands import fleetlife, main

__all__ = ["fleetlife", "main"]
