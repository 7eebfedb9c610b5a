"""fleetlife.toml as a whole, and what is said when it is wrong."""

import codecs
import difflib
import tomllib
from fnmatch import fnmatchcase
from pathlib import Path

from pydantic import ValidationError, field_validator

from fleetlife.data.errors import UserError
from fleetlife.data.reading.vocabulary import COLUMNS, WORDS, plain

from .parts import Part
from .reading import Conventions, Reading, ReadingSettings
from .section import Section
from .systems import SystemElement, SystemSettings


class Settings(Section):
    title: str | None = None
    defaults: Part = Part()
    columns: dict[str, str] = {}
    values: dict[str, dict[str, str]] = {}
    reading: ReadingSettings = ReadingSettings()
    systems: dict[str, SystemSettings] = {}

    @field_validator("columns", mode="before")
    @classmethod
    def _headers_to_columns(cls, given: object) -> object:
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
    def _words_by_column(cls, given: object) -> object:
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
