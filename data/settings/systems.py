"""The settings of a system."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from .section import Amount, Count, Positive, Section, did_you_mean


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
    def visit(*path: str) -> None:
        for inner in filter(None, (element.system for element in systems[path[-1]].elements)):
            if inner not in systems:
                raise ValueError(f"{path[-1]} holds {inner!r}, which is no system{did_you_mean(inner, set(systems))}")
            if inner in path:
                raise ValueError(f"{inner} holds itself: {' → '.join([*path, inner])}")
            visit(*path, inner)

    for name in systems:
        visit(name)
    return systems
