"""fleetlife.toml as a whole, and what is said when it is wrong."""

import codecs
import tomllib
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Annotated

from pydantic import AfterValidator, Field, ValidationError

from fleetlife.data.errors import UserError
from fleetlife.data.language.catalogues import ENGLISH, known_language

from .forecast import ForecastSettings
from .parts import Part
from .reading import Columns, Conventions, Factors, FileSettings, Reading, ReadingSettings, Words
from .section import Section, did_you_mean
from .sources import PREFIX, SourceSettings
from .systems import SystemElement, SystemSettings, nested_soundly

FILE_NAME = "fleetlife.toml"


class Settings(Section):
    title: str | None = None
    language: Annotated[str, AfterValidator(known_language)] = ENGLISH
    defaults: Part = Part()
    factors: Factors = {}
    forecast: ForecastSettings = ForecastSettings()
    columns: Columns = {}
    values: Words = {}
    reading: ReadingSettings = ReadingSettings()
    sources: dict[Annotated[str, Field(min_length=1, max_length=50)], SourceSettings] = {}
    systems: Annotated[dict[str, SystemSettings], AfterValidator(nested_soundly)] = {}

    def reading_of(self, path: str) -> Reading:
        conventions = self.reading.model_dump(include=set(Conventions.model_fields))
        reading = Reading(**conventions).model_copy(
            update={"columns": self.columns, "values": self.values, "factors": self.factors}
        )
        for pattern, special in self.reading.files.items():
            if pattern == path or fnmatchcase(path, pattern):
                reading = reading.under(special)
        if source := self.source_at(path):
            # The decimal mark of the spreadsheets beside it says nothing of the texts in a database.
            reading = reading.model_copy(update={"decimal": None, "window": source.window})
            reading = reading.under(source.file_settings())
        return reading

    def source_at(self, path: str) -> SourceSettings | None:
        """The source that stands among the files under this path, if any."""
        return self.sources.get(path.removeprefix(PREFIX)) if path.startswith(PREFIX) else None


def settings_text(path: Path) -> str:
    try:
        content = path.read_bytes()
        return content.decode("utf-16" if content[:2] in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE) else "utf-8-sig")
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise UserError(f"{path}, line {line}: not UTF-8; save the file as UTF-8") from None


def parse_settings(text: str, name: str = FILE_NAME) -> Settings:
    try:
        given = tomllib.loads(text)
        return Settings.model_validate(given, context=given.get("factors"))
    except tomllib.TOMLDecodeError as error:
        hint = "; put a name with spaces or Cyrillic letters in quotes" if "Invalid statement" in str(error) else ""
        raise UserError(f"{name}: {error}{hint}") from None
    except ValidationError as error:
        line = _line_of(text, error.errors()[0]["loc"])
        raise UserError(f"{name}{f', line {line}' if line else ''}: {complaint(error)}") from None


def refuse_wrong_settings(directory: Path) -> None:
    """A missing file is left to the workspace, which says how to make one."""
    if (path := directory.resolve() / FILE_NAME).is_file():
        parse_settings(settings_text(path), str(path))


def complaint(error: ValidationError) -> str:
    """The faults in plain words, each with the name of its setting."""
    sections = (SystemSettings, SystemElement, ReadingSettings, FileSettings, SourceSettings, ForecastSettings)
    known = {name for model in (Part, *sections, Settings) for name in model.model_fields}
    faults = []
    for fault in error.errors():
        name = ".".join(map(str, fault["loc"]))
        if fault["type"] == "extra_forbidden":
            last = str(fault["loc"][-1])
            faults.append(
                f"{name} is not a setting{' of this section' if last in known else did_you_mean(last, known)}"
            )
        elif fault["type"] == "value_error":
            faults.append(f"{name + ': ' if name else ''}{fault['msg'].removeprefix('Value error, ')}")
        elif fault["type"] == "too_long":
            faults.append(f"{name} has {len(fault['input'])} entries, but may have {fault['ctx']['max_length']}")
        elif fault["type"] == "missing":
            faults.append(f"{name} is missing")
        elif fault["loc"][:1] == ("sources",):  # the value may be a password
            faults.append(f"{name}: {fault['msg']}")
        else:
            faults.append(f"{name} is {fault['input']!r}, but{fault['msg'].removeprefix('Input')}")
    return "; ".join(faults)


def _line_of(text: str, keys: tuple[int | str, ...]) -> int | None:
    """The line that holds a setting: the first to name each key in turn, outside comments."""
    lines, found = [line.partition("#")[0] for line in text.split("\n")], None
    for key in keys:
        later = range(found - 1 if found else 0, len(lines) if isinstance(key, str) else 0)
        found = next((index + 1 for index in later if str(key) in lines[index]), found)
    return found
