"""The shapes of table that are known, in the order in which a header is tried against them."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from fleetlife.data.reading.cell import Cell
from fleetlife.data.reading.vocabulary import ROW_NUMBERS
from fleetlife.data.settings.reading import Reading

from .counted_tests import heads_tests
from .downtime import heads_downtime, heads_hours_by_reason
from .grouped_ranges import matches_of_ranges
from .lookalikes import looks_like
from .matching import COLUMNS, Certainty, Matches, factor_of, is_mapped, matches_of
from .shop_findings import matches_of_shop_findings
from .titles import Title

#: For each kind, one column of each tuple must be there.
REQUIRED = {
    "events": (("date",), ("asset",), ("part_type",), ("event",)),
    "lifetimes": (("age",), ("failed",)),
    "tests": (("age", "made_date"), ("tested",), ("failures", "passed")),
    "wear": (("serial",), ("age",), ("value",)),
    "installations": (("install_date", "install_meter"), ("removal_date", "removal_meter"), ("failed",)),
    "usage": (("date",), ("asset",), ("hours", "meter", "cycles")),
    "usage_plan": (("asset",), ("start",), ("planned_hours", "planned_cycles")),
    "downtime": (("asset",), ("start", "date"), ("end", "to_time", "hours"), ("reason",)),
}


class Shape(NamedTuple):
    kind: str
    matches: Matches
    #: One value for every row, from the settings or because a header implies it.
    constants: dict[str, Cell]

    def missing(self, least: Certainty = Certainty.WEAK) -> list[tuple[str, ...]]:
        present = {*self.constants, *(name for name, found in self.matches.items() if max(found).certainty >= least)}
        return [choice for choice in REQUIRED[self.kind] if present.isdisjoint(choice)]

    def has(self, name: str, least: Certainty = Certainty.USUAL) -> bool:
        return name in self.constants or (name in self.matches and max(self.matches[name]).certainty >= least)

    def merit(self) -> int:
        required = {name for choice in REQUIRED[self.kind] for name in choice} | {"part_type"} & set(self.matches)
        if self.kind == "lifetimes":
            required -= {"part_type"}
        return sum(self.has(name) + self.has(name, Certainty.OURS) for name in required)


def shapes_of(titles: Sequence[Title], reading: Reading) -> dict[str, Shape]:
    """The header as each kind of table would see it."""
    shapes = {}
    for kind, names in COLUMNS.items():
        matches = matches_of(titles, kind, reading)
        constants: dict[str, Cell] = {
            name: value for name, value in reading.set.items() if name in names and name not in matches
        }
        shapes[kind] = Shape(kind, matches, constants)
    return shapes


def sure_shape(titles: Sequence[Title], reading: Reading) -> Shape | None:
    """A shape for which the header leaves no doubt."""
    shapes = shapes_of(titles, reading)
    # A record of usage may have the plan beside each day's hours.
    if not shapes["usage_plan"].missing(Certainty.USUAL) and shapes["usage"].missing(Certainty.USUAL):
        return shapes["usage_plan"]
    tests = shapes["tests"]
    has_serials = shapes["lifetimes"].has("serial", Certainty.WEAK)
    if heads_tests(titles, tests.matches, tests.constants, has_serials):
        return tests
    if grouped := matches_of_ranges(titles, shapes["lifetimes"].matches, reading):
        return shapes["lifetimes"]._replace(matches=grouped)
    if of_shop := matches_of_shop_findings(titles, shapes["events"].matches, shapes["events"].constants, reading):
        return shapes["events"]._replace(matches=of_shop)
    downtime = shapes["downtime"]
    is_log = not shapes["events"].missing(Certainty.USUAL) and not downtime.has("end")
    if not is_log and heads_downtime(titles, downtime.matches, downtime.constants, reading, has_serials):
        return downtime
    installations = shapes["installations"]
    if not installations.missing() and any(installations.has(name, Certainty.MAPPED) for name in _ON_AND_OFF):
        return installations
    usual = [shapes[kind] for kind in ("events", "lifetimes", "wear")]
    usual = [each for each in usual if each.matches and not each.missing(Certainty.USUAL)]
    if usual := [each for each in usual if each.kind != "wear" or each.has("part_type")]:
        return max(usual, key=Shape.merit)
    if not installations.missing() and installations.matches:
        return installations
    # A table that says whether units failed is no usage table, whatever else it holds.
    if shapes["usage"].matches and not shapes["usage"].missing(Certainty.USUAL):
        return shapes["usage"]
    if heads_hours_by_reason(downtime.matches, downtime.constants):
        return downtime
    return shapes["parts"] if _is_catalogue(shapes) else None


def likely_shape(titles: Sequence[Title], reading: Reading) -> Shape | None:
    """A shape that rests on weak headers, or on what a header implies."""
    return next((shape for shape in _likely_shapes(titles, reading) if shape.matches), None)


_ON_AND_OFF = ("install_date", "removal_date", "install_meter", "removal_meter")


def _likely_shapes(titles: Sequence[Title], reading: Reading) -> Iterator[Shape]:
    shapes = shapes_of(titles, reading)
    lifetimes, events = shapes["lifetimes"], shapes["events"]
    yield from (shapes[kind] for kind in ("events", "lifetimes", "wear", "usage") if not shapes[kind].missing())
    if (stays := shapes["installations"]).missing() in ([], [("failed",)]):
        if _implied(titles, stays, "removal_date", "event") == "failure":
            yield stays._replace(constants={**stays.constants, "failed": "failed"})
        return
    if events.missing() == [("event",)] and (event := _implied(titles, events, "date", "event")):
        yield events._replace(constants={**events.constants, "event": event})
    if _is_register(titles, stays, reading):
        yield stays if "failed" in stays.matches else stays._replace(constants={"failed": "working", **stays.constants})
    bounds = lifetimes._replace(matches=matches_of(titles, "lifetimes", reading, weak="bounds"))
    if bounds.has("age", Certainty.WEAK) and bounds.has("age_upper", Certainty.WEAK):
        yield bounds
    if "age" in lifetimes.matches and (_implied(titles, lifetimes, "age", "failed") or _stands_alone(titles, reading)):
        yield lifetimes
    yield from _likely_tests(shapes)
    describes_assets = shapes["assets"].has("asset") and any(factor_of(title, "assets", reading) for title in titles)
    # An asset has a serial and a date of manufacture too.
    named_by = ("lot", "count") if describes_assets else ("serial", "lot", "count")
    if _lists_stock(titles, shapes, reading, named_by):
        yield lifetimes._replace(constants={"failed": "working", **lifetimes.constants})
    if describes_assets:
        # Records with one column misnamed must not pass for a list of assets.
        marks = {"age", "failed", "event", "removal_date", "removal_meter"}
        if not any(marks & set(shapes[kind].matches) for kind in ("lifetimes", "events", "installations")):
            yield shapes["assets"]


def _is_register(titles: Sequence[Title], stays: Shape, reading: Reading) -> bool:
    """Units with their dates of installation, and no sign that any came off.

    Stays whose column of removals has an unknown header must not pass for that: every unit would seem to work still.
    """
    names_units = "asset" in stays.matches or "serial" in stays.matches
    if not names_units or "install_date" not in stays.matches or stays.has("removal_date", Certainty.WEAK):
        return False
    taken = {match.position for found in stays.matches.values() for match in found}
    others = [title for at, title in enumerate(titles) if at not in taken and not is_mapped(title, reading)]
    has_ages = "age" in matches_of(titles, "lifetimes", reading)
    return not has_ages and not any(title.holds == "dates" or looks_like(title, "failed") for title in others)


def _likely_tests(shapes: dict[str, Shape]) -> Iterator[Shape]:
    """A table that cannot be lifetimes or a log needs no values to show that it holds tests."""
    tests = shapes["tests"]
    is_dated = {"date", "made_date"} <= tests.matches.keys() and not shapes["events"].has("event")
    if not tests.missing() and (is_dated or (tests.has("tested") and "age" in tests.matches)):
        yield tests
    if is_dated and tests.missing() == [("tested",)] and tests.has("serial") and "failures" in tests.matches:
        yield tests._replace(constants={**tests.constants, "tested": 1})


def _lists_stock(titles: Sequence[Title], shapes: dict[str, Shape], reading: Reading, named_by: Sequence[str]) -> bool:
    """Units with their dates of manufacture, and nothing that tells of their ages or of what has happened to them."""
    lifetimes = shapes["lifetimes"]
    names_units = any(name in lifetimes.matches for name in named_by)
    marks = {"age", "date", "event", "install_date", "removal_date", "failure_mode"}
    is_marked = any(marks & set(shapes[kind].matches) for kind in ("lifetimes", "events", "installations"))
    taken = {match.position for found in lifetimes.matches.values() for match in found}
    others = [title for at, title in enumerate(titles) if at not in taken and not is_mapped(title, reading)]
    is_marked |= any(looks_like(title, name) for title in others for name in ("failures", "removal_date"))
    return "made_date" in lifetimes.matches and names_units and not is_marked and not shapes["tests"].has("tested")


def _implied(titles: Sequence[Title], shape: Shape, column: str, implied: str) -> str | None:
    """What the header of one column says of another, as "date of failure" does of the event."""
    if column not in shape.matches:
        return None
    return titles[max(shape.matches[column]).position].implies(implied)


def _stands_alone(titles: Sequence[Title], reading: Reading) -> bool:
    """One column of numbers, perhaps beside the numbers of its rows."""
    named = [title for title in titles if title.spellings]
    others = [title for title in named if title.spellings[0][0] not in ROW_NUMBERS or is_mapped(title, reading)]
    return len(others) == 1 and others[0].holds == "numbers"


def _is_catalogue(shapes: dict[str, Shape]) -> bool:
    """A part type and a setting, and nothing that marks records with a column misnamed."""
    parts = shapes["parts"]
    marks_records = any(shapes[kind].has(name) for kind in REQUIRED for name in ("age", "serial", "asset"))
    return parts.has("part_type") and bool(set(parts.matches) - {"part_type"}) and not marks_records
