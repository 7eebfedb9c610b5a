"""fleetlife.toml and the part settings, validated once into immutable objects."""

import codecs
import difflib
import tomllib
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, ValidationError, field_validator, model_validator

from fleetlife.models.laws import LAWS, PARAMETERS

from .errors import UserError
from .reading.vocabulary import COLUMNS, WORDS, plain

#: Hours in each time unit. Any other unit, such as cycles, is whatever the usage records count.
HOURS_IN = {"minutes": 1 / 60, "hours": 1.0, "days": 24.0, "weeks": 168.0, "months": 730.5, "years": 8766.0}

Positive = Annotated[float, Field(gt=0, lt=1e15)]
Amount = Annotated[float, Field(ge=0, lt=1e15)]
Count = Annotated[int, Field(ge=1, lt=10**9)]


#: The part settings that are no numbers.
WORD_SETTINGS = ("unit", "clock", "law", "evidence", "hidden_failures")


class _Model(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)


class Part(_Model):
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
    planned_cost: Positive | None = None
    failure_cost: Positive | None = None
    replacement_time: Amount | None = None
    evidence: Literal["best", "leaders"] = "best"
    hidden_failures: bool | None = None
    total_resource: Positive | None = None
    calendar_limit_days: Positive | None = None

    @field_validator("unit", "clock", "law", "evidence", mode="before")
    @classmethod
    def _our_word(cls, value: Any, info: Any) -> Any:
        return WORDS[info.field_name].get(plain(value), value) if isinstance(value, str) else value

    @field_validator("hidden_failures", mode="before")
    @classmethod
    def _yes_or_no(cls, value: object) -> object:
        return WORDS["answer"].get(plain(value), value) if isinstance(value, str) else value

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
        return self

    def overridden(self, settings: dict[str, Any]) -> "Part":
        """With a catalogue row's settings. A row that names a law inherits no parameters."""
        inherited = self.model_dump(exclude=set(PARAMETERS) if "law" in settings else None)
        return Part.model_validate(inherited | settings)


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


class SystemElement(_Model):
    part_type: str
    quantity: Annotated[int, Field(ge=1, le=1000)] = 1
    needed: Count | None = None
    serviceable: bool = True
    threshold: Annotated[float, Field(gt=0, le=1)] | None = None


class SystemSettings(_Model):
    horizon: Positive | None = None
    check_time: Amount | None = None
    check_cost: Amount | None = None
    objective: Literal["cost", "kti"] = "cost"
    min_mtbf: Positive | None = None
    elements: tuple[SystemElement, ...] = ()


class Conventions(_Model):
    """How files spell things, where they do not show it themselves."""

    encoding: str | None = None
    decimal: Literal[".", ","] | None = None
    date_order: Literal["dmy", "mdy", "ymd"] | None = None

    @field_validator("encoding")
    @classmethod
    def _known(cls, name: str | None) -> str | None:
        try:
            b"a".decode(name or "ascii", "ignore")
        except LookupError:
            raise ValueError(f"unknown encoding {name!r}") from None
        return name and codecs.lookup(name).name


class ReadingSettings(Conventions):
    settle_seconds: Annotated[float, Field(ge=0, le=3600)] = 2
    files: dict[str, Conventions] = {}


class Reading(Conventions):
    """Everything that decides how one file is read. Keys are in their plain spelling."""

    columns: dict[str, str] = {}
    #: A header or a column, or "" for any, to the user's words and ours.
    values: dict[str, dict[str, str]] = {}


class Settings(_Model):
    title: str | None = None
    defaults: Part = Part()
    columns: dict[str, str] = {}
    values: dict[str, dict[str, str]] = {}
    reading: ReadingSettings = ReadingSettings()
    systems: dict[str, SystemSettings] = {}

    @field_validator("columns", mode="before")
    @classmethod
    def _headers_to_columns(cls, given: Any) -> Any:
        """`"Борт" = "asset"`, or the other way round: `asset = ["Борт", "Tail"]`."""
        if not isinstance(given, dict):
            return given
        ours, mapping = {*COLUMNS, *Part.model_fields, "ignore"}, {}
        for key, value in given.items():
            if isinstance(value, str) and value in ours:
                mapping[plain(key)] = value
            elif key in ours:
                mapping |= {plain(str(header)): key for header in (value if isinstance(value, list) else [value])}
            else:
                raise ValueError(f"neither {key!r} nor {value!r} is a column of ours{_hint(str(value), ours)}")
        return mapping

    @field_validator("values", mode="before")
    @classmethod
    def _words_by_column(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return given
        tables = {plain(key): value for key, value in given.items() if isinstance(value, dict)}
        tables[""] = {key: value for key, value in given.items() if not isinstance(value, dict)}
        ours = {*WORDS["event"].values(), "failed", "working"}
        mapping: dict[str, dict[str, str]] = {scope: {} for scope in tables}
        for scope, table in tables.items():
            for key, value in table.items():
                if isinstance(value, list):
                    mapping[scope] |= {plain(str(word)): key for word in value}
                elif key in ours and isinstance(value, str) and value not in ours:
                    mapping[scope][plain(value)] = key
                else:
                    mapping[scope][plain(key)] = str(value)
        for word in mapping[""].values():
            if not any(plain(word) in known for known in WORDS.values()):
                raise ValueError(f"{word!r} is not a word of ours; use one of {', '.join(sorted(ours))}")
        return mapping

    def reading_of(self, path: str) -> Reading:
        conventions = self.reading.model_dump(include=set(Conventions.model_fields))
        for pattern, special in self.reading.files.items():
            if pattern == path or fnmatchcase(path, pattern):
                conventions |= special.model_dump(exclude_none=True)
        return Reading(**conventions, columns=self.columns, values=self.values)


def settings_text(path: Path) -> str:
    try:
        content = path.read_bytes()
        return content.decode("utf-16" if content[:2] in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE) else "utf-8-sig")
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise UserError(f"{path}, line {line}: not UTF-8; save the file as UTF-8") from None


def parse_settings(text: str, name: str = "fleetlife.toml") -> Settings:
    try:
        return Settings.model_validate(tomllib.loads(text))
    except tomllib.TOMLDecodeError as error:
        hint = "; put a name with spaces or Cyrillic letters in quotes" if "Invalid statement" in str(error) else ""
        raise UserError(f"{name}: {error}{hint}") from None
    except ValidationError as error:
        line = _line_of(text, error.errors()[0]["loc"])
        raise UserError(f"{name}{f', line {line}' if line else ''}: {complaint(error)}") from None


def complaint(error: ValidationError) -> str:
    """The faults in plain words, each with the name of its setting."""
    known = {
        name
        for model in (Part, SystemSettings, SystemElement, ReadingSettings, Settings)
        for name in model.model_fields
    }
    faults = []
    for fault in error.errors():
        name = ".".join(map(str, fault["loc"]))
        if fault["type"] == "extra_forbidden":
            last = str(fault["loc"][-1])
            faults.append(f"{name} is not a setting{' of this section' if last in known else _hint(last, known)}")
        elif fault["type"] == "value_error":
            faults.append(f"{name + ': ' if name else ''}{fault['msg'].removeprefix('Value error, ')}")
        elif fault["type"] == "missing":
            faults.append(f"{name} is missing")
        else:
            faults.append(f"{name} is {fault['input']!r}, but{fault['msg'].removeprefix('Input')}")
    return "; ".join(faults)


def _hint(word: str, known: set[str]) -> str:
    return "".join(f" (did you mean {close}?)" for close in difflib.get_close_matches(word, sorted(known), 1))


def _line_of(text: str, keys: tuple[int | str, ...]) -> int | None:
    """The line that holds a setting: the first to name each key in turn, outside comments."""
    lines, found = [line.partition("#")[0] for line in text.split("\n")], None
    for key in keys:
        later = range(found - 1 if found else 0, len(lines) if isinstance(key, str) else 0)
        found = next((index + 1 for index in later if str(key) in lines[index]), found)
    return found
