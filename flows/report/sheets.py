"""What the part types' sheets draw. They are packed a batch at a time, so memory does not grow with the fleet."""

from collections.abc import Iterator
from itertools import chain
from typing import NamedTuple

import pandas as pd

from fleetlife.data.findings.factors import level_in_words
from fleetlife.data.language import speaking, spoken
from fleetlife.data.warehouse import report_rows
from fleetlife.data.warehouse.database import Connection
from fleetlife.data.warehouse.store import Tables
from fleetlife.flows.orchestration.workers import spread_over

from .advice import advice
from .curves import law_bands, law_curves, mode_curves
from .packing import SHEETS_IN_CHUNK, chunks

CHUNKS_IN_BATCH = 10
#: Beside the units that are due now, and among those of them that have neither serial nor asset.
_NEXT_UNITS, _NAMELESS_UNITS = 8, 20
_WEAR_UNITS, _WEAR_POINTS = 20, 40
_LEADERS_SHOWN = 60
_DRAWN = {
    "fits": None,
    "parameter_bounds": ["law", "parameter", "lower_bound", "upper_bound"],
    "observed_survival": None,
    "residual_life": [
        "age",
        *(f"{name}_residual{side}" for name in ("mean", "gamma") for side in ("", "_lower", "_upper")),
    ],
    "law_weights": None,
    "mode_gains": None,
    "forecasts": ["period", "failures", "failures_lower", "failures_upper", "expiries", "sound_removals", "spares"],
    "past_failures": ["period", "failures"],
    "repair_fits": None,
    "mean_failures": None,
    "factor_tests": ["factor", "law", "matters"],
    "factor_effects": None,
    "optimal_intervals": None,
    "kti_table": ["check_renews", "check_interval", "expected_kti", "kti_lower", "kti_upper"],
    "kti_sensitivity": ["check_renews", "factor", "ratio", "check_interval", "kti"],
}


class _Sheets(NamedTuple):
    parts: pd.DataFrame
    drawn: Tables
    weighted_laws: pd.DataFrame
    mode_fits: pd.DataFrame
    #: The process that packs them has to be told.
    language: str


def part_sheets(database: Connection, parts: pd.DataFrame, findings: pd.DataFrame) -> Iterator[str]:
    """The chunks of these part types, which are in order of name."""
    size = CHUNKS_IN_BATCH * SHEETS_IN_CHUNK
    batches = (parts[first : first + size].reset_index(drop=True) for first in range(0, len(parts), size))
    return chain.from_iterable(spread_over(None)(_packed, (_read(database, some, findings) for some in batches)))


def _read(database: Connection, parts: pd.DataFrame, findings: pd.DataFrame) -> _Sheets:
    span = report_rows.Span(parts["part_type"].iloc[0], parts["part_type"].iloc[-1])
    drawn = {name: report_rows.read_for_drawing(database, span, name, columns) for name, columns in _DRAWN.items()}
    drawn["wear"] = report_rows.wear_readings(database, span, _WEAR_UNITS, _WEAR_POINTS)
    paths = report_rows.read_for_drawing(database, span, "wear_paths")
    drawn["wear_paths"] = paths.merge(drawn["wear"][["part_type", "serial"]].drop_duplicates(), validate="many_to_one")
    drawn["units"] = report_rows.urgent_units(database, span, _NEXT_UNITS, _NAMELESS_UNITS)
    drawn["rates"] = report_rows.rates(database, span)
    drawn["leaders"] = report_rows.first_leaders(database, span, _LEADERS_SHOWN)
    drawn["findings"] = findings[findings["part_type"].isin(parts["part_type"])]
    laws, modes = (report_rows.read_for_drawing(database, span, name) for name in ("weighted_laws", "mode_fits"))
    return _Sheets(parts, drawn, laws, modes, spoken())


def _packed(sheets: _Sheets) -> list[str]:
    drawn = sheets.drawn
    with speaking(sheets.language):
        parts = sheets.parts.assign(
            advice=advice(sheets.parts, drawn["findings"]),
            weakest_level=sheets.parts["weakest_level"].map(level_in_words, na_action="ignore"),
        )
    curves = law_curves(parts, drawn["fits"], drawn["observed_survival"])
    derived = {
        "curves": curves,
        "bands": law_bands(parts, curves, sheets.weighted_laws),
        "modes": mode_curves(parts, sheets.mode_fits),
        "factor_effects": drawn["factor_effects"].merge(drawn["factor_tests"][["part_type", "law"]].drop_duplicates()),
    }
    return list(chunks(parts, "part_type", drawn | derived))
