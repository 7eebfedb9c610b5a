"""Why a header cannot be used, with the settings that would mend it."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from fleetlife.data.errors import EmptyError, NoTableError, Remedy, UnreadableError
from fleetlife.data.language import N_, say
from fleetlife.data.reading.listing import either
from fleetlife.data.reading.vocabulary import WORDS, plain
from fleetlife.data.settings.reading import Reading

from .clocks import clock_of
from .downtime import says_downtime
from .guessing import Guesses, by_values, guess_columns
from .lookalikes import holds_zeros_and_ones, looks_like, names_survivors
from .matching import Certainty, is_mapped
from .shapes import REQUIRED, Shape, shapes_of
from .titles import Title

#: For a column that a table may do without: a value for every row, and what else it might be.
_FOR_EVERY_ROW = {
    "failed": ("failed", N_('Every row is a failure. If all are still working, write "working".')),
    "event": (
        "repair",
        N_(
            'Choose the event: "repair" for failures that were mended in place, "failure" for those that a logged '
            'replacement or install follows, or "replacement" for units that were changed.'
        ),
    ),
    "reason": ("repair", N_('Every row is a repair. Or write "check", "service" or "waiting".')),
    "asset": ("the asset", N_("Every row concerns one asset: name it.")),
    "part_type": ("the part", N_("Every row concerns one part type: name it.")),
}
_SINCE = {
    "overhaul": N_("{header!r} (since overhaul)"),
    "installation": N_("{header!r} (since installation)"),
    "new": N_("{header!r} (since new)"),
}


def ask_which_clock(line: int, titles: Sequence[Title], shape: Shape, reading: Reading) -> None:
    """Refuse a table with several clocks, unless the settings or our own name say which is the age."""
    name = "entry_age" if shape.kind == "installations" else "age"
    found = shape.matches.get(name)
    if not found or max(found).certainty >= Certainty.OURS:
        return
    clocks = {title.text: clock_of(title) for title in titles if not is_mapped(title, reading)}
    at_install = shape.kind not in ("lifetimes", "tests", "wear")
    rivals = {text: clock for text, clock in clocks.items() if clock and (at_install or not clock.at_install)}
    if shape.kind == "installations":
        rivals = {text: clock for text, clock in rivals.items() if clock.at_install}
    plain_ages = [titles[match.position].text for match in found if not clocks.get(titles[match.position].text)]
    if rivals and len({clock.since for clock in rivals.values()}) + bool(plain_ages) > 1:
        choices = [*sorted(rivals, key=lambda text: (rivals[text].rank, rivals[text].in_cycles)), *plain_ages]
        described = [say(_SINCE[rivals[text].since], header=text) if text in rivals else repr(text) for text in choices]
        raise UnreadableError(
            say(
                "line {line}: it has several clocks: {clocks}. Which is meant as the unit's age? "
                'Say so under [columns], as in "{header}" = "{name}". Take the one that starts again when a unit '
                "is made as new",
                line=line,
                clocks=described,
                header=choices[0],
                name=name,
            ),
            Remedy(columns={choices[0]: name}, remarks=(say("Choose the clock: {clocks}.", clocks=either(described)),)),
        )


def rivals(line: int, name: str, titles: Sequence[Title], certainty: Certainty) -> UnreadableError:
    first, second = titles[0].text, titles[1].text
    facts = {"line": line, "first": first, "second": second, "name": name}
    if first == second:
        return UnreadableError(
            say(
                "line {line}: both {first!r} and {second!r} could be the column {name}. Rename one in the file", **facts
            )
        )
    if certainty is Certainty.MAPPED:
        return UnreadableError(
            say(
                "line {line}: both {first!r} and {second!r} could be the column {name}, as the settings map both to "
                'it. Map one to "ignore" for this file',
                **facts,
            ),
            Remedy(columns={first: name, second: "ignore"}, remarks=(say("Or the other way round."),)),
        )
    return UnreadableError(
        say(
            "line {line}: both {first!r} and {second!r} could be the column {name}. "
            'Rename one, or say which under [columns]: "{first}" = "{name}"',
            **facts,
        ),
        Remedy(columns={first: name}, remarks=(say("Choose the {name}: {first!r} or {second!r}.", **facts),)),
    )


class _Attempt(NamedTuple):
    """A header as one kind of table, with a guess at each column that it lacks."""

    shape: Shape
    lacks: list[str]
    #: Header to our column.
    guesses: dict[str, str]
    #: Our column to the headers that could be it, where none of them can be chosen.
    undecided: dict[str, list[str]]
    merit: float


def no_header(candidates: Sequence[tuple[int, list[Title]]], reading: Reading) -> UnreadableError:
    """`candidates` are the rows that could have been the header, each with its line."""
    if not candidates:
        return EmptyError(say("it is empty"))
    line, titles = max(candidates, key=lambda each: _promise(each[1], reading))
    known, listed = _known_columns(titles, reading), repr(" | ".join(each.text for each in titles if each.text)[:200])
    if not known and not _heads_data(titles):
        cause = say("no known header in its first rows; the first reads {header}", header=listed)
        if any(each.holds == "numbers" for each in titles):
            return NoTableError(". ".join([cause, say("If it holds records, give it a header row")]))
        return NoTableError(cause)

    shapes = shapes_of(titles, reading)
    ask_which_clock(line, titles, shapes["lifetimes"], reading)
    if _looks_wide(titles, shapes["wear"]):
        remedy = Remedy(
            options={"layout": "wide"}, remarks=(say("The first column is the age, and each other a unit's wear."),)
        )
        cause = say(
            "line {line}: the header {header} names an age, and no other column of ours. "
            'If it is wear with a column for each unit, set layout = "wide" for this file',
            line=line,
            header=listed,
        )
        return NoTableError(cause, remedy)
    kinds = [kind for kind in REQUIRED if _may_be(shapes[kind], titles)]
    best = max((_attempt(titles, shapes[kind], reading) for kind in kinds), key=lambda attempt: attempt.merit)
    facts = {"line": line, "header": listed, "kind": best.shape.kind, "columns": best.lacks}
    if not known and _is_blind(best, titles):
        cause = say(
            "line {line}: no known header; it reads {header}. I cannot tell what its columns are. "
            "If it holds records, map its headers under [columns] in the settings",
            **facts,
        )
        return NoTableError(cause)
    if known:
        cause = say("line {line}: the header {header} is nearest to a table of {kind}, but lacks {columns}", **facts)
    else:
        cause = say("line {line}: no known header; it reads {header}. A table of {kind} needs {columns}", **facts)
    advice, mending = _advice(best)
    if mending:
        mending = _with_statuses(mending, titles)
    elif "install_date" in shapes["installations"].matches and sum(each.holds == "dates" for each in titles) == 1:
        advice.append(say('If it is a register of installed units, map the column that names each to "asset"'))
    elif best.shape.kind == "lifetimes" and {"date", "asset"} <= shapes["events"].matches.keys():
        advice.append(say('If each row is a breakdown on its date, set = {{ event = "repair" }} makes it a log'))
    return (UnreadableError if known > 1 else NoTableError)(". ".join([cause, *advice]), mending)


def _promise(titles: Sequence[Title], reading: Reading) -> tuple[int, int]:
    return _known_columns(titles, reading), _heads_data(titles) * sum(bool(title.text) for title in titles)


def _known_columns(titles: Sequence[Title], reading: Reading) -> int:
    return max(len(shape.matches) for shape in shapes_of(titles, reading).values() if _may_be(shape, titles))


def _may_be(shape: Shape, titles: Sequence[Title]) -> bool:
    """Tests, plans and downtime share most headers with other kinds, so each is guessed only from a word of its own."""
    if shape.kind == "usage_plan":
        return shape.has("planned_hours") or shape.has("planned_cycles")
    if shape.kind == "downtime":
        return says_downtime(titles)
    return shape.kind != "tests" or shape.has("tested")


def _heads_data(titles: Sequence[Title]) -> bool:
    """Words, with numbers or dates under some of them and nothing to their right."""
    named = [title for title in titles if title.text]
    are_words = all(any(map(str.isalpha, title.text)) or title.text in "#№" for title in named)
    return are_words and any(title.holds in ("numbers", "dates") for title in named)


def _looks_wide(titles: Sequence[Title], wear: Shape) -> bool:
    others = [title for title in titles[1:] if title.text]
    return (
        set(wear.matches) == {"age"}
        and len(others) > 2
        and all(title.holds == "numbers" for title in others)
        and not any(looks_like(title, "failed") or looks_like(title, "count") for title in others)
        and not by_values(others, "failed")
    )


def _attempt(titles: Sequence[Title], shape: Shape, reading: Reading) -> _Attempt:
    if "event" in shape.matches:
        words = titles[max(shape.matches["event"]).position].filled
        if sum(plain(str(word)) in WORDS["event"] for word in words) < 0.9 * len(words):
            shape = shape._replace(matches={name: found for name, found in shape.matches.items() if name != "event"})
    taken = {match.position for found in shape.matches.values() for match in found}
    spare = [
        title for at, title in enumerate(titles) if title.text and at not in taken and not is_mapped(title, reading)
    ]
    missing = shape.missing()
    guessed = guess_columns(spare, missing)
    only_weak = len(shape.missing(Certainty.USUAL)) - len(missing)
    merit = 0.1 * len(shape.matches) - len(missing) - 0.25 * only_weak
    merit += sum(_worth(choice, guessed) for choice in missing)
    return _Attempt(shape, [either(choice) for choice in missing], guessed.columns, guessed.undecided, merit)


def _worth(choice: tuple[str, ...], guessed: Guesses) -> float:
    """How much it speaks for a kind of table that one of these missing columns was, or was not, found."""
    if not guessed.by_header.isdisjoint(choice):
        return 0.5
    if not set(choice).isdisjoint(guessed.columns.values()):
        return -0.5
    if choice[0] in _FOR_EVERY_ROW:
        return -1.5
    return -4 if set(choice).isdisjoint(guessed.undecided) else -2


def _is_blind(attempt: _Attempt, titles: Sequence[Title]) -> bool:
    """Almost any sheet has a date and a number. Only ages beside a status can be told by their values alone."""
    unnamed = [title for title in titles if (name := attempt.guesses.get(title.text)) and not looks_like(title, name)]
    if attempt.shape.kind == "lifetimes":
        return "failed" not in attempt.guesses.values() and "age" not in attempt.guesses.values()
    return len(unnamed) + len(attempt.undecided) > 1


def _advice(attempt: _Attempt) -> tuple[list[str], Remedy | None]:
    """Sentences without their full stops, and the settings that they speak of."""
    unmet = [choice[0] for choice in attempt.shape.missing() if set(choice).isdisjoint(attempt.guesses.values())]
    # Many logs are of one part type, whatever words their other columns hold.
    if undecided := {name: headers for name, headers in attempt.undecided.items() if name != "part_type"}:
        doubts = [
            say(
                "I cannot tell which column is the {name}: perhaps {headers}", name=name, headers=either(map(repr, its))
            )
            for name, its in ((name, headers[:5]) for name, headers in undecided.items())
        ]
        return [*doubts, say("Map the right one under [columns] in the settings")], None
    if absent := [name for name in unmet if name not in _FOR_EVERY_ROW]:
        none = say(
            "I cannot tell which column is the {columns}, as none looks like it. "
            "Map it under [columns] in the settings, or add it to the file",
            columns=either(absent),
        )
        return [none], None
    constants = {name: _FOR_EVERY_ROW[name][0] for name in unmet}
    advice, remarks = [], [say(_FOR_EVERY_ROW[name][1]) for name in unmet]
    if constants:
        remarks.append(say("If a column tells this row by row, map that column instead."))
    if attempt.guesses:
        mapped = ", ".join(f'"{header}" = "{name}"' for header, name in attempt.guesses.items())
        advice.append(say("Map your headers under [columns] in the settings, perhaps {mapped}", mapped=mapped))
        remarks.insert(0, say("These columns are guesses: check each."))
    if constants:
        given = ", ".join(f'{name} = "{value}"' for name, value in constants.items())
        advice.append(
            say("If one value holds for every row, give it for this file, as in set = {{ {given} }}", given=given)
        )
    if "event" in constants:
        advice.append(say(_FOR_EVERY_ROW["event"][1]).rstrip("."))
    return advice, Remedy(columns=attempt.guesses, constants=constants, remarks=tuple(remarks))


def _with_statuses(remedy: Remedy, titles: Sequence[Title]) -> Remedy:
    """Under a header such as "suspended", a guessed status is 1 for the units that did not fail."""
    for title in titles:
        if remedy.columns.get(title.text) == "failed" and holds_zeros_and_ones(title):
            if names_survivors(title):
                remedy = replace(remedy, values={title.text: {"0": "failed", "1": "working"}})
            remark = say("Check the words of {header!r}: they may be the other way round.", header=title.text)
            return replace(remedy, remarks=(*remedy.remarks, remark))
    return remedy
