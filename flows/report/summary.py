"""The short account of a run, for the terminal and for Prefect's artifact."""

import math
import re
from typing import NamedTuple

import pandas as pd

from fleetlife.data.findings.codes import CODES
from fleetlife.data.findings.finding import by_urgency
from fleetlife.data.language import Speaker
from fleetlife.data.language.numbers import about, exactly
from fleetlife.data.warehouse import store
from fleetlife.data.warehouse.workspace import Workspace

_SHOWN = 12
HEADINGS = (
    "part type",
    "units",
    "failures",
    "law",
    "mean life",
    "check every",
    "if it renews",
    "replace at",
    "resource",
)


class Summary(NamedTuple):
    loaded: str
    #: Under `HEADINGS`.
    part_types: list[tuple[str, ...]]
    attention: list[str]
    results: list[str]
    rows_rejected: int
    files_set_aside: int

    def markdown(self) -> str:
        def escaped(text: str) -> str:
            return re.sub(r"[!-/:-@\[-`{-~]", r"\\\g<0>", " ".join(text.split()))

        rows = [HEADINGS, ("---",) * len(HEADINGS), *(map(escaped, row) for row in self.part_types)]
        table = "\n".join(f"| {' | '.join(row)} |" for row in rows)
        lists = ("\n".join(f"- {escaped(line)}" for line in lines) for lines in (self.attention, self.results))
        return "{}\n\n{}\n\n### Needs attention\n\n{}\n\n### Results\n\n{}".format(escaped(self.loaded), table, *lists)


def summarise(workspace: Workspace) -> Summary:
    with workspace.reading() as database:
        runs, files, findings = (store.read(database, name) for name in ("runs", "files", "findings"))
        parts = overview(*(store.read(database, name) for name in OVERVIEW))
    loaded, rejected = what_was_loaded(runs.iloc[-1], files, parts), int(files["rows_rejected"].sum())
    if files.empty:
        loaded += f" Put your record files into {workspace.records}."
    shown = parts.sort_values("failures", ascending=False, kind="stable")[:_SHOWN].sort_values("part_type")
    rows = [_row(part) for part in store.records_in(shown, _Shown)]
    if len(parts) > _SHOWN:
        rows.append((f"and {len(parts) - _SHOWN:,} more", *[""] * (len(HEADINGS) - 1)))
    results = [str(path) for path in (workspace.published, workspace.report) if path.is_file()]
    set_aside = files.loc[files["status"] == "set_aside", "path"].nunique()
    return Summary(loaded, rows, _attention(findings), results, rejected, set_aside)


def what_was_loaded(run: pd.Series, files: pd.DataFrame, parts: pd.DataFrame) -> str:
    it = Speaker({"run": run["run_id"], "as_of": run["as_of"]})
    return it.say(
        "{run}: {rows} loaded from {files}, {rejected:whole} rejected, {duplicate:whole} duplicate. "
        "{part_types}, {units}, {failures}.",
        run=it.say("Run {run}") if pd.isna(run["as_of"]) else it.say("Run {run}, as of {as_of:%Y-%m-%d}"),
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
            "check_interval",
            "kti",
            "current_kti",
            "advised_interval",
            "advised_kti",
            "kti_lower",
            "kti_upper",
        ]
        table = table.join(storage.loc[storage["check_renews"] == renews, columns].add_prefix(prefix), on="part_type")
    table = table.join(replacements.set_index("part_type").add_prefix("replacement_"), on="part_type")
    table["law_reach"] = table["oldest_virtual_age"].fillna(table["oldest_age"])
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


def _row(part: _Shown) -> tuple[str, ...]:
    def estimate(value: float) -> str:
        return "" if math.isnan(value) else about(value)

    law = (
        "none"
        if pd.isna(part.law)
        else part.law + ("" if part.law_source in ("fitted", "causes") else f" ({part.law_source})")
    )
    resource = "" if math.isnan(part.designated_resource) else exactly(part.designated_resource)
    proposed = f" → {exactly(part.proposed_resource)}?" if part.extension > 0 else ""
    advised = part.ageing_advised_interval, part.renewing_advised_interval, part.replacement_advised_age
    return (
        part.part_type,
        f"{part.units:,}",
        f"{part.failures:,}",
        law,
        _mean_life(part),
        *map(estimate, advised),
        resource + proposed,
    )


def _mean_life(part: _Shown) -> str:
    unit = "h" if part.unit == "hours" else part.unit
    if part.mean_life_is_known:
        return f"{about(part.mean_life)} {unit}"
    if math.isnan(part.mean_life_lower):
        return "" if pd.isna(part.law) else "not known"
    if math.isnan(part.mean_life_upper):
        return f"over {about(part.mean_life_lower, 2)} {unit}"
    return f"{about(part.mean_life_lower, 2)} to {about(part.mean_life_upper, 2)} {unit}"


def _attention(findings: pd.DataFrame) -> list[str]:
    """The first few findings of each kind that is more than a note."""
    lines = []
    for code, rows in by_urgency(findings[findings["severity"] != "note"]).groupby("code", sort=False):
        severity, meaning = CODES[code]
        names = rows["part_type"].dropna().unique()
        if severity == "warning" and len(names) > 1:
            lines.append(
                f"{meaning}: {', '.join(names[:3])}{f' and {len(names) - 3:,} more' if len(names) > 3 else ''}."
            )
            continue
        lines += [f"{row.part_type}: {row.message}" if row.part_type else row.message for row in rows[:3].itertuples()]
        if len(rows) > 3:
            lines.append(f"{meaning}: {len(rows) - 3:,} more in the table findings.")
    return lines
