"""The rows of each kind of table, and what makes one of them impossible."""

import json
from collections.abc import Callable

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from fleetlife.data.errors import Remedy, UnreadableError
from fleetlife.data.language import say
from fleetlife.data.reading.headers.lookalikes import looks_like, names_survivors
from fleetlife.data.reading.headers.matching import Certainty
from fleetlife.data.reading.headers.titles import Title
from fleetlife.data.reading.vocabulary import FAILURE_EVENTS, SHOP_FINDINGS
from fleetlife.data.settings.parts import WORD_SETTINGS, Part
from fleetlife.models.impossible_lives import LARGEST, impossible_lives
from fleetlife.models.numerics.arrays import Floats, Mask

from . import words
from .compound_cells import counts_failures, has_ranges
from .downtime import read_downtime
from .tests_by_age import read_tests
from .typed_columns import LARGEST_USAGE, Typed, TypedColumns
from .usage_plan import read_usage_plan

_PERCENT = {
    "gamma_percent": 1.0,
    "confidence": 0.01,
    "detection": 0.01,
    "false_alarm": 0.01,
    "max_extension": 0.01,
    "scrap_share": 0.01,
}
_EVENT_OUTCOMES: dict[str | None, str] = {
    **dict.fromkeys(FAILURE_EVENTS, "failed"),
    **dict.fromkeys(("install", "replacement"), "working"),
} | {None: "unknown"}


def _lifetimes(cells: TypedColumns) -> Typed:
    names = cells.names("serial", "asset", "failure_mode", "lot")
    has_bounds_alone = "failed" not in cells and "age_upper" in cells
    age = cells.number("age", required=not has_bounds_alone and "made_date" not in cells)
    age_upper, last_seen = cells.number("age_upper", endless=True), cells.number("last_seen_age")
    if "failed" not in cells.grid.header.columns:
        _refuse_survivors_apart(cells.grid.header.unexplained(cells.reading))
    if "failed" in cells:
        outcome = words.states(cells)
    else:
        outcome = _implied_states(cells, age_upper if has_bounds_alone else age)
        cells.reject(np.isnan(age) & ~np.isfinite(age_upper), say("{name} is empty", name="age"))
        age = np.nan_to_num(age)
    failed = outcome == "failed"
    in_service = words.answers(cells, "in_service", blank=not counts_failures(cells.grid.header)) & ~failed
    if "made_date" in cells:
        names |= _made_date(cells) | {"lacks_age": np.isnan(age)}
        is_undated = np.isnat(np.asarray(names["made_date"]))
        cells.reject(np.isnan(age) & (failed | is_undated), say("{name} is empty", name="age"))
        age = np.nan_to_num(age)
    if has_ranges(cells.grid.header):  # a unit that left unfailed, or in an open range, has only reached the lower end
        failed = failed & ~np.isnan(age_upper)
        age_upper = np.where(failed, age_upper, np.nan)
    cells.reject(failed & np.isinf(age_upper), say("it failed, but age_upper has no end"))
    cells.reject(last_seen < 0, say("{name} is negative", name="last_seen_age"))
    is_between = failed & ~np.isnan(last_seen)
    cells.reject(is_between & (age_upper > age), say("both last_seen_age and age_upper are given"))
    cells.reject(is_between & (last_seen > age), say("last_seen_age is after age"))
    age_upper = np.where(is_between, age, np.where(np.isinf(age_upper), np.nan, age_upper))
    age = np.where(is_between, last_seen, age)
    entry_age = np.nan_to_num(cells.number("entry_age"))
    count = np.nan_to_num(cells.number("count", required="count" in cells and has_ranges(cells.grid.header)), nan=1)
    if cells.reading.layout == "history":  # an install there begins a window of observation
        entry_age = np.where(words.marked_as(cells, "failed", "install"), age, entry_age)
    for rows, reason in impossible_lives(age, failed, entry_age, age_upper, count):
        cells.reject(rows, say(reason))
    columns: dict[str, ArrayLike] = {
        "entry_age": entry_age,
        "age": age,
        "age_upper": np.where(age_upper > age, age_upper, np.nan),
        "last_seen_age": last_seen,
        "failed": failed,
        "count": count,
        "in_service": in_service,
        **_no_fault(cells),
    }
    return Typed(names | columns, outcome)


def _implied_states(cells: TypedColumns, end: Floats) -> NDArray[np.object_]:
    """With no status, an interval that has an end is a failure, and so is every row of a list of times."""
    header = cells.grid.header
    for title in header.unexplained(cells.reading):
        if looks_like(title, "failed"):
            raise UnreadableError(
                say(
                    "it has no known status, but {header!r} may say which units failed. Map it under [columns] to "
                    '"failed", or else to "ignore"',
                    header=title.text,
                ),
                Remedy(
                    columns={title.text: "failed"},
                    remarks=(say('If {header!r} is no status, write "ignore".', header=title.text),),
                ),
            )
    if "age_upper" not in cells:
        return np.full(len(end), "failed", object)
    if header.certainty["age_upper"] is Certainty.WEAK and np.isfinite(end).all():
        lower, upper = cells.header_of("age"), cells.header_of("age_upper")
        raise UnreadableError(
            say(
                "{lower!r} and {upper!r} may bound failures, or be a meter's readings on and off. Say which under "
                '[columns]: map them to "age" and "age_upper", or to "install_meter" and "removal_meter"',
                lower=lower,
                upper=upper,
            ),
            Remedy(
                columns={lower: "age", upper: "age_upper"},
                remarks=(say("Each row is taken as a failure between two ages."),),
            ),
        )
    is_unread = np.isnan(end) & ~cells.sound_rows()
    return np.where(is_unread, "unknown", np.where(np.isfinite(end), "failed", "working")).astype(object)


def _refuse_survivors_apart(titles: list[Title]) -> None:
    for title in titles:
        if title.holds == "numbers" and names_survivors(title) and not looks_like(title, "failed"):
            raise UnreadableError(
                say(
                    "{header!r} seems to hold the ages of units that have not failed. Put all ages into one column, "
                    'beside a column "failed" with yes or no',
                    header=title.text,
                )
            )


def _installations(cells: TypedColumns) -> Typed:
    names = cells.names("asset", "position", "serial", "failure_mode", "lot")
    on, off = (cells.date(name, required=False) for name in ("install_date", "removal_date"))
    meter_on, meter_off = (cells.amount(name, LARGEST_USAGE) for name in ("install_meter", "removal_meter"))
    has_ended = ~np.isnat(off) | (~np.isnan(meter_off) & np.isnat(on))
    outcome = words.states(cells, may_be_blank=~has_ended)
    if "failed" in cells.grid.header.constants:  # it speaks of the removals
        outcome[~has_ended & np.isnan(meter_off) & cells.sound_rows()] = "working"
    failed = outcome == "failed"
    is_fitted = ~failed & ~has_ended
    if "in_service" in cells:
        is_fitted |= ~failed & np.isnat(off) & words.answers(cells, "in_service", blank=False)
    is_dated = ~np.isnat(on) & (is_fitted | ~np.isnat(off))
    is_metered = ~np.isnan(meter_on) & (is_fitted | ~np.isnan(meter_off))
    # Another row may tell when the unit went on.
    is_only_end = _with_serial(cells, np.isnat(on) & np.isnan(meter_on) & ~np.isnat(off) & ~is_fitted)
    is_dated |= is_only_end
    cells.reject(
        np.isnat(on) & np.isnan(meter_on) & ~is_only_end, say("neither install_date nor install_meter is given")
    )
    cells.reject(
        failed & np.isnat(off) & np.isnan(meter_off),
        say("it failed, but neither removal_date nor removal_meter is given"),
    )
    cells.reject(~is_dated & ~is_metered, say("one end is a date and the other a meter's reading"))
    cells.reject(off < on, say("removal_date is before install_date"))
    cells.reject(meter_off < meter_on, say("removal_meter is below install_meter"))
    columns: dict[str, ArrayLike] = {
        "install_date": np.where(is_dated, on, np.datetime64("NaT", "us")),
        "removal_date": np.where(is_dated, off, np.datetime64("NaT", "us")),
        "install_meter": np.where(is_metered, meter_on, np.nan),
        "removal_meter": meter_off,
        "entry_age": cells.amount("entry_age", LARGEST_USAGE),
        "failed": failed,
        "in_service": is_fitted,
        **_no_fault(cells),
    }
    return Typed(names | columns | _made_date(cells, before=("install_date", on)), outcome)


def _events(cells: TypedColumns) -> Typed:
    date = cells.date("date")
    # A shop may know a unit by its serial alone.
    is_of_shop = _with_serial(cells, words.marked_as(cells, "event", *SHOP_FINDINGS))
    asset = cells.text("asset", required=True, excused=is_of_shop)
    names = cells.names("position", "serial", "failure_mode", "lot", excused=is_of_shop)
    event = words.events(cells)
    if "failed" in cells.grid.header.columns:
        event[words.failed_checks(cells, event == "check")] = "found_failed"
    # DuckDB takes categories in far faster than so many strings.
    columns = {"date": date, "asset": asset, "event": pd.Categorical(event), "age": cells.amount("age", LARGEST)}
    names |= _made_date(cells, before=("date", date))
    outcome = np.full(len(event), None, object)
    rejected = list(cells.faults)
    outcome[rejected] = [_EVENT_OUTCOMES.get(each) for each in event[rejected]]
    return Typed(names | columns, outcome)


def _with_serial(cells: TypedColumns, rows: Mask) -> Mask:
    """Those of these rows that name a serial."""
    return rows & pd.notna(cells.text("serial")) if rows.any() else rows


def _no_fault(cells: TypedColumns) -> dict[str, ArrayLike]:
    """That column, if the status of any row says that a shop found no fault."""
    no_fault = words.marked_as(cells, "failed", "no_fault")
    return {"no_fault": no_fault} if no_fault.any() else {}


def _made_date(cells: TypedColumns, before: tuple[str, NDArray[np.datetime64]] | None = None) -> dict[str, ArrayLike]:
    """That column, if the table has it. A year or a month counts from its first day, which makes the unit older."""
    if "made_date" not in cells:
        return {}
    made_date = cells.date("made_date", required=False, rough="first", may_be_unreadable=True)
    if before:
        name, dates = before
        cells.reject(made_date > dates, say("made_date is after {name}", name=name))
    cells.reject(made_date > np.datetime64("today") + np.timedelta64(1, "D"), say("made_date is in the future"))
    return {"made_date": made_date}


def _usage(cells: TypedColumns) -> Typed:
    columns = {"date": cells.date("date"), "asset": cells.text("asset", required=True)}
    hours, meter, cycles = (cells.amount(name, LARGEST_USAGE) for name in ("hours", "meter", "cycles"))
    is_empty = np.isnan(hours) & np.isnan(meter) & np.isnan(cycles)
    cells.reject(
        is_empty,
        say("none of hours, meter and cycles is given")
        if "cycles" in cells
        else say("neither hours nor meter is given"),
    )
    if "cycles" in cells.grid.header.columns:
        written, cycles = cycles, _cycles_flown(cells, pd.DataFrame({**columns, "cycles": cycles}))
        if cells.running_totals:
            columns["total_cycles"] = written
    return Typed({**columns, "hours": np.where(np.isnan(meter), hours, np.nan), "meter": meter, "cycles": cycles})


def _cycles_flown(cells: TypedColumns, rows: pd.DataFrame) -> Floats:
    """Cycles are running totals where the header says so, or where they stand beside a meter and only ever rise."""
    header = cells.grid.header
    title = header.titles[header.columns["cycles"]]
    if title.implies("cycles") or ("meter" in cells and "hours" not in cells):
        known = rows[cells.sound_rows()].dropna().sort_values(["date", "cycles"])
        steps = known.groupby("asset", observed=True)["cycles"].diff()
        if title.implies("cycles") or (steps.min() >= 0 and steps.gt(0).sum() > steps.count() / 2):
            cells.running_totals.append(title.text)
            so_far = known.groupby("asset", observed=True)["cycles"].cummax()
            return so_far.groupby(known["asset"], observed=True).diff().fillna(0).reindex(rows.index).to_numpy()
    return rows["cycles"].to_numpy()


def _wear(cells: TypedColumns) -> Typed:
    columns = {
        **cells.names(),
        "serial": cells.text("serial", required=True),
        "age": cells.amount("age", LARGEST, required=True),
        "value": cells.number("value", required=True),
    }
    return Typed(columns)


def _parts(cells: TypedColumns) -> Typed:
    """Types only. Whether the settings make sense depends on the defaults, so each run judges that."""

    def setting(name: str) -> ArrayLike:
        if name == "records_from":
            return pd.Series(cells.date(name, required=False)).dt.strftime("%Y-%m-%d %H:%M:%S").to_numpy()
        if name == "price":  # catalogues had this column, in any form, long before it was read
            return cells.number_if_readable(name)
        return cells.text(name) if name in WORD_SETTINGS else cells.number(name, percent=_PERCENT.get(name))

    names = cells.names()
    given = pd.DataFrame({name: setting(name) for name in Part.model_fields if name in cells})
    filled = ({name: value for name, value in row.items() if pd.notna(value)} for row in given.to_dict("records"))
    return Typed({**names, "settings": [json.dumps(row, ensure_ascii=False) for row in filled]})


def _assets(cells: TypedColumns) -> Typed:
    return Typed({"asset": cells.text("asset", required=True)})


READERS: dict[str, Callable[[TypedColumns], Typed]] = {
    "lifetimes": _lifetimes,
    "tests": read_tests,
    "installations": _installations,
    "events": _events,
    "usage": _usage,
    "usage_plan": read_usage_plan,
    "downtime": read_downtime,
    "wear": _wear,
    "parts": _parts,
    "assets": _assets,
}
