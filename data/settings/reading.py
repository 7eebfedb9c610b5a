"""The settings by which files are read: for all, for some files, and for one sheet."""

import codecs
import datetime
from fnmatch import fnmatchcase
from typing import Annotated, Literal
from zoneinfo import ZoneInfo

from pydantic import AfterValidator, BeforeValidator, Field, ValidationInfo, field_validator

from fleetlife.data.reading.vocabulary import COLUMNS, HOURS_BY_REASON, SHOP_EVENTS, WORDS, plain
from fleetlife.models.factor_kinds import KINDS, TRANSFORMS

from .parts import Part
from .section import Section, did_you_mean

#: Both mappings may be written either way round, so a name that format 1 did not know never decides which.
_LATER_NAMES = {
    *("install_date", "removal_date", "install_meter", "removal_meter", "last_seen_age", "cycles"),
    *("evidence", "hidden_failures", "total_resource", "calendar_limit_days", "records_from"),
    *("replacement", "repair", "repair_q", "max_repairs", "usage_per_day", "replaced", "stock"),
    *("hour_limit", "cycle_limit", "calendar_resource_days"),
}
#: The same goes for these names against all those before them. They may also be the names of users' factors.
_LATEST_NAMES = {
    *("lot", "made_date", "tested", "failures", "passed", "ages_on_shelf", "wear_path"),
    *("start", "end", "reason", "from_time", "to_time", *HOURS_BY_REASON),
}
_GENERATION = dict.fromkeys(_LATER_NAMES, 1) | dict.fromkeys(_LATEST_NAMES, 2) | {"group": 3}


def _is_newer(name: str, other: str) -> bool:
    return _GENERATION.get(name, 0) > _GENERATION.get(other, 0)


def _named_factors(info: ValidationInfo) -> set[str]:
    """The context of a validation is the section [factors]."""
    return set(info.context) if isinstance(info.context, dict) else set()


def _distinct_factors(factors: dict[str, str]) -> dict[str, str]:
    for name, kind in factors.items():
        if kind not in KINDS:
            raise ValueError(f"{name} is {kind!r}, not one of {', '.join(KINDS)}")
        if name in ("asset", "position") and kind in TRANSFORMS:
            raise ValueError(f"{name} is a name, so it can only be a category or a population")
        if plain(name) in map(plain, COLUMNS - _LATEST_NAMES - {"asset", "position", "hours", "cycles", "value"}):
            raise ValueError(f"{name} is a column of ours, and cannot be a factor")
    if len(set(map(plain, factors))) < len(factors):
        raise ValueError("two factors have the same name but for case or spacing")
    return factors


def exact_key(header: str) -> str:
    """Under which a header is mapped just as it is written. No plain spelling begins with a space."""
    return " " + " ".join(header.split())


def _headers_to_columns(given: object, info: ValidationInfo) -> object:
    """`"Борт" = "asset"`, or the other way round: `asset = ["Борт", "Tail"]`."""
    if not isinstance(given, dict):
        return given
    factors = _named_factors(info)
    ours = {*COLUMNS, *Part.model_fields, *factors, "ignore"}
    mapping: dict[str, str] = {}
    for key, value in given.items():
        if (
            isinstance(value, str)
            and value in ours
            and not (key in ours and value not in factors and _is_newer(value, key))
        ):
            mapping |= {plain(key): value, exact_key(key): value}
        elif key in ours:
            headers = [str(header) for header in (value if isinstance(value, list) else [value])]
            mapping |= dict.fromkeys([*map(plain, headers), *map(exact_key, headers)], str(key))
        else:
            raise ValueError(f"neither {key!r} nor {value!r} is a column of ours{did_you_mean(str(value), ours)}")
    return mapping


def _words_by_column(given: object) -> object:
    if not isinstance(given, dict):
        return given
    tables = {plain(key): value for key, value in given.items() if isinstance(value, dict)}
    tables[""] = {key: value for key, value in given.items() if not isinstance(value, dict)}
    ours = {*WORDS["event"].values(), "failed", "working"}
    first = ours - _LATER_NAMES - SHOP_EVENTS
    mapping: dict[str, dict[str, str]] = {scope: {} for scope in tables}
    for scope, table in tables.items():
        for key, value in table.items():
            if isinstance(value, list):
                mapping[scope] |= {plain(str(word)): key for word in value}
            elif (key in first and isinstance(value, str) and value not in {*first, "ignore"}) or (
                key in ours and isinstance(value, str) and not scope and _is_users_word(value, key)
            ):
                mapping[scope][plain(value)] = key
            else:
                mapping[scope][plain(key)] = str(value)
    for word in mapping[""].values():
        if not _is_known(word):
            raise ValueError(f"{word!r} is not a word of ours; use one of {', '.join(sorted(ours))} or ignore")
    return mapping


def _is_users_word(word: str, ours: str) -> bool:
    """Whether `ours = "word"` maps the user's word to our event.

    `repair = "unscheduled"` has always meant that, and must go on doing so now that "unscheduled" is a known word.
    """
    is_later = ours not in SHOP_EVENTS and WORDS["event"].get(plain(word)) in SHOP_EVENTS
    return not _is_known(word) or is_later


def _is_known(word: str) -> bool:
    return word == "ignore" or any(plain(word) in known for known in WORDS.values())


#: Each factor is tested against all the others, so the time grows faster than their number.
MOST_FACTORS = 50
#: A header to its kind.
Factors = Annotated[dict[str, str], Field(max_length=MOST_FACTORS), AfterValidator(_distinct_factors)]
#: A header to our column. Each stands there twice: in its plain spelling, and under its `exact_key`.
Columns = Annotated[dict[str, str], BeforeValidator(_headers_to_columns)]
#: A header or a column, or "" for any, to the user's words and ours.
Words = Annotated[dict[str, dict[str, str]], BeforeValidator(_words_by_column)]


class Conventions(Section):
    """How files spell things, where they do not show it themselves."""

    encoding: str | None = None
    decimal: Literal[".", ","] | None = None
    date_order: Literal["dmy", "mdy", "ymd"] | None = None
    #: Times that carry a zone are taken to this one, or else to UTC.
    timezone: str | None = None

    @field_validator("timezone")
    @classmethod
    def _known_zone(cls, name: str | None) -> str | None:
        try:
            return None if name is None else ZoneInfo(name).key
        except (LookupError, ValueError, OSError):
            raise ValueError(f'{name!r} is no zone such as "Europe/Kyiv"') from None

    @field_validator("encoding")
    @classmethod
    def _known(cls, name: str | None) -> str | None:
        try:
            b"a".decode(name or "ascii", "ignore")
        except LookupError:
            raise ValueError(f"unknown encoding {name!r}") from None
        return name and codecs.lookup(name).name


class SheetSettings(Conventions):
    columns: Columns = {}
    values: Words = {}
    #: Our columns that the table lacks, each with one value for every row.
    set: dict[str, bool | float | datetime.datetime | datetime.date | str] = {}
    layout: Literal["wide", "history", "lives"] | None = None
    skip: bool | None = None
    #: DuckDB SQL that reshapes the table `file` before it is read.
    select: str | None = None

    @field_validator("set", mode="before")
    @classmethod
    def _our_columns(cls, given: object, info: ValidationInfo) -> object:
        for name in given if isinstance(given, dict) else ():
            if name not in (ours := {*COLUMNS, *Part.model_fields, *_named_factors(info)}):
                raise ValueError(f"{name!r} is no column of ours{did_you_mean(name, ours)}")
        return given


class FileSettings(SheetSettings):
    delimiter: Annotated[str, Field(pattern=r'^[^"\r\n]$')] | None = None
    #: The export covers only a recent stretch of time, so rows dated before its first date stay.
    window: bool | None = None
    sheets: dict[str, SheetSettings] = {}


class ReadingSettings(Conventions):
    settle_seconds: Annotated[float, Field(ge=0, le=3600)] = 2
    files: dict[str, FileSettings] = {}


class Reading(FileSettings):
    """Everything that decides how one file is read."""

    factors: dict[str, str] = {}

    def under(self, special: SheetSettings) -> "Reading":
        """With settings that are more particular. A header that they map displaces others for that column."""
        claimed = {*special.columns.values(), *special.set} - {"ignore"}
        kept = {
            header: name
            for header, name in self.columns.items()
            if name not in claimed and plain(header) not in special.columns
        }
        scopes = {**self.values, **special.values}
        update = {name: value for name, value in vars(special).items() if value is not None} | {
            "columns": kept | special.columns,
            "values": {scope: self.values.get(scope, {}) | special.values.get(scope, {}) for scope in scopes},
            "set": self.set | special.set,
        }
        if isinstance(special, FileSettings):
            update["sheets"] = self.sheets | special.sheets
        return self.model_copy(update=update)

    def of_sheet(self, name: str | None) -> "Reading":
        reading = self
        for pattern, special in self.sheets.items() if name else ():
            if (plain(pattern) == plain(str(name)) and "*" not in pattern) or fnmatchcase(str(name), pattern):
                reading = reading.under(special)
        return reading
