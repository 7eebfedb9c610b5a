"""Pure mathematics on arrays. The names below are public; the modules behind them are not."""

from .laws import DM, DN, Exponential, Gamma, Law, Lognormal, TruncatedNormal, Weibull
from .maintenance.age_replacement import Replacement, age_replacement
from .simulator.best_strategies import best_strategies
from .simulator.performance import Performance, simulate
from .simulator.systems import Element, Strategy, System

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
