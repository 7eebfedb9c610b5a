"""What the report holds: the tables that the front page reads at once, and the chunks behind its other pages."""

import json
from collections.abc import Iterable, Mapping
from typing import NamedTuple

import pandas as pd

from fleetlife.data.decisions.objections import objections_in_words
from fleetlife.data.findings.finding import SERIAL_MARKS
from fleetlife.data.findings.setting_names import SETTING_NAMES
from fleetlife.data.language import say
from fleetlife.data.language.sentences import term
from fleetlife.data.language.terms import TERMS
from fleetlife.data.reading.vocabulary import CYRILLIC, LATIN
from fleetlife.data.settings.limits import CLOCK_OF_LIMIT, LIMITS
from fleetlife.data.warehouse import report_review, report_rows, report_units, store
from fleetlife.data.warehouse.database import Connection
from fleetlife.flows.review.changes import changes_since

from .advice import working_units
from .front_findings import kinds_of, shown_findings
from .packing import SHEETS_IN_CHUNK, chunks, listed, listed_chunk
from .sheets import part_sheets
from .units import SERIALS_IN_CHUNK, UNITS_IN_CHUNK, serial_index, unit_pages

_REJECTED_SHOWN = 200
_FINDINGS_SHOWN = 10
_TASKS_SHOWN = 200
_CHANGES_SHOWN = 8
#: A unit that reaches a limit within so many days is among the decisions.
_DAYS_AHEAD = 30
#: The front page leaves out an estimate that has moved by less than this share.
_LEAST_CHANGE = 0.1
#: What the front page shows of a part type. The rest waits in its sheet's chunk.
_ON_FRONT_PAGE = [
    *("part_type", "group", "unit", "units", "in_service", "failures"),
    *("law", "law_source", "wear_shape", "gamma_life", "gamma_percent"),
    *("mean_life", "mean_life_lower", "mean_life_upper", "mean_life_is_known"),
    *("designated_resource", "approved_resource", "proposed_resource", "extension"),
    *("ageing_advised_interval", "ageing_advised_kti", "replacement_advised_age"),
    *("coming_failures", "coming_expiries", "coming_sound_removals", "coming_spares", "stock", "to_order", "concerns"),
]
#: What the whole run lacks may be missing from the evidence of any part type.
_ON_EVERY_SHEET = [
    *("no_records", "file_set_aside", "column_lost", "column_may_matter"),
    *("rows_rejected", "later_records_hidden", "as_of_not_applied"),
]


class Content(NamedTuple):
    """What the page holds on one topic. modules/data.d.ts describes it for the scripts."""

    #: What the page reads at once.
    data: dict[str, object]
    #: What it inflates on request, by kind. A chunk may be made only when it is written.
    chunks: Mapping[str, Iterable[str]]


def contents(database: Connection, parts: pd.DataFrame) -> list[Content]:
    findings = shown_findings(database)
    units = report_units.number_units(database)
    parts = _with_more_facts(database, parts, findings)
    return [
        _of_the_run(database),
        _of_findings(database, findings),
        _of_part_types(database, parts, findings),
        _of_assets(database),
        _of_units(database, units),
        _of_the_review(database),
        _of_changes(database),
    ]


def _with_more_facts(database: Connection, parts: pd.DataFrame, findings: pd.DataFrame) -> pd.DataFrame:
    for facts in (report_rows.coming_totals, report_rows.units_in_service, report_units.units_of_parts):
        parts = parts.merge(facts(database), how="left", on="part_type", validate="one_to_one")
    by_part_type = {
        "achieved_kti": store.read(database, "achieved_part_kti").set_index("part_type")["kti"],
        "working": working_units(store.read(database, "working_units")),
        "concerns": findings.loc[~findings["is_remark"], "part_type"].value_counts(),
    }
    return parts.assign(**{name: parts["part_type"].map(values) for name, values in by_part_type.items()})


def _of_part_types(database: Connection, parts: pd.DataFrame, findings: pd.DataFrame) -> Content:
    stores = parts[["part_type", "working"]].dropna().rename(columns={"working": "message"})
    data: dict[str, object] = {"parts": listed(parts[_ON_FRONT_PAGE]), "stores": listed(stores)}
    return Content(data, {"part": part_sheets(database, parts, findings)})


def _of_the_run(database: Connection) -> Content:
    decisions = report_rows.decisions(database)
    decisions["note"] = decisions["note"].map(objections_in_words, na_action="ignore")
    data: dict[str, object] = {
        "run": json.loads(store.read(database, "runs").drop(columns="settings").iloc[-1].to_json(date_format="iso")),
        "terms": {kind: {word: term(word) for word in TERMS[kind]} for kind in ("unit", "level of a factor")},
        "setting_names": {setting: say(SETTING_NAMES[setting]) for setting in LIMITS},
        "clock_of_limit": CLOCK_OF_LIMIT,
        "look_alikes": [CYRILLIC, LATIN],
        "sheets_in_chunk": SHEETS_IN_CHUNK,
        "ledger": listed(decisions),
        "programmes": listed(store.read(database, "programmes")),
        "systems": listed(store.read(database, "strategy_results")),
        "files": listed(store.read(database, "files").drop(columns="sha256")),
        "rejected": listed(report_rows.first_rows(database, "rejected_rows", _REJECTED_SHOWN)),
        "orders": listed(report_rows.orders(database)),
        "periods": listed(report_rows.periods(database)),
    }
    return Content(data, {})


def _of_findings(database: Connection, findings: pd.DataFrame) -> Content:
    by_code = findings.groupby("code", sort=False)
    due_soon = report_rows.due_soon(database, _DAYS_AHEAD)
    data: dict[str, object] = {
        "kinds": kinds_of(findings),
        "serial_marks": SERIAL_MARKS,
        "first_findings": listed(by_code.head(_FINDINGS_SHOWN)),
        "fleet_findings": listed(findings[findings["part_type"].isna() & findings["code"].isin(_ON_EVERY_SHEET)]),
        "due_soon": {"days": _DAYS_AHEAD, "part_types": len(due_soon), "first": listed(due_soon.head(_FINDINGS_SHOWN))},
    }
    chunked = {f"findings-{code}": [listed_chunk(found)] for code, found in by_code}
    return Content(data, chunked | {"due-soon": [listed_chunk(due_soon)]})


def _of_assets(database: Connection) -> Content:
    assets, tasks = store.read(database, "asset_outlook"), report_rows.tasks(database)
    downtime = report_rows.achieved_kti(database)
    is_fleet = downtime["asset"].isna()
    tables = {
        "asset_units": report_rows.units_on_assets(database),
        "downtime": downtime[~is_fleet],
        "work_plan": tasks.dropna(subset="asset"),
    }
    names = sorted({name for table in (assets, *tables.values()) for name in table["asset"].unique()})
    data: dict[str, object] = {
        "assets": listed(assets),
        "asset_names": names,
        "downtime_of_fleet": listed(downtime[is_fleet]),
        "downtime_of_assets": listed(report_rows.downtime_of_assets(database)),
        "first_tasks": listed(tasks.head(_TASKS_SHOWN)),
        "tasks": len(tasks),
    }
    return Content(data, {"asset": chunks(pd.DataFrame({"asset": names}, dtype=object), "asset", tables)})


def _of_units(database: Connection, units: int) -> Content:
    data = {"units_in_chunk": UNITS_IN_CHUNK, "first_keys": report_units.first_keys(database, SERIALS_IN_CHUNK)}
    return Content(data, {"serials": serial_index(database, units), "unit": unit_pages(database, units)})


def _of_the_review(database: Connection) -> Content:
    tables = {
        "review-parts": report_review.of_part_types(database),
        "review-groups": report_review.of_groups(database),
        "review-no-fault": store.read(database, "repeated_no_fault"),
    }
    return Content({}, {name: [listed_chunk(table)] for name, table in tables.items()})


def _of_changes(database: Connection) -> Content:
    rows = [
        (each.part_type, each.label(), *each.values_in_words(), each.causes_in_words())
        for each in changes_since(database, least=_LEAST_CHANGE).changes
    ]
    changes = pd.DataFrame(rows, columns=["part_type", "label", "before", "now", "causes"], dtype=object)
    first = {"least": _LEAST_CHANGE, "count": len(changes), "first": listed(changes.head(_CHANGES_SHOWN))}
    return Content({"changes": first}, {"changes": [listed_chunk(changes)]})
