"""Gather the published results into one HTML file. The browser draws a part type when it is opened."""

import json
from importlib import resources
from importlib.metadata import distribution
from pathlib import Path

import jinja2
import pandas as pd

from fleetlife.data.findings.codes import CODES
from fleetlife.data.findings.finding import by_urgency
from fleetlife.data.language import page_catalogue, say, speaking
from fleetlife.data.language.sentences import term
from fleetlife.data.language.terms import TERMS
from fleetlife.data.reading.vocabulary import CYRILLIC, LATIN
from fleetlife.data.warehouse import report_rows, store
from fleetlife.data.warehouse.database import Connection
from fleetlife.data.warehouse.workspace import Workspace, swap_in

from .advice import working_units
from .packing import SHEETS_IN_CHUNK, chunks, listed, listed_chunk
from .sheets import part_sheets
from .summary import OVERVIEW, overview, what_was_loaded

_REJECTED_SHOWN, _ASSET_UNITS, _FINDINGS_SHOWN = 200, 15, 5
_TASKS_SHOWN = 200
_SCRIPTS = (
    *("language", "data", "words", "basics", "tables"),
    *("charts", "causes", "repairs", "forecast", "ledger", "sheet", "assets", "planning", "downtime", "fleet"),
)
#: What the front page shows of a part type. The rest waits in its sheet's chunk.
_ON_FRONT_PAGE = [
    *("part_type", "unit", "units", "in_service", "failures", "law", "law_source", "wear_shape", "gamma_life"),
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


def write_report(workspace: Workspace) -> None:
    with workspace.reading() as database:
        settings = store.settings_of_run(database)
        draft = workspace.scratch / "report.html"
        with speaking(settings.language):
            _write_page(draft, settings.title or workspace.root.name, _page_data(database))
    swap_in(draft, workspace.report)


def _write_page(path: Path, title: str, data: dict[str, object]) -> None:
    own, catalogue = resources.files(__package__), page_catalogue()
    # Only plotly's script is wanted, and importing the package to ask for it is slow.
    plotly = Path(str(distribution("plotly").locate_file("plotly/package_data/plotly.min.js")))
    pieces = jinja2.Template(own.joinpath("page.html").read_text("utf-8"), autoescape=True).generate(
        say=say,
        language=catalogue["language"].replace("_", "-"),
        messages=_script_json(catalogue["messages"]),
        title=title,
        loaded=data.pop("loaded"),
        chunks=data.pop("chunks"),
        style=own.joinpath("page.css").read_text("utf-8"),
        data=_script_json(data),
        plotly=plotly.read_text("utf-8"),
        script="\n".join(own.joinpath(f"{name}.js").read_text("utf-8") for name in _SCRIPTS),
    )
    with path.open("w", encoding="utf-8", errors="replace") as file:  # a folder's name may be no text
        file.writelines(pieces)


def _script_json(value: object) -> str:
    """With no "<" left in it, no text can close the script element that holds it."""
    return json.dumps(value, ensure_ascii=False, allow_nan=False, separators=(",", ":")).replace("<", "\\u003c")


def _page_data(database: Connection) -> dict[str, object]:
    parts = overview(*(store.read(database, name) for name in OVERVIEW))
    runs, files = store.read(database, "runs"), store.read(database, "files")
    findings = by_urgency(store.read(database, "findings")).assign(rank=lambda table: range(len(table)))
    by_code = findings.groupby("code", sort=False)
    concerns = findings.loc[findings["severity"] != "note", "part_type"].value_counts()
    parts = parts.merge(report_rows.coming_totals(database), how="left")
    stores = working_units(store.read(database, "working_units"))
    achieved = store.read(database, "achieved_part_kti").set_index("part_type")["kti"]
    parts = parts.assign(achieved_kti=parts["part_type"].map(achieved), working=parts["part_type"].map(stores))
    parts = parts.assign(concerns=parts["part_type"].map(concerns))
    assets = store.read(database, "asset_outlook")
    downtime = report_rows.achieved_kti(database)
    is_fleet = downtime["asset"].isna()
    tasks = report_rows.tasks(database)
    of_assets = {
        "asset_units": report_rows.weakest_units(database, _ASSET_UNITS),
        "downtime": downtime[~is_fleet],
        "work_plan": tasks.dropna(subset="asset"),
    }
    names = {*assets["asset"], *of_assets["downtime"]["asset"], *of_assets["work_plan"]["asset"]}
    asset_names = pd.DataFrame({"asset": sorted(names)}, dtype=object)
    return {
        "loaded": what_was_loaded(runs.iloc[-1], files, parts),
        "run": json.loads(runs.drop(columns="settings").iloc[-1].to_json(date_format="iso")),
        "codes": {code: (kind.severity, say(kind.meaning)) for code, kind in CODES.items()},
        "terms": {kind: {word: term(word) for word in TERMS[kind]} for kind in ("unit", "level of a factor")},
        "look_alikes": [CYRILLIC, LATIN],
        "parts": listed(parts[_ON_FRONT_PAGE]),
        "finding_counts": {code: len(found) for code, found in by_code},
        "first_findings": listed(by_code.head(_FINDINGS_SHOWN)),
        "fleet_findings": listed(findings[findings["part_type"].isna() & findings["code"].isin(_ON_EVERY_SHEET)]),
        "changes": listed(report_rows.decisions(database)),
        "programmes": listed(store.read(database, "programmes")),
        "news": _news(parts, store.read(database, "previous_extension_proposals"), files, len(runs)),
        "systems": listed(store.read(database, "strategy_results")),
        "files": listed(files.drop(columns="sha256")),
        "rejected": listed(report_rows.first_rows(database, "rejected_rows", _REJECTED_SHOWN)),
        "sheets_in_chunk": SHEETS_IN_CHUNK,
        "chunks": {
            **{code: [listed_chunk(found[["part_type", "message"]])] for code, found in by_code},
            "part": part_sheets(database, parts, findings),
            "asset": chunks(asset_names, "asset", of_assets),
        },
        "assets": listed(assets),
        "asset_names": asset_names["asset"].tolist(),
        "downtime_of_fleet": listed(downtime[is_fleet]),
        "downtime_of_assets": listed(report_rows.downtime_of_assets(database)),
        "stores": listed(pd.DataFrame(stores.items(), columns=["part_type", "message"])),
        "orders": listed(report_rows.orders(database)),
        "first_tasks": listed(tasks.head(_TASKS_SHOWN)),
        "tasks": len(tasks),
        "periods": listed(report_rows.periods(database)),
    }


def _news(parts: pd.DataFrame, proposals_before: pd.DataFrame, files: pd.DataFrame, run_id: int) -> dict[str, object]:
    """What changed since the previous run, beyond what the findings say of laws."""
    moved = parts.merge(proposals_before[["part_type", "proposed_resource"]], on="part_type", suffixes=("", "_before"))
    moved = moved[
        moved["proposed_resource"].notna() & (moved["proposed_resource"] != moved["proposed_resource_before"])
    ]
    return {
        "files": files.loc[files["loaded_in"] == run_id, "path"].unique().tolist(),
        "proposals": listed(moved[["part_type", "unit", "proposed_resource_before", "proposed_resource"]]),
    }
