"""From lives and wear measurements to laws. The names below are public; the modules behind them are not."""

from .causes.unnamed import fit_two_causes
from .estimates.fits import fit
from .factors.effects import fit_factors
from .repairs.fits import fit_repairs
from .wear.choice import fit_wear
from .wear.record import WearFit

__all__ = ["WearFit", "fit", "fit_factors", "fit_repairs", "fit_two_causes", "fit_wear"]
