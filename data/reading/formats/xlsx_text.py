"""The rich text of an xlsx file: strings whose runs have fonts of their own."""

from typing import IO, NamedTuple
from xml.etree.ElementTree import Element

from defusedxml.ElementTree import iterparse

from .rich_text import Look, Run, text_of


class StoredRun(NamedTuple):
    text: str
    #: None where the run has the font of its cell.
    look: Look | None


def shared_rich_texts(member: IO[bytes]) -> dict[int, list[StoredRun]]:
    """The shared strings that have runs, by their number."""
    texts = {}
    number = 0
    for _, element in iterparse(member):
        if element.tag.rpartition("}")[2] == "si":
            if runs := stored_runs(element):
                texts[number] = runs
            number += 1
            element.clear()
    return texts


def stored_runs(string: Element) -> list[StoredRun]:
    """Empty for a plain string."""
    runs = []
    for run in string.iterfind("{*}r"):
        font = run.find("{*}rPr")
        runs.append(StoredRun(run.findtext("{*}t", ""), None if font is None else look_of(font)))
    if runs and (opening := string.findtext("{*}t")):
        runs.insert(0, StoredRun(opening, None))
    return runs


def corrected_text(stored: list[StoredRun], cell_look: Look) -> str | None:
    """None where every run is plain, so that the bare text is right."""
    runs = [Run(run.text, run.look or cell_look) for run in stored]
    return None if all(run.look is Look.PLAIN for run in runs) else text_of(runs)


def look_of(font: Element) -> Look:
    values = {each.tag.rpartition("}")[2]: each.get("val", "true") for each in font}
    return Look.of(
        is_struck=values.get("strike") in ("1", "true"),
        is_raised=values.get("vertAlign") == "superscript",
        is_lowered=values.get("vertAlign") == "subscript",
    )
