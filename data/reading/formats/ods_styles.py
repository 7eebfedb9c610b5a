"""The styles of an ods file, as far as they change what a cell means."""

from typing import NamedTuple
from xml.etree.ElementTree import Element

from .rich_text import Look

_STYLE = "{urn:oasis:names:tc:opendocument:xmlns:style:1.0}"
_NUMBER = "{urn:oasis:names:tc:opendocument:xmlns:datastyle:1.0}"
_DATE_PARTS = {"year": "y", "month": "mmm", "day": "d", "hours": "h", "minutes": "mm", "seconds": "s"}
#: No format code is longer.
_MOST_DIGITS = 255


class Font(NamedTuple):
    """`position` is as the attribute text-position has it."""

    position: str = "0%"
    is_struck: bool = False

    @property
    def look(self) -> Look:
        shift = self.position.partition(" ")[0]  # super, sub or a percentage; the size of the font may follow
        is_lowered = shift == "sub" or shift.startswith("-")
        is_raised = not is_lowered and bool(shift.strip("0.%"))
        return Look.of(is_struck=self.is_struck, is_raised=is_raised, is_lowered=is_lowered)


class Styles:
    def __init__(self) -> None:
        #: By family and name.
        self._styles: dict[tuple[str | None, str | None], Element] = {}
        self._data_styles: dict[str | None, Element] = {}
        self._codes: dict[str | None, str] = {}

    def add(self, section: Element) -> None:
        """Take in the styles of a section such as office:automatic-styles."""
        for style in section.iterfind(f"{_STYLE}style"):
            self._styles[style.get(f"{_STYLE}family"), style.get(f"{_STYLE}name")] = style
        for style in section.iterfind(f"{_NUMBER}*"):
            self._data_styles[style.get(f"{_STYLE}name")] = style

    def format_code(self, cell_style: str | None) -> str:
        """A code in Excel's notation that means the same as the cell's data style. Empty if it has none."""
        if cell_style not in self._codes:
            names = (style.get(f"{_STYLE}data-style-name") for style in self._with_parents("table-cell", cell_style))
            data_style = self._data_styles.get(next(filter(None, names), ""))
            self._codes[cell_style] = "" if data_style is None else self._code_with_sections(data_style)
        return self._codes[cell_style]

    def font(self, family: str, name: str | None, around: Font) -> Font:
        """What the style does not say stays as it is `around` it."""
        font = around
        for style in reversed(self._with_parents(family, name)):
            for properties in style.iterfind(f"{_STYLE}text-properties"):
                # LibreOffice may give either of these attributes without the other.
                line = {properties.get(f"{_STYLE}text-line-through-{each}") for each in ("style", "type")} - {None}
                font = Font(
                    position=properties.get(f"{_STYLE}text-position", font.position),
                    is_struck="none" not in line if line else font.is_struck,
                )
        return font

    def _code_with_sections(self, data_style: Element) -> str:
        sections = []
        for choice in data_style.iterfind(f"{_STYLE}map"):
            condition = choice.get(f"{_STYLE}condition", "").removeprefix("value()").replace("!=", "<>").strip()
            if (chosen := self._data_styles.get(choice.get(f"{_STYLE}apply-style-name"))) is not None:
                sections.append(f"[{condition}]{_section_code(chosen)}")
        return ";".join([*sections, _section_code(data_style)])

    def _with_parents(self, family: str, name: str | None) -> list[Element]:
        styles: list[Element] = []
        while (style := self._styles.get((family, name))) is not None and style not in styles:
            styles.append(style)
            name = style.get(f"{_STYLE}parent-style-name")
        return styles


def _section_code(data_style: Element) -> str:
    if data_style.tag == f"{_NUMBER}text-style":
        return "@"
    if data_style.tag == f"{_NUMBER}time-style":
        return "[h]:mm" if data_style.get(f"{_NUMBER}truncate-on-overflow") == "false" else "h:mm"
    if data_style.tag == f"{_NUMBER}date-style":
        return " ".join(_DATE_PARTS.get(part.tag.removeprefix(_NUMBER), "") for part in data_style)
    number = data_style.find(f"{_NUMBER}number")
    if data_style.tag != f"{_NUMBER}number-style" or number is None:
        return "General"
    is_whole = number.get(f"{_NUMBER}decimal-places", "0") == "0" and number.get(f"{_NUMBER}grouping") != "true"
    digits = min(int(number.get(f"{_NUMBER}min-integer-digits", 1)), _MOST_DIGITS)
    return "0" * digits if is_whole else "General"
