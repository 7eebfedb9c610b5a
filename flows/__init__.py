"""The steps in order, the command line and the report. The commands and the names below are public."""

from fleetlife.data.errors import UserError

from .notebook import query, run, whatif

__all__ = ["UserError", "query", "run", "whatif"]
