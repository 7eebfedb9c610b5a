"""The settings of a system."""

from typing import Annotated, Literal

from pydantic import Field

from .section import Amount, Count, Positive, Section


class SystemElement(Section):
    part_type: str
    quantity: Annotated[int, Field(ge=1, le=1000)] = 1
    needed: Count | None = None
    serviceable: bool = True
    threshold: Annotated[float, Field(gt=0, le=1)] | None = None
    foreseeable: Annotated[float, Field(ge=0, le=1)] | None = None


class SystemSettings(Section):
    horizon: Positive | None = None
    check_time: Amount | None = None
    check_cost: Amount | None = None
    objective: Literal["cost", "kti"] = "cost"
    min_mtbf: Positive | None = None
    elements: tuple[SystemElement, ...] = ()
