"""How one file would be read, and the settings that it needs if it cannot be."""

import re
import tomllib
from collections.abc import Sequence
from pathlib import Path, PurePosixPath
from typing import NamedTuple, cast

import tomli_w

from fleetlife.data.errors import Remedy, UnreadableError
from fleetlife.data.findings.files import ColumnMayMatter
from fleetlife.data.language import say
from fleetlife.data.settings.file import parse_settings
from fleetlife.data.settings.reading import FileSettings
from fleetlife.data.settings.sources import PREFIX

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
    #: The whole settings, with the suggested ones.
    settings_text: str


def inspect_file(path: Path, name: str, settings_text: str) -> Inspection:
    """`name` is the path by which the settings know the file, or the source whose snapshot it is."""
    settings = parse_settings(settings_text)
    reading = settings.reading_of(name)
    suggested: Toml = {}
    remarks: list[str] = []
    outcomes: list[Contents | UnreadableError] = []
    while len(outcomes) <= _MOST_REMEDIES:
        try:
            contents = read_file(path, name, reading.under(FileSettings.model_validate(suggested)))
            outcomes.append(contents)
            # Once settings are needed, they should also name the columns without which the lives would be wrong.
            sheet, remedy = _remedy_for_unused_column(contents) if suggested else (None, Remedy())
        except UnreadableError as error:
            outcomes.append(error)
            sheet, remedy = error.sheet, error.remedy or Remedy()
        further = _merged(suggested, _as_settings(name, sheet, remedy))
        if further == suggested:
            break
        suggested = further
        remarks += [f"{sheet}: {remark}" if sheet else remark for remark in remedy.remarks]

    keys = ("sources", name.removeprefix(PREFIX)) if settings.source_at(name) else ("reading", "files", name)
    whole = _merged(tomllib.loads(settings_text), _nested(keys, suggested))
    # A source's own settings are not printed again, as its URL may hold a password.
    shown = suggested if settings.source_at(name) else _section(whole, keys)
    first, last = outcomes[0], outcomes[-1]
    return Inspection(
        refusal=first if isinstance(first, UnreadableError) else None,
        contents=last if isinstance(last, Contents) else None,
        suggested=tomli_w.dumps(_nested(keys, shown)) if suggested else "",
        remarks=list(dict.fromkeys(remarks)),
        remaining=last if isinstance(last, UnreadableError) and suggested else None,
        settings_text=tomli_w.dumps(whole) if suggested else settings_text,
    )


def _remedy_for_unused_column(contents: Contents) -> tuple[str | None, Remedy]:
    """One unused column that looks like a count or an age, with its sheet."""
    for table in contents.tables:
        for note in table.doubts.notes:
            if isinstance(note, ColumnMayMatter) and note.bars_extension and table.header.kind == "lifetimes":
                remark = say(
                    'If {header!r} does not hold the {column}, write "ignore".', header=note.header, column=note.column
                )
                return table.stored_sheet, Remedy(columns={note.header: note.column}, remarks=(remark,))
    return None, Remedy()


def _nested(keys: Sequence[str], section: Toml) -> Toml:
    return {keys[0]: _nested(keys[1:], section)} if keys else section


def _section(whole: Toml, keys: Sequence[str]) -> Toml:
    return _section(cast(Toml, whole[keys[0]]), keys[1:]) if keys else whole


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
