"""The figures that have moved since an earlier run, each with what moved it."""

import datetime
import json
import math
from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from fleetlife.data.history import figures as history
from fleetlife.data.history.figures import Events, Run
from fleetlife.data.language import N_, Speaker, say
from fleetlife.data.language.numbers import about, exactly, near_one
from fleetlife.data.language.sentences import term
from fleetlife.data.settings.file import Settings
from fleetlife.data.settings.parts import Part
from fleetlife.data.warehouse.database import Connection
from fleetlife.data.warehouse.store import records_in

from .figures import FIGURES, Figure

_SECTIONS = ("factors", "forecast", "columns", "values", "reading")
#: All that a run of an earlier release has kept.
_KEPT_BY_EARLIER_RELEASES = ("designated_resource", "proposed_resource", "gamma_life", "advised_interval")
_CAUSES = {
    "new_records": N_("new records"),
    "corrected_records": N_("corrected records"),
    "setting": N_("a changed setting ({settings})"),
    "approval": N_("a decision in the ledger (entry {entries})"),
    "date": N_("the passing of time"),
    "version": N_("another version of fleetlife"),
    "unknown": N_("not known"),
}


class Change(NamedTuple):
    part_type: str
    #: A key of `FIGURES`.
    figure: str
    #: NaN where there was no such figure, or is none.
    before: float
    now: float
    #: Keys of `_CAUSES`. Where several could have moved it, all are named.
    causes: list[str]
    settings: list[str]
    entries: list[int]
    #: The part type's settings, then and now.
    part_before: Mapping[str, object]
    part_now: Mapping[str, object]

    def label(self) -> str:
        defaults = {"gamma_percent": Part().gamma_percent}  # earlier releases kept no settings
        return Speaker({**defaults, **self.part_before, **self.part_now}).say(FIGURES[self.figure].label)

    def values_in_words(self) -> tuple[str, str]:
        """With the fewest digits, from three on, that tell the two apart."""
        for digits in range(3, 8):
            before = self._written(self.before, self.part_before or self.part_now, digits)
            now = self._written(self.now, self.part_now or self.part_before, digits)
            if before != now:
                break
        return before, now

    def _written(self, value: float, part: Mapping[str, object], digits: int) -> str:
        if math.isnan(value):
            return "–"
        if self.figure == "kti":
            return near_one(value) if digits == 3 else about(value, digits + 1)
        number = exactly(value) if value.is_integer() or self.figure.endswith("resource") else about(value, digits)
        return f"{number} {term(str(part.get('unit', '')))}".rstrip() if FIGURES[self.figure].is_time else number

    def causes_in_words(self) -> str:
        facts = {"settings": self.settings, "entries": list(map(str, self.entries))}
        return "; ".join(say(_CAUSES[cause], **facts) for cause in self.causes)


class Comparison(NamedTuple):
    earlier: Run
    latest: Run
    changes: list[Change]


def changes_since(database: Connection, since: int | datetime.date | None = None, least: float = 1e-6) -> Comparison:
    """By default, since the run before the latest. A figure has moved if it differs by over the share `least`."""
    latest = history.run_numbered(database, history.latest_run_id(database))
    if isinstance(since, datetime.date):
        since = history.run_id_on(database, since)
    earlier = history.run_numbered(database, max(latest.run_id - 1, 1) if since is None else since)
    then, now = history.figures_then_and_now(database, earlier.run_id)
    is_of_earlier_release = history.is_of_earlier_release(database, earlier.run_id)
    names = list(_KEPT_BY_EARLIER_RELEASES if is_of_earlier_release else FIGURES)
    old, new = (table[names].to_numpy(float, na_value=np.nan) for table in (then, now))
    slack = np.array([1e-9 if name.endswith("resource") else least for name in names])
    has_moved = ~np.isclose(new, old, rtol=slack, atol=0, equal_nan=True)

    events, sections = history.events_since(database, earlier), _changed_sections(earlier.settings, latest.settings)
    parts_before, parts_now = _parts_in(then), _parts_in(now)
    changes = []
    for row in np.flatnonzero(has_moved.any(axis=1)):
        part_type, before, after = str(now.index[row]), parts_before[row], parts_now[row]
        happened = _Happened(
            of_records=list(_causes_in_records(earlier, latest, events[part_type], before, after)),
            settings=sections | _changed_settings(before, after),
            entries=list(events[part_type].entries),
            has_other_version=is_of_earlier_release or earlier.version != latest.version,
        )
        for column in np.flatnonzero(has_moved[row]):
            causes, settings, entries = happened.causes_for(FIGURES[names[column]])
            values = float(old[row, column]), float(new[row, column])
            changes.append(
                Change(part_type, names[column], *values, causes, settings, entries, before.settings, after.settings)
            )
    return Comparison(earlier, latest, changes)


class _Part(NamedTuple):
    """A part type in one run. It has no settings if it did not exist then, or if they were not kept."""

    settings: Mapping[str, object]
    service: float
    failures_recorded: float


def _parts_in(figures: pd.DataFrame) -> list[_Part]:
    return records_in(figures.assign(settings=figures["settings"].fillna("{}").map(json.loads)), _Part)


def _changed_sections(before: Settings, now: Settings) -> set[str]:
    return {f"[{name}]" for name in _SECTIONS if getattr(before, name) != getattr(now, name)}


def _changed_settings(before: _Part, now: _Part) -> set[str]:
    if not before.settings or not now.settings:
        return set()
    return {name for name in {*before.settings, *now.settings} if before.settings.get(name) != now.settings.get(name)}


def _causes_in_records(earlier: Run, latest: Run, events: Events, before: _Part, now: _Part) -> Iterator[str]:
    # A later --as-of lets in rows that were loaded long ago. On the calendar clock, units age with no new row.
    is_later = bool(earlier.as_of and latest.as_of and earlier.as_of < latest.as_of)
    has_served_on = now.service > before.service * (1 + 1e-9) and now.settings.get("clock") == "operating"
    has_grown = has_served_on or now.failures_recorded > before.failures_recorded
    if events.has_new_records or (is_later and has_grown):
        yield "new_records"
    elif earlier.as_of != latest.as_of:
        yield "date"
    if events.has_corrected_records:
        yield "corrected_records"


class _Causes(NamedTuple):
    """As in `Change`."""

    causes: list[str]
    settings: list[str]
    entries: list[int]


class _Happened(NamedTuple):
    """All that happened to one part type between two runs."""

    of_records: list[str]
    settings: set[str]
    entries: list[int]
    has_other_version: bool

    def causes_for(self, figure: Figure) -> _Causes:
        """Those that can move this figure. If none can, a setting or a decision has acted in a roundabout way."""
        entries = self.entries if "designated_resource" in figure.settings else []
        causes = self._named(figure.follows_records, self.settings & figure.settings, entries)
        if not causes.causes:
            causes = self._named(True, self.settings, self.entries)
        return causes if causes.causes else _Causes(["unknown"], [], [])

    def _named(self, follows_records: bool, settings: set[str], entries: list[int]) -> _Causes:
        causes = list(self.of_records) if follows_records else []
        if settings:
            causes.append("setting")
        if entries:
            causes.append("approval")
        if self.has_other_version and follows_records:
            causes.append("version")
        return _Causes(causes, sorted(settings), entries)
