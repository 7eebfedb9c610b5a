"""The settings of a part type."""

import re
from collections.abc import Mapping
from typing import Annotated, Literal, Self

from pydantic import Field, NaiveDatetime, ValidationInfo, field_validator, model_validator

from fleetlife.data.reading.vocabulary import WORDS, plain
from fleetlife.models.laws import LAWS, PARAMETERS

from .section import Amount, Count, Positive, Section

#: Hours in each time unit. Any other unit, such as cycles, is whatever the usage records count.
HOURS_IN = {"minutes": 1 / 60, "hours": 1.0, "days": 24.0, "weeks": 168.0, "months": 730.5, "years": 8766.0}
#: The part settings that are no numbers.
WORD_SETTINGS = (
    "unit",
    "clock",
    "law",
    "evidence",
    "hidden_failures",
    "repair",
    "replaced",
    "ages_on_shelf",
    "wear_path",
    "group",
)


class Part(Section):
    unit: str = "hours"
    clock: Literal["operating", "calendar"] = "operating"
    law: str | None = None
    shape: float | None = None
    scale: float | None = None
    mu: float | None = None
    sigma: float | None = None
    nu: float | None = None
    min_failures: Count = 3
    # Above 1, so that 0.9 written for 90 cannot pass for a very lax γ.
    gamma_percent: Annotated[float, Field(gt=1, lt=100)] = 90
    confidence: Annotated[float, Field(gt=0.5, lt=1)] = 0.9
    check_time: Amount | None = None
    repair_time: Amount | None = None
    current_interval: Positive | None = None
    service_time: Amount = 0
    detection: Annotated[float, Field(gt=0, le=1)] = 1
    false_alarm: Annotated[float, Field(ge=0, lt=1)] = 0
    designated_resource: Positive | None = None
    assumed_shape: Annotated[float, Field(ge=0.1, le=100)] | None = None
    min_leaders: Count = 3
    # At most 10, so that 25 written for 25% cannot lift the cap.
    max_extension: Annotated[float, Field(ge=0, le=10)] = 0.25
    extension_step: Positive | None = None
    wear_limit: float | None = None
    wear_path: Literal["steps", "curve"] | None = None
    planned_cost: Positive | None = None
    failure_cost: Positive | None = None
    replacement_time: Amount | None = None
    evidence: Literal["best", "leaders"] = "best"
    hidden_failures: bool | None = None
    ages_on_shelf: bool | None = None
    total_resource: Positive | None = None
    calendar_limit_days: Positive | None = None
    hour_limit: Positive | None = None
    cycle_limit: Positive | None = None
    calendar_resource_days: Positive | None = None
    records_from: NaiveDatetime | None = None
    repair: Literal["full", "minimal", "kijima_1", "kijima_2", "fit"] = "full"
    repair_q: Annotated[float, Field(ge=0, le=1)] | None = None
    max_repairs: Annotated[int, Field(ge=0, le=1000)] | None = None
    usage_per_day: Amount | None = None
    replaced: bool = True
    stock: Annotated[int, Field(ge=0, lt=10**12)] | None = None
    turnaround_days: Amount | None = None
    scrap_share: Annotated[float, Field(ge=0, le=1)] = 0
    lead_time_days: Annotated[float, Field(ge=0, le=36500)] = 0
    price: Amount | None = None
    group: Annotated[str, Field(coerce_numbers_to_str=True)] | None = None

    @field_validator("unit", "clock", "law", "evidence", "repair", "wear_path", mode="before")
    @classmethod
    def _our_word(cls, value: object, info: ValidationInfo) -> object:
        return WORDS[str(info.field_name)].get(plain(value), value) if isinstance(value, str) else value

    @field_validator("hidden_failures", "ages_on_shelf", "replaced", mode="before")
    @classmethod
    def _yes_or_no(cls, value: object) -> object:
        return WORDS["answer"].get(plain(value), value) if isinstance(value, str) else value

    @field_validator("records_from", mode="before")
    @classmethod
    def _a_date(cls, value: object) -> object:
        if isinstance(value, int | float):
            raise ValueError("write a date, such as 2015-01-01")
        if isinstance(value, str) and (dotted := re.fullmatch(r"(\d\d)\.(\d\d)\.(\d{4})", value)):
            return "-".join(dotted.group(3, 2, 1))
        return value

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        given = {name: getattr(self, name) for name in PARAMETERS if getattr(self, name) is not None}
        if self.law is not None and self.law not in LAWS:
            raise ValueError(f"law is {self.law!r}, not one of {', '.join(LAWS)}")
        if given:
            if self.law is None:
                raise ValueError(f"{' and '.join(given)} given without a law")
            needed = LAWS[self.law].parameter_names()
            if set(given) != set(needed):
                raise ValueError(f"the {self.law} law takes {' and '.join(needed)}, not {' and '.join(given)}")
            LAWS[self.law](**given)
        if self.clock == "calendar" and self.unit not in HOURS_IN:
            raise ValueError(f"the calendar clock needs a unit among {', '.join(HOURS_IN)}, not {self.unit!r}")
        if self.repair_q is not None and self.repair in ("full", "minimal"):
            raise ValueError(f"repair_q needs repair to be kijima_1, kijima_2 or fit, not {self.repair}")
        return self

    def overridden(self, settings: Mapping[str, object]) -> "Part":
        """With a catalogue row's settings. None takes a setting away.

        A row that names a law inherits no parameters, and one that names a repair no q.
        """
        tied = {"law": PARAMETERS, "repair": ("repair_q",)}
        untied = {name for key in tied.keys() & settings.keys() for name in tied[key]}
        inherited = self.model_dump(exclude=untied, exclude_unset=True)
        given = {**inherited, **settings}
        return Part.model_validate({name: value for name, value in given.items() if value is not None})


class PartType(Part):
    """A row of `parts`: the settings in force, and what the records hold."""

    part_type: str
    units: int
    lives: int
    failures: int
    in_service: int
    exposure: float
    oldest_age: float | None
    catalogue_resource: float | None
    fitted_to_checks: bool | None
    checks_may_miss: bool | None
    evident_share: float | None

    @property
    def hides_failures(self) -> bool:
        """Only a check or a test shows whether a unit still works."""
        return bool(self.hidden_failures or self.fitted_to_checks)
