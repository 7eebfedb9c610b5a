"""Targets that no programme can earn, each with the reason."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from fleetlife.data.settings.parts import PartType
from fleetlife.data.warehouse.batches import Batch
from fleetlife.fitting.evidence.leaders import clopper_pearson
from fleetlife.flows.extension import rule
from fleetlife.flows.extension.estimates import estimates_at
from fleetlife.flows.extension.evidence import Weighed
from fleetlife.flows.results.state import life_models_of

from .search import MOST_LEVELS_WITH_LEADERS


def reasons_against(batch: Batch, group: int, levels: Sequence[Weighed], run_to: float) -> list[str]:
    """Empty if more leaders may earn it."""
    return (
        _by_ceilings(batch, group, levels[0].evidence.leaders.resource, run_to)
        or refuted_by_records(batch, group, levels, run_to)
        or list(_by_number_of_levels(levels, run_to))
    )


def refuted_by_records(batch: Batch, group: int, levels: Sequence[Weighed], run_to: float) -> list[str]:
    """The reasons that come from the failures seen so far."""
    part, resource = batch.parts[group], levels[0].evidence.leaders.resource
    short = [level for level in levels if rule.supported_age(part, level.evidence) < run_to]
    by_leaders = [reason for level in short for reason in refuted_by_leaders(level, run_to)]
    return by_leaders or (list(_by_law(batch, group, resource, run_to)) if short else [])


def _by_number_of_levels(levels: Sequence[Weighed], run_to: float) -> Iterator[str]:
    lacking = sum(level.lacks_own_leaders(run_to) for level in levels)
    if lacking > MOST_LEVELS_WITH_LEADERS:
        yield (
            f"{lacking:,} levels each lack leaders of their own, and a programme can serve {MOST_LEVELS_WITH_LEADERS}. "
            "If some are truly alike, give them one name in the records"
        )


def is_supported(batch: Batch, group: int, levels: Sequence[Weighed], run_to: float) -> bool:
    """Whether the rule allows that age today."""
    has_evidence = all(rule.supported_age(level.part, level.evidence) >= run_to for level in levels)
    return has_evidence and not _by_ceilings(batch, group, levels[0].evidence.leaders.resource, run_to)


def _by_ceilings(batch: Batch, group: int, resource: float, run_to: float) -> list[str]:
    part, asked = batch.parts[group], pd.DataFrame({"group": [group], "age": [resource]})
    estimate = float(estimates_at(batch, asked).gamma_residual[0]) if part.law else np.nan
    bars = batch["extension_bars"]
    codes = bars.loc[bars["group"] == group, "code"].tolist()
    return [
        _by_ceiling(part, name, age, resource, is_bar=name in codes)
        for name, age in rule.ceilings(part, resource, estimate, codes).items()
        if age < run_to
    ]


def _by_ceiling(part: PartType, name: str, age: float, resource: float, is_bar: bool) -> str:
    if is_bar:
        return f"the records are in doubt and allow no extension until they are put right ({name})"
    most = f"{rule.whole_steps_within(part, resource, age):.12g} {part.unit}"
    if name == "max_extension":
        return f"one extension may add at most {100 * part.max_extension:g}% (max_extension), which allows {most}"
    if name == "pinned_law":
        return f"the law in the settings allows only {most}"
    return f"no approval moves {name}, which allows only {most}"


def refuted_by_leaders(level: Weighed, run_to: float) -> Iterator[str]:
    """The exact lower bound on the share that fails is already too high."""
    part, leaders = level.part, level.evidence.leaders
    failed, reached = leaders.failed_by(run_to), leaders.reached(run_to)
    # A leader that is still on its way may yet get there.
    not_failed = leaders.beyond_resource().weight.sum() - failed
    if clopper_pearson(failed, not_failed, part.confidence) > 1 - rule.percent_to_show(part) / 100:
        of_level = f" of {level.level}" if level.level else ""
        yield (
            f"of the leaders{of_level}, {failed:.0f} failed before {run_to:.12g} {part.unit} "
            f"and {reached:.0f} reached it, which shows that fewer than {part.gamma_percent:g}% get that far"
        )


def _by_law(batch: Batch, group: int, resource: float, run_to: float) -> Iterator[str]:
    """Even the upper bound of the γ-percent residual life falls short. It is that of the weakest level."""
    part, models = batch.parts[group], life_models_of(batch)
    if group in models.imperfect_repairs:  # the age at the resource is not that of the law
        return
    _, [most] = models.doubt.bounds(
        lambda law, _, age: law.gamma_residual(age, part.gamma_percent), np.array([group]), np.array([resource])
    )
    if resource + most < run_to:
        yield (
            f"by the records, {100 - part.gamma_percent:g}% of the units that reach {resource:.12g} {part.unit} "
            f"fail within {most:.3g} more {part.unit} at best"
        )
