"""How one file would be read, and the settings that it needs if it cannot be."""

import re
import tomllib
from pathlib import Path, PurePosixPath
from typing import NamedTuple

import tomli_w

from fleetlife.data.errors import Remedy, UnreadableError
from fleetlife.data.settings.file import parse_settings
from fleetlife.data.settings.reading import FileSettings

from .folder import name_in_records
from .tables.read import Contents, read_file

#: One remedy can uncover the next fault, and each sheet has its own.
_MOST_REMEDIES = 12
_OF_REPLACEMENTS = re.compile("replac|swap|замен|замін", re.IGNORECASE)
Toml = dict[str, object]


class Inspection(NamedTuple):
    #: Why the settings as they are do not read it.
    refusal: UnreadableError | None
    #: With the suggested settings, if any. None if even they do not read it.
    contents: Contents | None
    #: TOML for this file, which takes the place of any that it has. Empty if there is nothing to suggest.
    suggested: str
    #: What a person must check in those settings.
    remarks: list[str]
    #: What is still wrong with those settings.
    remaining: UnreadableError | None


def inspect_file(path: Path, settings_text: str, settings_name: str) -> Inspection:
    name = name_in_records(path)
    reading = parse_settings(settings_text, settings_name).reading_of(name)
    suggested: Toml = {}
    remarks: list[str] = []
    outcomes: list[Contents | UnreadableError] = []
    while len(outcomes) <= _MOST_REMEDIES:
        try:
            outcomes.append(read_file(path, name, reading.under(FileSettings.model_validate(suggested))))
            break
        except UnreadableError as error:
            outcomes.append(error)
            remedy = error.remedy or Remedy()
            further = _merged(suggested, _as_settings(name, error.sheet, remedy))
            if further == suggested:
                break
            suggested = further
            remarks += [f"{error.sheet}: {remark}" if error.sheet else remark for remark in remedy.remarks]

    present = tomllib.loads(settings_text).get("reading", {}).get("files", {}).get(name, {})
    first, last = outcomes[0], outcomes[-1]
    return Inspection(
        refusal=first if isinstance(first, UnreadableError) else None,
        contents=last if isinstance(last, Contents) else None,
        suggested=tomli_w.dumps({"reading": {"files": {name: _merged(present, suggested)}}}) if suggested else "",
        remarks=list(dict.fromkeys(remarks)),
        remaining=last if isinstance(last, UnreadableError) and suggested else None,
    )


def _as_settings(name: str, sheet: str | None, remedy: Remedy) -> Toml:
    constants = dict(remedy.constants)
    if "event" in constants and _OF_REPLACEMENTS.search(sheet or PurePosixPath(name).name):
        constants["event"] = "replacement"
    parts = {**remedy.options, "columns": remedy.columns, "values": remedy.values, "set": constants}
    settings: Toml = {key: value for key, value in parts.items() if value}
    return {"sheets": {sheet: settings}} if sheet and settings else settings


def _merged(first: Toml, second: Toml) -> Toml:
    merged = first | second
    for key in first.keys() & second.keys():
        if isinstance(old := first[key], dict) and isinstance(new := second[key], dict):
            merged[key] = _merged(old, new)
    return merged
