"""The tables `factor_tests` and `factor_effects`."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import special

from fleetlife.fitting.batching import named
from fleetlife.fitting.discoveries import discoveries
from fleetlife.fitting.estimates.fits import families_named
from fleetlife.fitting.lifetimes import checked, refuse
from fleetlife.fitting.solver.newton import VALUE
from fleetlife.models.factor_kinds import KINDS, TRANSFORMS, transformed
from fleetlife.models.laws import SingleLaw
from fleetlife.models.numerics.arrays import Floats, Mask

from .cox import hazard_ratios
from .design import Design, values_of
from .regression import COEFFICIENTS, Fit
from .study import Designs, Study

#: Pairs of a group and the name of a factor.
Pairs = Collection[tuple[int, str]]


class Effect(NamedTuple):
    group: int
    law: str
    factor: str
    level: str | None
    life_ratio: float
    lower_bound: float
    upper_bound: float
    p_value: float
    log_likelihood: float
    is_reference: bool


class _Test(NamedTuple):
    group: int
    factor: str
    kind: str
    levels: int
    is_lumped: bool
    status: str
    law: str | None = None
    p_value: float = np.nan
    moves_with_others: bool = False


def fit_factors(
    frame: pd.DataFrame,
    factors: Mapping[str, str],
    laws: Iterable[str] | None = None,
    *,
    confidence: float = 0.9,
    cox: bool | None = None,
) -> pd.DataFrame:
    """The `factor_effects` table of a lifetimes table as `fit` takes it. `factors` gives columns with their kinds.

    Unless `cox` says otherwise, naming `laws` leaves Cox's hazard ratios out.
    """
    families, (lives, part_types) = families_named(laws), checked(frame)
    for name, kind in factors.items():
        _check(frame, name, kind)
    designs = Designs(lives, values_of(frame, factors), np.full(len(part_types), 3))
    tests = tests_table(designs, families)
    mattering = tests[discoveries(tests["p_value"])]
    pairs = set(zip(mattering["group"], mattering["factor"], strict=True))
    table = effects_table(designs, families, np.full(len(part_types), confidence), mattering)
    return named(
        with_hazard_ratios(table, designs, pairs if (laws is None if cox is None else cox) else ()), part_types
    )


def tests_table(designs: Designs, families: Sequence[type[SingleLaw]]) -> pd.DataFrame:
    """A row for each factor that varies in a group, with its test and the law with the lowest AIC."""
    studied, tests = {group for study in designs.studies for group in study.groups.tolist()}, {}
    for group, design in designs.of_group.items():
        for index, each in enumerate(design.factors):
            status = "lopsided" if each.is_lopsided else "no_maximum" if group in studied else "too_few_failures"
            tests[group, index] = _Test(group, each.name, each.kind, each.levels, each.is_lumped, status)
    for study in designs.studies:
        law, p_value, is_tied = study.eliminate(families)
        for index, part in zip(*np.nonzero(study.has_factor), strict=True):
            key, is_fitted = (study.groups[part], index), law[part] >= 0
            tests[key] = tests[key]._replace(
                status="ok" if is_fitted and not np.isnan(p_value[index, part]) else "no_maximum",
                law=families[law[part]].name if is_fitted else None,
                p_value=p_value[index, part],
                moves_with_others=is_tied[index, part],
            )
    return pd.DataFrame(tests.values(), columns=_Test._fields)


def effects_table(
    designs: Designs, families: Sequence[type[SingleLaw]], confidence: Floats, in_use: pd.DataFrame
) -> pd.DataFrame:
    """Each law that has a peak with all its factors, and the law in use at least with its own.

    `confidence` has an entry for each group, and `in_use` has `group`, `law` and `factor`.
    """
    rows: list[Effect] = []
    for study in designs.studies:
        for family in families:
            fit = study.full(family)
            rows += effects_of(study, family, fit, confidence, study.has_factor, study.p_values(family))
            lacking = in_use[(in_use["law"] == family.name) & in_use["group"].isin(study.groups[~fit.is_peak])]
            for _, fit, kept in study.fits_in_use(lacking):
                rows += effects_of(study, family, fit, confidence, kept)
    table = pd.DataFrame(rows, columns=Effect._fields).sort_values("group", kind="stable", ignore_index=True)
    keys = ["group", "law", "factor"]
    return table.assign(in_use=pd.MultiIndex.from_frame(table[keys]).isin(pd.MultiIndex.from_frame(in_use[keys])))


def effects_of(
    study: Study, family: type[SingleLaw], fit: Fit, confidence: Floats, kept: Mask, p_values: Floats | None = None
) -> Iterator[Effect]:
    """`kept` and `p_values` are factor × part."""
    p_values = np.full(kept.shape, np.nan) if p_values is None else p_values
    with np.errstate(all="ignore"):
        bounds = study.regression.bounds(family, fit, special.ndtri((1 + confidence[study.groups[fit.parts]]) / 2))
    coefficients = np.concatenate([np.where(fit.is_free, fit.point[COEFFICIENTS], np.nan)[None], bounds])
    for at in np.flatnonzero(fit.is_peak).tolist():
        part = fit.parts[at]
        group, design = study.groups[part], study.designs[part]
        for index, name, level, ratios in _levels(design, coefficients[:, :, at]):
            estimate, lower, upper = (1.0, np.nan, np.nan) if ratios is None else ratios
            if kept[index, part]:
                test = p_values[index, part], fit.jet[VALUE, at]
                yield Effect(group, family.name, name, level, estimate, lower, upper, *test, ratios is None)


def _levels(design: Design, coefficients: Floats) -> Iterator[tuple[int, str, str | None, Floats | None]]:
    with np.errstate(over="ignore"):
        ratios = np.exp(coefficients[:, : len(design.terms)] / [term.step for term in design.terms]).T
    for index, factor in enumerate(design.factors):
        if factor.reference is not None and not factor.is_lopsided:
            yield index, factor.name, factor.reference, None
        yield from (
            (index, factor.name, term.level, each)
            for term, each in zip(design.terms, ratios, strict=True)
            if term.factor == index
        )


def with_hazard_ratios(table: pd.DataFrame, designs: Designs, wanted: Pairs) -> pd.DataFrame:
    ratios: dict[tuple[int, str, str | None], float] = {}
    for study in designs.studies if wanted else ():
        for part, (group, design) in enumerate(zip(study.groups.tolist(), study.designs, strict=True)):
            if factors := [each for each in design.factors if (group, each.name) in wanted]:
                found = hazard_ratios(
                    design, designs.lives.take(designs.rows[group]), study.estimable[: len(design.terms), part]
                )
                ratios |= {(group, each.name, each.reference): 1.0 for each in factors}
                for term, ratio in zip(design.terms, found, strict=True):
                    if (group, name := design.factors[term.factor].name) in wanted:
                        ratios[group, name, term.level] = ratio
    table = table.copy()
    keys = zip(table["group"], table["factor"], table["level"], strict=True)
    table.insert(
        table.columns.get_loc("log_likelihood"), "hazard_ratio", np.array([ratios.get(key, np.nan) for key in keys])
    )
    return table


def _check(frame: pd.DataFrame, name: str, kind: str) -> None:
    if kind not in KINDS:
        raise ValueError(f"the kind of the factor {name!r} is {kind!r}, not one of {', '.join(KINDS)}")
    if name not in frame:
        raise ValueError(f"the lifetimes have no column {name!r}; they have {list(frame.columns)}")
    if kind in TRANSFORMS:
        numbers = transformed(kind, pd.to_numeric(frame[name], errors="coerce").to_numpy(float, na_value=np.nan))
        refuse(
            frame.index, np.isnan(numbers) & frame[name].notna().to_numpy(), f"{name} is no number that {kind} can take"
        )
