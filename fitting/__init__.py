"""From lives and wear measurements to laws. The names below are public; the modules behind them are not."""

from .estimates.fits import fit
from .estimates.wear import WearFit, fit_wear

__all__ = ["WearFit", "fit", "fit_wear"]
