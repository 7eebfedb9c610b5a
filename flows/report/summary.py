"""The short account of a run, for the terminal and for Prefect's artifact."""

import math
import re
import textwrap
from typing import NamedTuple

import pandas as pd

from fleetlife.data.language import N_, Speaker, say, speaking
from fleetlife.data.language.numbers import at_least, exactly, whole
from fleetlife.data.language.sentences import term
from fleetlife.data.warehouse import store
from fleetlife.data.warehouse.workspace import Workspace
from fleetlife.flows import terminal
from fleetlife.flows.results.laws_in_use import FAR
from fleetlife.models.numerics.tables import stacked

from .attention import COLUMNS, as_item, attention

_SHOWN = 12
HEADINGS = (
    N_("part type"),
    N_("units"),
    N_("failures"),
    N_("law"),
    N_("mean life"),
    N_("check every"),
    N_("if it renews"),
    N_("replace at"),
    N_("resource"),
)
_IN_TERMINAL = ("part type", "failures", "mean life", "check every", "replace at", "resource")
#: One row of a window of 30 is left for the prompt.
_WINDOW_ROWS = 29


class Summary(NamedTuple):
    loaded: str
    #: Under `HEADINGS`.
    part_types: list[tuple[str, ...]]
    attention: list[str]
    results: list[str]
    rows_rejected: int
    files_set_aside: int
    language: str = "en"
    run_id: int = 0
    part_type_count: int = 0

    def markdown(self) -> str:
        def escaped(text: str) -> str:
            return re.sub(r"[!-/:-@\[-`{-~]", r"\\\g<0>", terminal.inert(" ".join(text.split())))

        with speaking(self.language):
            rows = [map(say, HEADINGS), ("---",) * len(HEADINGS), *(map(escaped, row) for row in self.part_types)]
            blocks = [escaped(self.loaded), "\n".join(f"| {' | '.join(row)} |" for row in rows)]
            for heading, lines in self._lists():
                blocks += [f"### {heading}", "\n".join(f"- {escaped(line)}" for line in lines)]
        return "\n\n".join(blocks)

    def show(self) -> None:
        """Print it in the terminal. The table gives up rows until all fits a small window."""
        with speaking(self.language):
            opening = ["", *textwrap.wrap(self.loaded, COLUMNS), ""]
            (first_heading, findings), (second_heading, paths) = self._lists()
            lists = {
                first_heading: [row for finding in findings for row in as_item(finding)],
                second_heading: [f"  - {terminal.inert(path)}" for path in paths],  # whole, so that they can be copied
            }
            others = [*opening, *(f"warning: {each}" for each in self.warnings())]
            for heading, rows in lists.items():
                others += ["", heading, *rows]
            room = _WINDOW_ROWS - sum(max(math.ceil(len(row) / COLUMNS), 1) for row in others)
            terminal.show("\n".join([*opening, *self._table(room)]))
            for heading, rows in lists.items():
                terminal.show(f"\n{heading}", "bold")
                terminal.show("\n".join(rows))
        for warning in self.warnings():
            terminal.warn(warning)

    def _table(self, room: int) -> list[str]:
        """Its lines, of which there are at most `room`."""
        columns = [HEADINGS.index(name) for name in _IN_TERMINAL]
        headings, is_number = list(map(say, _IN_TERMINAL)), [name != "part type" for name in _IN_TERMINAL]
        rows = [[row[column] for column in columns] for row in self.part_types[:_SHOWN]]
        total = max(self.part_type_count, len(rows))
        for shown in range(len(rows), 0, -1):
            lines = list(terminal.aligned(headings, rows[:shown], is_number, within=COLUMNS))
            lines += [say("and {more:whole} more", more=total - shown)] * (shown < total)
            if len(lines) <= room:
                return lines
        return [say("and {more:whole} more", more=total)] if total else []

    def warnings(self) -> list[str]:
        """About records that the run could not use."""
        told = []
        with speaking(self.language):
            if rows := self.rows_rejected:
                told.append(say("rows rejected: {rows:whole}; the report gives their lines and reasons", rows=rows))
            if files := self.files_set_aside:
                told.append(say("files set aside: {files:whole}; the report gives each cause", files=files))
        return told

    def _lists(self) -> list[tuple[str, list[str]]]:
        return [(say("Needs attention"), self.attention or [say("Nothing.")]), (say("Results"), self.results)]


def summarise(workspace: Workspace) -> Summary:
    """In the language of the latest run."""
    with workspace.reading() as database:
        runs, files, findings = (store.read(database, name) for name in ("runs", "files", "findings"))
        parts = overview(*(store.read(database, name) for name in OVERVIEW))
        language = store.settings_of_run(database).language
    results = [str(path) for path in (workspace.published, workspace.report) if path.is_file()]
    rejected = int(files["rows_rejected"].sum())
    set_aside = files.loc[files["status"] == "set_aside", "path"].nunique()
    with speaking(language):
        loaded = what_was_loaded(runs.iloc[-1], files, parts)
        if files.empty:
            loaded += " " + say("Put your record files into {folder}.", folder=workspace.records)
        run_id = int(runs["run_id"].max())
        return Summary(
            loaded, _rows(parts), attention(findings), results, rejected, set_aside, language, run_id, len(parts)
        )


def _rows(parts: pd.DataFrame) -> list[tuple[str, ...]]:
    """The part types with most failures, in that order."""
    shown = parts.sort_values("failures", ascending=False, kind="stable")[:_SHOWN]
    rows = [_row(part) for part in store.records_in(shown, _Shown)]
    if len(parts) > _SHOWN:
        rows.append((say("and {more:whole} more", more=len(parts) - _SHOWN), *[""] * (len(HEADINGS) - 1)))
    return rows


def what_was_loaded(run: pd.Series, files: pd.DataFrame, parts: pd.DataFrame) -> str:
    it = Speaker({"run": run["run_id"], "as_of": run["as_of"]})
    return it.say(
        "{run}: {rows} loaded from {files}, {rejected:whole} rejected, {duplicate:whole} duplicate. "
        "{part_types}, {units}, {failures}.",
        run=it.say("Run {run}") if pd.isna(run["as_of"]) else it.say("Run {run}, as of {as_of:day}"),
        rows=it.say_counted("{count} row", "{count} rows", files["rows_loaded"].sum()),
        files=it.say_counted("{count} file", "{count} files", files.dropna(subset="kind")["path"].nunique()),
        rejected=files["rows_rejected"].sum(),
        duplicate=files["rows_duplicate"].sum(),
        part_types=it.say_counted("{count} part type", "{count} part types", len(parts)),
        units=it.say_counted("{count} unit", "{count} units", parts["units"].sum()),
        failures=it.say_counted("{count} failure", "{count} failures", parts["failures"].sum()),
    )


OVERVIEW = ("parts", "laws_in_use", "optimal_intervals", "replacement_ages", "extension_proposals")
#: A mean life whose bounds are further apart than this factor shows as a range.
_BARELY_KNOWN = 2


def overview(
    parts: pd.DataFrame,
    laws: pd.DataFrame,
    intervals: pd.DataFrame,
    replacements: pd.DataFrame,
    proposals: pd.DataFrame,
) -> pd.DataFrame:
    """One row per part type, with its law, its storage intervals, its replacement age and its proposal."""
    table = parts.drop(columns=laws.columns.intersection(parts.columns).drop("part_type")).merge(laws, how="left")
    storage = intervals[intervals["model"] == "storage"].set_index("part_type")
    for prefix, renews in (("ageing_", False), ("renewing_", True)):
        columns = [
            "current_expected_kti",
            "current_logged_kti",
            "advised_interval",
            "advised_kti",
            "kti_lower",
            "kti_upper",
        ]
        table = table.join(storage.loc[storage["check_renews"] == renews, columns].add_prefix(prefix), on="part_type")
    table = table.join(replacements.set_index("part_type").add_prefix("replacement_"), on="part_type")
    limits = stacked([each[["part_type", "age_limit", "age_limit_by"]] for each in (intervals, replacements)])
    table = table.join(limits.drop_duplicates("part_type").set_index("part_type"), on="part_type")
    table["law_has_wear"] = (table["law_source"] == "wear") | table["wear_shape"].notna()
    table["law_is_in_fits"] = table["law_source"].isin(["fitted", "pinned", "given"]) & ~table["law_has_wear"]
    table["law_reach"] = table["oldest_virtual_age"].fillna(table["oldest_age"])
    is_fitted = (table["law_source"] != "given") & ~table["law_has_wear"]
    table["longest_mean_life"] = FAR * table["law_reach"]
    # Neither such a mean life nor its bounds are printed.
    is_extrapolated = is_fitted & ~(table["mean_life"] < table["longest_mean_life"])
    table.loc[is_extrapolated, ["mean_life", "mean_life_lower", "mean_life_upper"]] = math.nan
    is_known = table["mean_life_upper"] <= _BARELY_KNOWN * table["mean_life_lower"]
    table["mean_life_is_known"] = is_known & table["mean_life"].between(
        table["mean_life_lower"] / 1.1, table["mean_life_upper"] * 1.1
    )
    proposals = proposals.rename(columns={"designated_resource": "weighed_resource"})
    return table.merge(proposals, how="left", on="part_type").sort_values("part_type", ignore_index=True)


class _Shown(NamedTuple):
    """A row of the overview. A number that it lacks is NaN."""

    part_type: str
    unit: str
    units: int
    failures: int
    law: str
    law_source: str
    wear_shape: float
    mean_life: float
    mean_life_lower: float
    mean_life_upper: float
    mean_life_is_known: bool
    ageing_advised_interval: float
    renewing_advised_interval: float
    replacement_advised_age: float
    designated_resource: float
    proposed_resource: float
    extension: float


def _law(part: _Shown) -> str:
    if pd.isna(part.law):
        return say("none")
    if not math.isnan(part.wear_shape):
        return f"{term(part.law)} + {term('wear')}"
    return term(part.law) + ("" if part.law_source in ("fitted", "causes") else f" ({term(part.law_source)})")


def _row(part: _Shown) -> tuple[str, ...]:
    def within_resource(age: float) -> str:
        if math.isnan(age):
            return ""
        return exactly(part.designated_resource) if age >= part.designated_resource else at_least(age)

    resource = "" if math.isnan(part.designated_resource) else exactly(part.designated_resource)
    proposed = f" → {exactly(part.proposed_resource)}?" if part.extension > 0 else ""
    advised = part.ageing_advised_interval, part.renewing_advised_interval, part.replacement_advised_age
    return (
        part.part_type,
        whole(part.units),
        whole(part.failures),
        _law(part),
        _mean_life(part),
        *map(within_resource, advised),
        resource + proposed,
    )


def _mean_life(part: _Shown) -> str:
    it = Speaker({**part._asdict(), "unit": "h" if part.unit == "hours" else part.unit})
    if part.mean_life_is_known:
        return it.say("{mean_life:about} {unit:term}")
    if math.isnan(part.mean_life_lower):
        return "" if pd.isna(part.law) else say("not known")
    if math.isnan(part.mean_life_upper):
        return it.say("over {mean_life_lower:at_least} {unit:term}")
    return it.say("{mean_life_lower:about2} to {mean_life_upper:about2} {unit:term}")
