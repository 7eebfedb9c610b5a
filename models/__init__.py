"""Pure mathematics on arrays. The names below are public; the modules behind them are not."""

from .laws import DM, DN, Exponential, Gamma, Law, Lognormal, TruncatedNormal, Weibull
from .replacement import Replacement, age_replacement
from .simulation import Performance, simulate
from .strategies import best_strategies
from .systems import Element, Strategy, System

__all__ = [
    "DM",
    "DN",
    "Element",
    "Exponential",
    "Gamma",
    "Law",
    "Lognormal",
    "Performance",
    "Replacement",
    "Strategy",
    "System",
    "TruncatedNormal",
    "Weibull",
    "age_replacement",
    "best_strategies",
    "simulate",
]
