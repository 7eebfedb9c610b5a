"""The styles of an ods file, as far as they change what a cell means."""

from typing import NamedTuple
from xml.etree.ElementTree import Element

from .rich_text import Look

_STYLE = "{urn:oasis:names:tc:opendocument:xmlns:style:1.0}"


class Font(NamedTuple):
    """As the attributes text-position and text-line-through-style have it."""

    position: str = "0%"
    line_through: str = "none"

    @property
    def look(self) -> Look:
        shift = self.position.partition(" ")[0]  # super, sub or a percentage; the size of the font may follow
        is_lowered = shift == "sub" or shift.startswith("-")
        is_raised = not is_lowered and bool(shift.strip("0.%"))
        return Look.of(is_struck=self.line_through != "none", is_raised=is_raised, is_lowered=is_lowered)


class Styles:
    def __init__(self) -> None:
        #: By family and name.
        self._styles: dict[tuple[str | None, str | None], Element] = {}

    def add(self, section: Element) -> None:
        """Take in the styles of a section such as office:automatic-styles."""
        for style in section.iterfind(f"{_STYLE}style"):
            self._styles[style.get(f"{_STYLE}family"), style.get(f"{_STYLE}name")] = style

    def font(self, family: str, name: str | None, around: Font) -> Font:
        """What the style does not say stays as it is `around` it."""
        font = around
        for style in reversed(self._with_parents(family, name)):
            for properties in style.iterfind(f"{_STYLE}text-properties"):
                font = Font(
                    position=properties.get(f"{_STYLE}text-position", font.position),
                    line_through=properties.get(f"{_STYLE}text-line-through-style", font.line_through),
                )
        return font

    def _with_parents(self, family: str, name: str | None) -> list[Element]:
        styles: list[Element] = []
        while (style := self._styles.get((family, name))) is not None and style not in styles:
            styles.append(style)
            name = style.get(f"{_STYLE}parent-style-name")
        return styles
