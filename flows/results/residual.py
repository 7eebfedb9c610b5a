"""`residual_life` and `unit_outlook`: what is left at an age, and for each unit in service."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from ...data.batches import Batch
from ...data.findings import Finding, findings_table
from ...data.store import Tables
from ...models.arrays import Floats, Ints
from ...models.laws import Gamma, Law, laws_in
from .words import about, counted, exactly

#: An approval changes these tables and findings, and no others.
TABLES = ("residual_life", "unit_outlook")
CODES = ("past_resource", "near_resource", "past_wear_limit")
_GRID_STEPS = 25
_NEAR = 0.1


def residual_tables(batch: Batch) -> Tables:
    outlook = _unit_outlook(batch)
    return {
        "residual_life": batch.named(_residual_life(batch)),
        "unit_outlook": batch.named(outlook),
        "findings": findings_table(_unit_findings(batch.parts, outlook)),
    }


def _residual_life(batch: Batch) -> pd.DataFrame:
    tables = [pd.DataFrame({"group": np.empty(0, int), "age": np.empty(0)})]
    for rows, laws in laws_in(batch["laws"]):
        chosen = batch["laws"].iloc[rows]
        parts = batch.parts.iloc[chosen["group"]]
        oldest = parts["oldest_age"].to_numpy()
        row, age = _age_grid(laws, oldest, parts["designated_resource"].to_numpy())
        law = laws[row]
        columns = {
            "group": chosen["group"].to_numpy()[row],
            "age": age,
            "survival": law.sf(age),
            "hazard": law.hazard(age),
            "spent_life": law.limited_mean(age),
            "mean_residual": law.mean_residual(age),
            "gamma_residual": law.gamma_residual(age, parts["gamma_percent"].to_numpy()[row]),
            "extrapolated": ~(age <= oldest[row]),
            "law_source": chosen["law_source"].to_numpy()[row],
        }
        tables.append(pd.DataFrame(columns))
    return pd.concat(tables[1:] or tables).sort_values(["group", "age"])


def _age_grid(laws: Law, oldest: Floats, resource: Floats) -> tuple[Ints, Floats]:
    """Round ages from 0 to past the oldest unit and the resource, and the resource itself."""
    known = np.fmax(np.where(oldest > 0, oldest, np.nan), 1.3 * resource)
    top = np.clip(np.fmax(np.fmin(laws.quantile(0.95), 2 * known), known), 1e-200, 1e200)
    exponent = np.floor(np.log10(top / _GRID_STEPS))
    digit = np.array([1, 2, 2.5, 5, 10])
    digit = digit[np.searchsorted(digit, top / _GRID_STEPS / 10**exponent).clip(max=4)][:, None]
    multiples, power = digit * np.arange(_GRID_STEPS + 1), 10 ** np.abs(exponent)[:, None]
    ages = np.where(exponent[:, None] < 0, multiples / power, multiples * power)
    ages[:, 1:][ages[:, :-1] >= top[:, None]] = np.nan
    ages = np.column_stack([ages, np.where((ages == resource[:, None]).any(axis=1), np.nan, resource)])
    row, column = np.nonzero(~np.isnan(ages))
    return row, ages[row, column]


def _unit_outlook(batch: Batch) -> pd.DataFrame:
    units, own = _with_measurements(batch["in_service"], batch["measured"])
    group, age = units["group"].to_numpy(), units["age"].to_numpy()
    resource, percent = (batch.parts[name].to_numpy()[group] for name in ("designated_resource", "gamma_percent"))
    outlook, source = np.full((3, len(units)), np.nan), np.full(len(units), None)

    def look_ahead(rows: Ints, law: Law, since: Floats | float = 0.0) -> None:
        spent, left = age[rows] - since, resource[rows] - age[rows]
        risk = np.where(left > 0, law.failure_probability(spent, spent + left), np.nan)
        outlook[:, rows] = law.mean_residual(spent), law.gamma_residual(spent, percent[rows]), risk

    for chosen, laws in laws_in(batch["laws"]):
        position = np.full(len(batch), -1)
        position[batch["laws"]["group"].to_numpy()[chosen]] = np.arange(len(chosen))
        rows = np.flatnonzero(position[group] >= 0)
        look_ahead(rows, laws[position[group[rows]]])
        source[rows] = batch["laws"]["law_source"].to_numpy()[chosen][position[group[rows]]]

    # Where wear speeds up, a measurement can still condemn a unit, but not clear it.
    worn_out, sound = own[own["shape"].isna()], own[own["shape"].notna() & (own["trend"] != "accelerating")]
    look_ahead(sound.index.to_numpy(), Gamma(sound["shape"], sound["scale"]), sound["measured_at"].to_numpy())
    outlook[:2, worn_out.index] = 0
    outlook[2, worn_out.index] = np.where(resource[worn_out.index] > age[worn_out.index], 1, np.nan)
    source[sound.index] = source[worn_out.index] = "own_wear"
    results = dict(zip(("mean_residual", "gamma_residual", "failure_probability"), outlook, strict=True))
    return units.assign(resource_left=resource - age, **results, law_source=source)


def _with_measurements(units: pd.DataFrame, measured: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The units in service, with those that only wear records know; and the measured among them, by row."""
    if measured.empty:
        return units, measured.rename(columns={"age": "measured_at"})
    unknown = measured.loc[~measured["has_lives"], ["group", "serial", "age"]].assign(
        count=1, asset=None, position=None
    )
    units = pd.concat([part for part in (units, unknown) if len(part)] or [units], ignore_index=True)
    last = measured.rename(columns={"age": "measured_at"}).set_index(["group", "serial"])
    own = units.join(last, on=["group", "serial"], how="inner")
    # A measurement at a greater age than the unit's belongs to an earlier life, unless the usage just lags.
    own = own[own["measured_at"] <= 1.1 * own["age"]]
    return units, own.assign(measured_at=np.minimum(own["measured_at"], own["age"]))


def _unit_findings(parts: pd.DataFrame, outlook: pd.DataFrame) -> Iterator[Finding]:
    left, resource = outlook["resource_left"], parts["designated_resource"].to_numpy()[outlook["group"]]
    cases = (
        ("past_resource", left < 0, "in service past the resource of {}"),
        ("near_resource", left.between(0, _NEAR * resource), "within a tenth of the resource of {}"),
        (
            "past_wear_limit",
            (outlook["mean_residual"] == 0) & outlook["law_source"].notna(),
            "at or past the wear limit",
        ),
    )
    settings = list(parts.itertuples())
    for code, concerned, state in cases:
        units = outlook[concerned].sort_values(["group", "age"], kind="stable")
        eldest = units.assign(count=units.groupby("group")["count"].transform("sum")).drop_duplicates(
            "group", keep="last"
        )
        for unit in eldest.itertuples():
            part = settings[unit.group]
            which = "".join(
                f"{word} {name}" for word, name in ((",", unit.serial), (" on", unit.asset)) if isinstance(name, str)
            )
            state_of_part = state.format(f"{exactly(part.designated_resource)} {part.unit}")
            oldest = f"The oldest{which}{',' if which else ''} is at {about(unit.age, 4)}; unit_outlook lists them."
            yield Finding(part.part_type, code, f"{counted(unit.count, 'unit')} {state_of_part}. {oldest}")
