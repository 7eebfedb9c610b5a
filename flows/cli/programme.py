"""How the command `programme` shows its offer."""

from collections.abc import Iterator

from fleetlife.data.language.numbers import percent
from fleetlife.flows import terminal
from fleetlife.flows.extension import rule
from fleetlife.flows.programme.offer import Offer
from fleetlife.flows.programme.plan import Plan

#: A programme with less chance than this gets a warning.
_EVEN_CHANCE = 0.5


def show_offer(offer: Offer, style: str, entry_id: int | None = None) -> None:
    """`entry_id` is that of the entry which has started it. Beside data, the sentences go to standard error."""
    tell = terminal.show if style == "table" else terminal.say
    for sentence in _sentences(offer):
        tell(terminal.inert(sentence))
    if style == "json":
        _print_json(offer, entry_id)
    elif style == "csv":
        plans = [offer.plan, *(plan for plan in offer.compared if plan is not offer.plan)]
        rows = [{**_figures(plan), "serials": "; ".join(plan.serials)} for plan in plans]
        terminal.print_rows(list(rows[0]), [list(row.values()) for row in rows], style)
    elif offer.plan.leaders:
        _print_tables(offer)


def _figures(plan: Plan) -> dict[str, object]:
    return {
        "leaders": plan.leaders,
        "run_to": plan.course.run_to,
        "allowed_failures": plan.course.allowed_failures,
        "chance": plan.chance,
        "chance_is_a_guess": plan.is_a_guess,
        "expected_failures": plan.expected_failures,
        "reserve": plan.reserve,
        "end_date": plan.end_date and plan.end_date.isoformat(),
    }


def _print_json(offer: Offer, entry_id: int | None) -> None:
    plan = offer.plan
    answer = {
        "part_type": plan.course.part.part_type,
        "target": offer.target,
        **_figures(plan),
        "serials": plan.serials,
        "levels": {level: leaders for level, leaders in plan.by_level.items() if level},
        "options": [_figures(each) for each in offer.compared],
        "entry_id": entry_id,
    }
    terminal.print_json(answer)


def _print_tables(offer: Offer) -> None:
    if len(offer.compared) > 1:
        print()
        columns = ["failures allowed", "leaders", "chance of passing", "failures expected", "end date"]
        terminal.print_aligned(columns, [_compared(plan) for plan in offer.compared], [True] * 4 + [False])
    if units := offer.plan.units:
        print()
        filled: dict[str, list[object]] = {
            "serial": [unit.serial for unit in units],
            "asset": [unit.asset for unit in units],
            "lot": [unit.lot for unit in units],
            "level": [unit.level for unit in units],
            "units": [unit.quantity if unit.serial is None else None for unit in units],
            "age": [unit.age for unit in units],
            "gets there on": [unit.arrives for unit in units],
            "authorised": ["already" if unit.is_sent else None for unit in units],
        }
        shown = {name: cells for name, cells in filled.items() if any(cell is not None for cell in cells)}
        terminal.print_rows(list(shown), zip(*shown.values(), strict=True), "table")


def _compared(plan: Plan) -> list[str]:
    return [
        str(plan.course.allowed_failures),
        str(plan.leaders),
        "" if plan.chance is None else percent(plan.chance),
        "" if plan.expected_failures is None else f"{plan.expected_failures:.1f}",
        str(plan.end_date or "not known"),
    ]


def _sentences(offer: Offer) -> Iterator[str]:
    plan, course, part = offer.plan, offer.plan.course, offer.plan.course.part
    goal, run_to = f"{offer.target:.12g} {part.unit} for {part.part_type}", f"{course.run_to:.12g} {part.unit}"
    if not plan.leaders:
        yield f"The records support {goal} already. It needs no programme."
        return
    if offer.running and offer.is_rest_of_it:
        yield f"This is what is left of programme {offer.running.entry_id}."
    elif offer.running:
        yield f"Programme {offer.running.entry_id} is running on other terms."
    may_fail = f"At most {course.allowed_failures} of them may" if course.allowed_failures else "None may"
    units = f"{plan.leaders} more unit{'s' * (plan.leaders > 1)}"
    if part.clock == "calendar" and part.hides_failures:
        yield f"To earn {goal}, test {units} at an age of {run_to}. {may_fail} fail."
    else:
        yield f"To earn {goal}, run {units} from {course.resource:.12g} to {run_to}. {may_fail} fail on the way."
        if part.hides_failures or rule.detection_of(part) < 1:
            yield f"Failures are hidden, so each must pass a check at {run_to}."
    if levels := [f"{level}: {leaders}" for level, leaders in plan.by_level.items() if level]:
        yield f"Each level needs leaders of its own. {'; '.join(levels)}."
    if plan.not_in_service:
        yield f"Too few units in service can get there, so {plan.not_in_service} must come from a rig or from stock."
    if any(unit.meets_a_lapse for unit in plan.units):
        yield "The present resource lapses before all get there, which would end the programme. Renew it in time."
    yield from _prospects(plan)


def _prospects(plan: Plan) -> Iterator[str]:
    if plan.chance is None:
        yield "The records hold no service, so they do not tell the chance of passing."
        return
    yield f"The chance of passing is {percent(plan.chance)}. Failures to expect: {plan.expected_failures:.1f}."
    if plan.is_a_guess:
        yield "That is a guess: too few units have failed to show whether they age. If they do, the chance is lower."
    if plan.chance < _EVEN_CHANCE:
        yield "It is more likely to fail than to pass. A nearer target has a better chance."
    if plan.reserve:
        yield f"Some will fail before they reach the resource, so keep about {plan.reserve} more as substitutes."
