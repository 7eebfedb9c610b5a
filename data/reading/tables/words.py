"""The words of a table: events, whether a unit failed, and rows that the settings say to ignore."""

import re
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from fleetlife.data.errors import Remedy, UnreadableError
from fleetlife.data.language import say
from fleetlife.data.reading.cell import as_text
from fleetlife.data.reading.headers.matching import Certainty
from fleetlife.data.reading.vocabulary import WORDS, plain, reason_named
from fleetlife.data.settings.reading import Reading
from fleetlife.models.numerics.arrays import Mask

from .grid import Grid
from .typed_columns import TypedColumns

#: Headers under which yes means that the unit did not fail.
_INVERTED = {plain(word) for word in ("censored", "censor", "suspended", "цензурировано", "цензуровано")}
#: Headers under which programs disagree on what 1 means.
_TWO_FACED = _INVERTED | {plain(word) for word in ("status", "state", "статус", "состояние", "стан")}
_STATES = {
    **dict.fromkeys(("failed", "failure", "unscheduled_removal", "fault_confirmed"), "failed"),
    **dict.fromkeys(("working", "removal", "no_fault"), "working"),
}
_ANSWERS = {**WORDS["answer"], "1": "yes", "0": "no"}
_WORD_COLUMNS = {"failed", "event", "in_service", "reason"}


def ignored_rows(grid: Grid, reading: Reading) -> Mask:
    """A word mapped for all columns is sought in those of words and names, or else wherever the status may be."""
    header, ignored = grid.header, np.zeros(len(grid.lines), bool)
    names = {position: name for name, position in header.columns.items()}
    has_words = not _WORD_COLUMNS.isdisjoint(header.columns)
    for position, (title, column) in enumerate(zip(header.titles, grid.columns, strict=False)):
        name, words = names.get(position), dict(reading.values.get("", {}))
        if name in ("part_type", "asset") or (name is None and not has_words):
            words = {word: meaning for word, meaning in words.items() if any(map(str.isalpha, word))}
        elif name not in _WORD_COLUMNS:
            words = {}
        for scope in filter(None, (name, title.text)):
            words |= reading.values.get(plain(scope), {})
        if "ignore" in words.values():
            ignored |= column.where([words.get(plain(str(value))) == "ignore" for value in column.values])
    return ignored


def events(cells: TypedColumns) -> NDArray[np.object_]:
    """None for a row that is rejected."""
    meanings = [WORDS["event"].get(word) for word, _ in _words(cells, "event")]
    _reject_unknown(cells, "event", meanings, say('an event, such as "failure", or to "ignore"'))
    return cells.column("event").spread(meanings, np.object_)


def reasons(cells: TypedColumns) -> NDArray[np.object_]:
    """Of downtime. None for a row that is rejected."""
    meanings = [reason_named(word) for word, _ in _words(cells, "reason")]
    _reject_unknown(cells, "reason", meanings, say('"check", "service", "repair", "waiting" or "ignore"'))
    return cells.column("reason").spread(meanings, np.object_)


def marked_as(cells: TypedColumns, name: str, *meanings: str) -> Mask:
    """The rows whose word in this column means one of these events, or "ignore"."""
    is_meant = [WORDS["event"].get(word) in meanings or word in map(plain, meanings) for word, _ in _words(cells, name)]
    return cells.column(name).where(is_meant)


def answers(cells: TypedColumns, name: str, *, blank: bool) -> Mask:
    known = {**_ANSWERS, "": "yes" if blank else "no"}
    meanings = [known.get(word) for word, _ in _words(cells, name)]
    _reject_unknown(cells, name, meanings, say('"yes" or "no"'))
    return cells.column(name).where([meaning == "yes" for meaning in meanings])


def results(cells: TypedColumns, name: str) -> Mask | None:
    """Whether each row failed, if the column says so in words. None if it has none of our words."""
    meanings = [WORDS["state"].get(word) for word, _ in _words(cells, name)]
    if not any(meanings):
        return None
    _reject_unknown(cells, name, meanings, say('"failed", "working" or "ignore"'))
    return cells.column(name).where([meaning == "failed" for meaning in meanings])


def failed_checks(cells: TypedColumns, is_check: Mask) -> Mask:
    """In a log with a column for the result. One that says nothing of passing or failing, such as "closed", is none."""
    column, words = cells.column("failed"), _words(cells, "failed")
    is_settled = cells.grid.header.certainty["failed"] >= Certainty.OURS
    of_checks = [words[code] for code in np.unique(column.codes[is_check])]
    if not is_settled and {_ANSWERS.get(word) for word, _ in of_checks} >= {"yes", "no"}:
        value = column.cell(int(is_check.argmax()))
        raise _either_way(cells, cells.header_of("failed"), value=as_text(value), one_is_working=False)
    known = {**WORDS["state"], plain("found_failed"): "failed"}
    if is_settled:
        known |= {word: "failed" if answer == "yes" else "working" for word, answer in _ANSWERS.items()}
    if any(word in known for word, _ in of_checks):
        meanings = [known.get(word) if word else "working" for word, _ in words]
        _reject_unknown(cells, "failed", meanings, say('"failed", "working" or "ignore"'), excused=~is_check)
    return is_check & column.where([known.get(word) == "failed" for word, _ in words])


def states(cells: TypedColumns, *, may_be_blank: Mask | None = None) -> NDArray[np.object_]:
    """`failed` or `working`, and `unknown` for a row that is rejected. A blank that is allowed means working."""
    column, words = cells.column("failed"), _words(cells, "failed")
    meanings = _meanings(cells, words)
    is_blank = column.where([not word for word, _ in words])
    excused = is_blank & (False if may_be_blank is None else may_be_blank)
    found = column.spread([meaning or "unknown" for meaning in meanings], np.object_)
    _refuse_telling_blanks(cells, is_blank & ~excused & cells.sound_rows(), set(meanings) - {None})
    _reject_unknown(cells, "failed", meanings, say('"failed", "working" or "ignore"'), excused)
    found[excused] = "working"
    return found


def _meanings(cells: TypedColumns, words: list[tuple[str, bool]]) -> list[str | None]:
    header = cells.header_of("failed")
    stem = plain(re.sub(r"[(\[].*", "", header))
    certainty = cells.grid.header.certainty.get("failed", Certainty.MAPPED)
    is_settled = certainty is Certainty.MAPPED or (stem not in _TWO_FACED and certainty > Certainty.WEAK)
    uses_t_and_f = any(word == plain("t") for word, _ in words)
    meanings: list[str | None] = []
    for (word, is_mapped), value in zip(words, cells.column("failed").values, strict=True):
        answer = "no" if word == plain("f") and (uses_t_and_f or stem in _INVERTED) else WORDS["answer"].get(word)
        is_install = WORDS["event"].get(word) == "install"
        if is_install and cells.grid.header.kind == "lifetimes" and cells.reading.layout != "history":
            raise UnreadableError(
                say(
                    "line {line}: {value!r} belongs in an event log, "
                    "which needs the columns date, asset, part_type and event. If it means that the unit is still in "
                    'service, write "{text}" = "working" under [values."{header}"]',
                    line=cells.line_of("failed", value),
                    value=value,
                    text=str(value),
                    header=header,
                ),
                Remedy(
                    values={header: {str(value): "working"}},
                    remarks=(say("{value!r} is taken as still in service.", value=value),),
                ),
            )
        if not (is_mapped or is_settled) and (word in ("0", "1") or (answer and stem not in _INVERTED)):
            raise _either_way(cells, header, value=as_text(value), one_is_working=stem in _INVERTED)
        if word in ("0", "1"):
            meanings.append("failed" if word == "1" else "working")
        elif answer:
            meanings.append("failed" if (answer == "yes") != (stem in _INVERTED and not is_mapped) else "working")
        elif is_install:
            meanings.append("working")
        else:
            meanings.append(_STATES.get(WORDS["state"].get(word) or WORDS["event"].get(word) or ""))
    return meanings


def _either_way(cells: TypedColumns, header: str, value: str, one_is_working: bool) -> UnreadableError:
    yes, no = ("working", "failed") if one_is_working else ("failed", "working")
    written = {as_text(each): _ANSWERS.get(plain(str(each))) for each in cells.column("failed").values}
    words: dict[str, str] = {text: yes if answer == "yes" else no for text, answer in written.items() if answer}
    example = [f'"{text}" = "{meaning}"' for text, meaning in words.items()]
    return UnreadableError(
        say(
            "line {line}: {value!r} under {header!r} may mean failed or still working. "
            'Say which in the settings: under [values."{header}"] write {example:and}, or the other way round',
            line=cells.line_of("failed", value),
            value=value,
            header=header,
            example=example,
        ),
        Remedy(
            values={header: words},
            remarks=(say("Check the words of {header!r}: they may be the other way round.", header=header),),
        ),
    )


def _refuse_telling_blanks(cells: TypedColumns, is_blank: Mask, meanings: set[str | None]) -> None:
    """Where only failures are marked, or only survivors, rejecting the blanks would leave half of the evidence."""
    if is_blank.any() and len(meanings) == 1:
        [marked], header = meanings, cells.header_of("failed")
        other = "working" if marked == "failed" else "failed"
        raise UnreadableError(
            say(
                "line {line}: {header!r} is empty here, and marks only units as {marked}. "
                'If an empty cell means {other}, say so under [values."{header}"]: "" = "{other}"',
                line=cells.grid.lines[is_blank.argmax()],
                header=header,
                marked=marked,
                other=other,
            ),
            Remedy(
                values={header: {"": other}},
                remarks=(say("An empty {header!r} is taken as {other}: check that.", header=header, other=other),),
            ),
        )


def _words(cells: TypedColumns, name: str) -> list[tuple[str, bool]]:
    """Each value in its plain spelling after [values], and whether [values] spoke."""
    renamed = cells.reading.values.get("", {}) | cells.renamed(name)
    words = (plain(str(value)) for value in cells.column(name).values)
    return [(plain(renamed[word]), True) if word in renamed else (word, False) for word in words]


def _reject_unknown(
    cells: TypedColumns, name: str, meanings: Sequence[str | None], choices: str, excused: Mask | None = None
) -> None:
    values, is_unknown = cells.column(name).values, np.array([meaning is None for meaning in meanings], dtype=bool)
    if unknown := [as_text(values[index]) for index in np.flatnonzero(is_unknown) if values[index] != ""]:
        cells.unknown_words[name] = unknown
    cells.reject_values(
        name,
        is_unknown,
        lambda value: say(
            "{name} is {value!r}, which is not known; map it under [values.{name}] to {choices}",
            name=name,
            value=value,
            choices=choices,
        ),
        excused,
    )
