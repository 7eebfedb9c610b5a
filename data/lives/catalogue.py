"""Each part type's settings, from the defaults and its rows in the catalogues.

The row that was loaded last speaks. But of limits and safeguards, the strictest that any row states holds.
"""

import json
from collections.abc import Mapping
from functools import cache
from itertools import groupby
from typing import NamedTuple

import pandas as pd
from pydantic import ValidationError

from fleetlife.data.findings.finding import Finding
from fleetlife.data.findings.limits import CatalogueConflict, UnitsConflict
from fleetlife.data.language import say
from fleetlife.data.settings.file import complaint
from fleetlife.data.settings.limits import IN_PART_UNIT, LIMITS, SAFEGUARDS, WearTrend, laxity
from fleetlife.data.settings.parts import Part
from fleetlife.data.warehouse.database import Connection, append

from .places import place


class _Row(NamedTuple):
    part_type: str
    source: int
    line: int
    path: str
    sheet: str | None
    #: Its filled cells, as JSON.
    cells: str


class _Statement(NamedTuple):
    """A valid row, with the settings that it would give by itself."""

    row: _Row
    part: Part
    stated: frozenset[str]

    @property
    def place(self) -> str:
        return place(self.row.path, self.row.sheet, self.row.line)


def wear_trends(database: Connection) -> dict[str, WearTrend]:
    return {part_type: WearTrend(*trend) for part_type, *trend in database.execute("FROM wear_trends").fetchall()}


def fill_parts(database: Connection, defaults: Part, changes: Mapping[str, Mapping[str, object]]) -> list[Finding]:
    """Give `parts` its rows, and account for every row of the catalogues."""
    rows = database.execute(
        """SELECT name, source, line, path, sheet, settings
           FROM raw.parts JOIN sources USING (source) JOIN part_names ON spelling = part_type
           WHERE NOT is_copy ORDER BY name, precedence, line"""
    ).fetchall()
    catalogue, trends = _Catalogue(defaults), wear_trends(database)
    parts = {
        part_type: catalogue.settle(list(own), trends.get(part_type, WearTrend()))
        for part_type, own in groupby(map(_Row._make, rows), lambda row: row.part_type)
    }
    parts |= {name: parts.get(name, defaults).overridden(own) for name, own in changes.items()}
    names = [name for (name,) in database.execute("SELECT DISTINCT name FROM part_names ORDER BY name").fetchall()]
    if names:
        table = pd.DataFrame([vars(parts.get(name, defaults)) for name in names])
        append(database, "parts", table.assign(part_type=names, catalogue_resource=table["designated_resource"]))
    # Its default is 0, so `parts` does not show whether a person has set it.
    stated = [name for name in names if "service_time" in parts.get(name, defaults).model_fields_set]
    database.execute("CREATE OR REPLACE TEMP TABLE stated_service_times AS SELECT unnest(?::VARCHAR[])", [stated])
    append(database, "overruled", pd.DataFrame(catalogue.overruled, columns=["source", "line"]))
    append(database, "refused", pd.DataFrame(catalogue.refused, columns=_Refusal._fields))
    return catalogue.findings


class _Refusal(NamedTuple):
    source: int
    line: int
    part_type: str
    reason: str
    content: str


class _Catalogue:
    """Settles one part type after another, and notes what became of the rows."""

    def __init__(self, defaults: Part) -> None:
        self.defaults = defaults
        self.overruled: list[tuple[int, int]] = []
        self.refused: list[_Refusal] = []
        self.findings: list[Finding] = []
        self._part_from = cache(lambda cells: defaults.overridden(json.loads(cells)))

    def settle(self, rows: list[_Row], wear: WearTrend) -> Part:
        statements = self._valid(rows)
        if len(statements) <= 1:
            return statements[0].part if statements else self.defaults
        statements, ruling = self._in_one_unit(statements, wear)
        self.overruled += [(each.row.source, each.row.line) for each in statements[:-1]]
        speaking = statements[-1]
        settings: dict[str, object] = {"unit": ruling.part.unit, "clock": ruling.part.clock}
        for setting in (*LIMITS, *SAFEGUARDS):
            settings[setting] = self._strictest(statements, setting, wear)
        return speaking.part.model_copy(update=settings)

    def _valid(self, rows: list[_Row]) -> list[_Statement]:
        statements = []
        for row in rows:
            try:
                statements.append(_Statement(row, self._part_from(row.cells), frozenset(json.loads(row.cells))))
            except ValidationError as error:
                self._refuse(row, complaint(error))
        return statements

    def _in_one_unit(self, statements: list[_Statement], wear: WearTrend) -> tuple[list[_Statement], _Statement]:
        """The rows that agree with the one whose unit and clock rule, which is the one with the shortest resource."""
        limiting = [each for each in statements if not each.stated.isdisjoint(IN_PART_UNIT)]
        if not limiting:
            return statements, statements[-1]

        def shortest_resource(each: _Statement) -> float:
            return min(laxity(name, getattr(each.part, name), each.part.unit, wear) for name in IN_PART_UNIT)

        ruling, agreeing = min(reversed(limiting), key=shortest_resource), []
        for each in statements:
            states_a_clock = not each.stated.isdisjoint(("unit", "clock", *IN_PART_UNIT))
            if states_a_clock and _clock_of(each.part) != _clock_of(ruling.part):
                self._refuse(each.row, say("another row gives this part type a resource on another clock"))
                clocks = _clock_of(ruling.part), _clock_of(each.part)
                self.findings.append(UnitsConflict(each.row.part_type, ruling.place, each.place, *clocks))
            else:
                agreeing.append(each)
        return agreeing, ruling

    def _strictest(self, statements: list[_Statement], setting: str, wear: WearTrend) -> float | None:
        """An empty cell says nothing, except in the row that speaks, where it takes the default."""
        stating = [each for each in statements if setting in each.stated or each is statements[-1]]

        def its_laxity(each: _Statement) -> float:
            return laxity(setting, getattr(each.part, setting), "", wear)

        strictest = min(stating, key=its_laxity)
        value: float | None = getattr(strictest.part, setting)
        laxer = [each for each in stating if setting in each.stated and its_laxity(each) > its_laxity(strictest)]
        if laxer:
            other = laxer[-1]
            values = value, getattr(other.part, setting)
            self.findings.append(CatalogueConflict(other.row.part_type, setting, strictest.place, other.place, *values))
        return value

    def _refuse(self, row: _Row, reason: str) -> None:
        self.refused.append(_Refusal(row.source, row.line, row.part_type, reason, f"{row.part_type} | {row.cells}"))


def _clock_of(part: Part) -> str:
    return part.unit if part.clock == "operating" else f"{part.unit} ({part.clock})"
