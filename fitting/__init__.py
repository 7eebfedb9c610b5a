"""From lives and wear measurements to laws. The names below are public; the modules behind them are not."""

from .fits import fit
from .wear import WearFit, fit_wear

__all__ = ["WearFit", "fit", "fit_wear"]
