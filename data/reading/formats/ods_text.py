"""The text that a cell of an ods file shows, without its comment."""

from collections.abc import Iterator
from xml.etree.ElementTree import Element

from .ods_styles import Font, Styles
from .rich_text import Look, Run, text_of

_TEXT = "{urn:oasis:names:tc:opendocument:xmlns:text:1.0}"
_BLANKS = {f"{_TEXT}s": " ", f"{_TEXT}tab": "\t", f"{_TEXT}line-break": "\n"}
_REMARKS = (f"{_TEXT}note", "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}annotation")


def is_plain(cell: Element) -> bool:
    """It holds nothing but paragraphs of bare text."""
    return all(child.tag == f"{_TEXT}p" and not len(child) for child in cell)


def shown_text(cell: Element, style: str | None, styles: Styles) -> str:
    """A cell's own font counts only among spans: a cell that is struck out as a whole is read like any other."""
    paragraphs = cell.findall(f"{_TEXT}p")
    has_spans = any(each.find(f".//{_TEXT}span") is not None for each in paragraphs)
    font = styles.font("table-cell", style, Font()) if has_spans else Font()
    runs: list[Run] = []
    for paragraph in paragraphs:
        if runs:
            runs.append(Run("\n", Look.PLAIN))
        runs += _runs(paragraph, font, styles)
    return text_of(runs).strip()


def _runs(element: Element, font: Font, styles: Styles) -> Iterator[Run]:
    if element.tag == f"{_TEXT}span":
        font = styles.font("text", element.get(f"{_TEXT}style-name"), font)
    look = font.look
    yield Run(_BLANKS.get(element.tag) or element.text or "", look)
    for child in element:
        if child.tag not in _REMARKS:
            yield from _runs(child, font, styles)
        yield Run(child.tail or "", look)
