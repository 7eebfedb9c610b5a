"""What the figures would be at another usage, or under other settings of some part types."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from fleetlife.data.errors import UserError
from fleetlife.data.language import speaking
from fleetlife.data.lives import scenario
from fleetlife.data.lives.scenario import Changes
from fleetlife.data.settings.parts import PartType
from fleetlife.data.settings.section import did_you_mean
from fleetlife.data.warehouse import store
from fleetlife.data.warehouse.database import Connection
from fleetlife.data.warehouse.workspace import Workspace

from .forecast.forecasts import Forecasts
from .forecast.past import PastFailures
from .orchestration.workers import local_cores
from .results.check_intervals import CheckIntervals
from .results.computing import compute
from .results.factors import FactorTrials, FactorVerdicts
from .results.laws_in_use import LawsInUse
from .results.refinement import Refinements
from .results.replacement_ages import ReplacementAges
from .results.result import Result
from .results.unit_outlook import UnitOutlook
from .results.wear import Wear

COLUMNS = ["part_type", "figure", "now", "scenario"]
_LAWS = (Refinements(), LawsInUse(), PastFailures())
_ADVICE = (CheckIntervals(), ReplacementAges(), UnitOutlook(), Forecasts())
_MOST_USAGE = 100


class Comparison(NamedTuple):
    #: With `COLUMNS`: each figure of every part type that the scenario touches.
    table: pd.DataFrame
    #: On the unused settings of the part types that have changes.
    remarks: list[str]


def compare(directory: Path, usage: float, settings: Mapping[str, object]) -> Comparison:
    """`settings` are by "PART_TYPE.SETTING"."""
    if not 0 <= usage <= _MOST_USAGE:
        raise UserError(f"the usage is a ratio from 0 to {_MOST_USAGE}, such as 1.3 for 30% more, not {usage:g}.")
    with (
        Workspace.at(directory).last_run_in_copy() as database,
        speaking(store.settings_of_run(database).language),
        local_cores(),
    ):
        parts = {part.part_type: part for part in store.part_types_in(store.read(database, "parts"))}
        changes = _changes(database, parts, settings)
        refitted = {name: own for name, own in changes.items() if scenario.needs_new_fit(parts[name], own)}
        touched = list(changes) if changes and usage == 1 else list(parts)
        now = _figures(database, touched)

        outcomes, remarks = [], []
        if as_fitted := [name for name in touched if name not in refitted]:
            for name in changes.keys() - refitted.keys():
                scenario.change_settings(database, parts[name], changes[name])
            outcomes.append(_outcome(database, _ADVICE, as_fitted, usage))
            remarks += _unused(database, {name: changes[name] for name in as_fitted if name in changes})
        if refitted:
            _rebuild(database, refitted)
            outcomes.append(_outcome(database, (*_LAWS, *_ADVICE), list(refitted), usage))
            remarks += _unused(database, refitted)
    table = pd.concat({"now": now, "scenario": pd.concat(outcomes or [now]).reindex(now.index)}, axis=1)
    return Comparison(table.dropna(how="all").reset_index()[COLUMNS], remarks)


def moved(table: pd.DataFrame) -> pd.DataFrame:
    """The rows of a comparison whose figure differs by more than rounding."""
    is_same = [math.isclose(row.now, row.scenario, rel_tol=1e-6, abs_tol=1e-9) for row in table.itertuples()]
    return table[~pd.Series(is_same, table.index, bool)]


def _changes(database: Connection, parts: Mapping[str, PartType], settings: Mapping[str, object]) -> dict[str, Changes]:
    """By the spelling of each part type that is in use."""
    changes: defaultdict[str, dict[str, object]] = defaultdict(dict)
    for key, value in settings.items():
        named, _, setting = key.rpartition(".")
        if not named:
            raise UserError(f"{key!r} must name a part type and a setting, as in pump.turnaround_days.")
        if (name := store.spellings(database, [named]).get(named)) is None:
            raise UserError(f"no part type is called {named!r}{did_you_mean(named, set(parts))}.")
        changes[name][setting.strip()] = None if value == "" else value
    for name, own in changes.items():
        scenario.changed_part(parts[name], own)
    return dict(changes)


def _rebuild(database: Connection, changes: Mapping[str, Changes]) -> None:
    """Up to where the laws of these part types can be fitted."""
    scenario.rebuild_lives(database, changes)
    compute(database, [Wear()])
    compute(database, [FactorTrials(), FactorVerdicts()])


def _outcome(database: Connection, results: Sequence[Result], part_types: list[str], usage: float) -> pd.Series:
    """Scale the usage in the copy, compute these results again, and give the figures of these part types.

    Only `_rebuild` undoes the scaling, so it must come between two calls.
    """
    if usage != 1:
        scenario.scale_usage(database, usage)
    is_most = 2 * len(part_types) > len(store.read(database, "parts"))  # then it is quickest to do all
    for only in [None] if is_most else part_types:
        for result in results:
            store.erase(database, only, result.writes, (*result.finds, "step_failed"))
        compute(database, results, only=only)
    failed = store.read(database, "findings").query("code == 'step_failed' and part_type in @part_types")
    if len(failed):
        raise UserError(f"{failed['part_type'].iloc[0]}: {failed['message'].iloc[0]}")
    return _figures(database, part_types)


def _unused(database: Connection, changes: Mapping[str, Changes]) -> list[str]:
    """The findings on settings that are not used, of the part types that have changes."""
    found = store.read(database, "findings").query("code == 'setting_unused' and part_type in @changes")
    return [f"{row.part_type}: {row.message}" for row in found.itertuples()]


def _figures(database: Connection, part_types: list[str]) -> pd.Series:
    """By part type and figure."""
    figures = store.read(database, "planning_figures").set_index("part_type").reindex(sorted(part_types)).astype(float)
    index = pd.MultiIndex.from_product([figures.index, figures.columns], names=COLUMNS[:2])
    return pd.Series(figures.to_numpy().ravel(), index)
