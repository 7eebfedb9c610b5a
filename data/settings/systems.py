"""The settings of a system."""

import graphlib
from collections.abc import Mapping
from typing import Annotated, Literal, NamedTuple, Self

from pydantic import Field, model_validator

from .section import Amount, Count, Positive, Section, did_you_mean

#: How deep systems may be nested.
MOST_DEPTH = 100
#: A system with more elements is not simulated.
MOST_ELEMENTS = 1000
#: A system with more places gets no outlook.
MOST_PLACES = 100_000


class SystemElement(Section):
    #: One of these two is required, so neither has a default to show. The other is empty.
    part_type: str = Field(default_factory=str)
    system: str = Field(default_factory=str)
    quantity: Annotated[int, Field(ge=1, le=1000)] = 1
    needed: Count | None = None
    serviceable: bool = True
    threshold: Annotated[float, Field(gt=0, le=1)] | None = None
    foreseeable: Annotated[float, Field(ge=0, le=1)] | None = None

    @model_validator(mode="after")
    def _one_thing(self) -> Self:
        if bool(self.part_type) == bool(self.system):
            raise ValueError("an element names either a part_type or a system")
        return self

    @property
    def spares(self) -> int:
        return self.quantity - (self.needed or self.quantity)


class SystemSettings(Section):
    horizon: Positive | None = None
    check_time: Amount | None = None
    check_cost: Amount | None = None
    objective: Literal["cost", "kti"] = "cost"
    min_mtbf: Positive | None = None
    elements: tuple[SystemElement, ...] = ()


def nested_soundly(systems: dict[str, SystemSettings]) -> dict[str, SystemSettings]:
    for name, system in systems.items():
        for inner in filter(None, (element.system for element in system.elements)):
            if inner not in systems:
                raise ValueError(f"{name} holds {inner!r}, which is no system{did_you_mean(inner, set(systems))}")
    for name, size in sizes_of(systems).items():
        if size.depth > MOST_DEPTH:
            raise ValueError(f"{name} holds systems within systems more than {MOST_DEPTH} deep")
    return systems


class Size(NamedTuple):
    """Of a system, with every system within it spelled out."""

    depth: int
    #: A group of like parts is one element, and has a place for each of them.
    elements: int
    places: int


def sizes_of(systems: Mapping[str, SystemSettings]) -> dict[str, Size]:
    """Without spelling any system out. An empty one counts as 1, and one that holds itself is a `ValueError`."""
    holds = {name: [each.system for each in system.elements if each.system] for name, system in systems.items()}
    try:
        inner_first = list(graphlib.TopologicalSorter(holds).static_order())
    except graphlib.CycleError as error:
        circle = error.args[1][::-1]
        raise ValueError(f"{circle[0]} holds itself: {' → '.join(circle)}") from None
    sizes: dict[str, Size] = {}
    for name in inner_first:
        parts = [each for each in systems[name].elements if each.part_type]
        inner = [(each.quantity, sizes[each.system]) for each in systems[name].elements if each.system]
        sizes[name] = Size(
            depth=1 + max((size.depth for _, size in inner), default=0),
            elements=len(parts) + sum(quantity * max(size.elements, 1) for quantity, size in inner),
            places=sum(each.quantity for each in parts)
            + sum(quantity * max(size.places, 1) for quantity, size in inner),
        )
    return sizes
