"""How long each asset, and each system on it, will run on the units now installed."""

from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from fleetlife.data.findings.finding import Finding
from fleetlife.data.findings.repairs import AssetClocks, AssetTooHopeful, SystemTooLarge, SystemWithoutOutlook
from fleetlife.data.settings.systems import MOST_PLACES, sizes_of
from fleetlife.flows.results.result import Fleet, FleetWide, Output
from fleetlife.models.laws import without_wear
from fleetlife.models.numerics.arrays import Floats
from fleetlife.models.numerics.tables import stacked
from fleetlife.models.service.assets import Diagram, structure_outlook
from fleetlife.models.service.limits import urgency
from fleetlife.models.service.risk import Hazards, Risks, drawn

from .structures import Layout, Series, Structures, Systems

#: Units that are worked on at a time.
_UNITS = 20_000
_DRAWS = 24


class _Laws(NamedTuple):
    in_use: pd.DataFrame
    drawn: pd.DataFrame


class AssetOutlook(FleetWide):
    reads = ("work.unit_risks", "laws_in_use", "carried_laws", "work.law_facts", "carried_parts")
    writes = ("asset_outlook",)
    finds = ("asset_too_hopeful", "asset_clocks", "system_without_outlook")
    needs = "work.unit_risks"
    follows_resource = True

    def compute(self, fleet: Fleet) -> Output:
        units = _with_settings(fleet)
        in_use = _with_groups(fleet, without_wear(fleet.tables["laws_in_use"]))
        members = _with_groups(fleet, without_wear(fleet.tables["carried_laws"]))
        # An asset fails sooner than its typical unit does, so laws are ranked by their hazard over half that time.
        typical = units.groupby("group")[["virtual_age", "gamma_residual"]].median()
        spans = pd.DataFrame({"age": typical["virtual_age"], "further": typical["gamma_residual"] / 2})
        errors = fleet.tables["work.law_facts"][["part_type", "ratio_error"]]
        members = drawn(members, spans, _DRAWS).merge(errors, on="part_type", how="left", validate="many_to_one")
        findings = list(_findings(units))
        labelled: list[tuple[str | None, Structures]] = [
            (None, Series(_numbered(some, ["asset", "unit"]))) for some in _pieces(units)
        ]
        sizes = sizes_of(fleet.settings.systems)
        for name in fleet.settings.systems:
            found = (
                _carried(name, fleet, units)
                if sizes[name].places <= MOST_PLACES
                else [SystemTooLarge(None, name, MOST_PLACES)]
            )
            findings += [each for each in found if isinstance(each, Finding)]
            labelled += [(name, each) for each in found if isinstance(each, Systems)]
        # Other processes take time to start, so they are worth it only if some work had to be cut into pieces.
        has_pieces = len(labelled) > len({system for system, _ in labelled})
        spread = fleet.spread if has_pieces else map
        tables = spread(partial(_outlook, _Laws(in_use, members)), labelled)
        return Output({"asset_outlook": stacked(tables).sort_values("asset", kind="stable")}, findings)


def _with_groups(fleet: Fleet, table: pd.DataFrame) -> pd.DataFrame:
    return table.assign(group=pd.Index(fleet.parts).get_indexer(table["part_type"]))


def _with_settings(fleet: Fleet) -> pd.DataFrame:
    """Hours on the calendar are not hours in the air, so where an asset has both, they get different names."""
    parts = [
        (name, part.unit, part.clock == "calendar", part.gamma_percent, part.confidence)
        for name, part in fleet.parts.items()
    ]
    units = fleet.tables["work.unit_risks"].merge(
        pd.DataFrame(parts, columns=["part_type", "unit", "by_calendar", "gamma_percent", "confidence"]),
        on="part_type",
        validate="many_to_one",
    )
    is_mixed = units["by_calendar"] & ~units.groupby(["asset", "unit"])["by_calendar"].transform("all")
    units["unit"] = units["unit"].mask(is_mixed, "calendar " + units["unit"])
    return _with_groups(fleet, units).sort_values(["asset", "unit"], kind="stable", ignore_index=True)


def _pieces(units: pd.DataFrame, places: int = 0) -> Iterator[pd.DataFrame]:
    """Whole assets, a few at a time. Each takes room for its rows, or for so many places, whether filled or empty."""
    room = units.groupby("asset", sort=False).size().clip(lower=places)
    piece_of_asset = (room.cumsum() - room) // _UNITS
    return (piece for _, piece in units.groupby(units["asset"].map(piece_of_asset)))


def _numbered(units: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    return units.assign(structure=units.groupby(keys).ngroup()).reset_index(drop=True)


def _carried(name: str, fleet: Fleet, units: pd.DataFrame) -> list[Systems | Finding]:
    """An asset carries a system if it has had each of its part types that any asset has."""
    systems, carried = fleet.settings.systems, fleet.tables["carried_parts"]
    layout = Layout.of(
        name, systems, fleet.spellings([each.part_type for system in systems.values() for each in system.elements])
    )
    carried = carried[carried["part_type"].isin(layout.places)]
    tracked, counts = set(carried["part_type"]), carried["asset"].value_counts()
    units = units[units["asset"].isin(counts.index[counts == len(tracked)]) & units["part_type"].isin(tracked)]
    if units.empty:
        return []
    parts = [fleet.parts[each] for each in sorted(tracked)]
    clocks = sorted({f"{part.unit}, {part.clock}" for part in parts})
    if len(clocks) > 1 or not layout.is_sound:
        return [SystemWithoutOutlook(None, name, clocks if len(clocks) > 1 else [])]
    return [Systems.of(layout, some, tracked) for some in _pieces(units, len(layout.places))]


def _outlook(laws: _Laws, labelled: tuple[str | None, Structures]) -> pd.DataFrame:
    system, structures = labelled
    units, table = structures.units, _described(structures)
    risks = Risks.of(units)
    outlook = structure_outlook(
        Diagram(units["structure"].to_numpy(), structures.hazard),
        estimated=Hazards.of(risks, laws.in_use, 1),
        drawn=Hazards.of(risks, laws.drawn, _DRAWS),
        guess=_rough_gamma_life(units),
        gamma_percent=table["gamma_percent"].to_numpy(),
        confidence=table["confidence"].to_numpy(),
    )
    weakest = structures.weakest(outlook.unit_hazards, outlook.weights)
    return table.drop(columns="confidence").assign(
        system=system,
        mean_residual=outlook.mean_residual,
        gamma_residual=outlook.gamma_residual,
        gamma_residual_lower=outlook.gamma_residual_lower,
        weakest_part_type=np.where(np.isnan(outlook.gamma_residual), np.array(None), weakest),
    )


def _rough_gamma_life(units: pd.DataFrame) -> Floats:
    """Of each structure, as if its units stood in series and did not age: 1/Σ(1/γ-percent life)."""
    rates = units["count"] / units["gamma_residual"].where(units["gamma_residual"] > 0)
    total = rates.groupby(units["structure"]).sum()
    return np.asarray(1 / total.where(total > 0, 1))


def _described(structures: Structures) -> pd.DataFrame:
    units = structures.units
    by_structure, lawless = units.groupby("structure"), units[units["gamma_residual"].isna()]
    table = by_structure.agg(
        asset=("asset", "first"),
        unit=("unit", "first"),
        parts=("count", "sum"),
        gamma_percent=("gamma_percent", "max"),
        confidence=("confidence", "max"),
    )
    first_out = (
        units.dropna(subset="time_left")
        .sort_values("time_left", kind="stable")
        .drop_duplicates("structure")
        .set_index("structure")
    )
    first_due = units.iloc[urgency(units["due_days"].to_numpy(float, na_value=np.nan)).argsort(kind="stable")]
    first_due = first_due.drop_duplicates("structure").dropna(subset="due_date").set_index("structure")
    untracked = (
        [structures.layout.places[place] for place in structures.untracked] if isinstance(structures, Systems) else []
    )
    names = lawless.groupby("structure")["part_type"].agg(set).reindex(table.index)
    return table.assign(
        resource_left=first_out["time_left"],
        resource_part_type=first_out["part_type"],
        due_date=first_due["due_date"],
        due_by=first_due["due_by"],
        due_part_type=first_due["part_type"],
        due_serial=first_due["serial"],
        parts_without_law=lawless.groupby("structure")["count"].sum().reindex(table.index, fill_value=0)
        + len(untracked),
        part_types_without_law=[
            ", ".join(sorted({*(own if isinstance(own, set) else ()), *untracked})) or None for own in names
        ],
    )


def _findings(units: pd.DataFrame) -> Iterator[Finding]:
    is_lawless = units["gamma_residual"].isna()
    # An asset with no law at all has no outlook that could mislead.
    misleads = is_lawless & ~is_lawless.groupby(units["asset"]).transform("all")
    for part_type, assets in units[misleads].groupby("part_type")["asset"].nunique().items():
        yield AssetTooHopeful(part_type, assets)
    if len(mixed := units[units.groupby("asset")["unit"].transform("nunique") > 1]):
        yield AssetClocks(None, mixed["asset"].nunique(), sorted(set(mixed["unit"])))
