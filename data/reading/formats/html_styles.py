"""As much of CSS as tells whether an element of a page is hidden, raised, lowered or struck out."""

import re
from collections.abc import Iterator
from typing import NamedTuple

#: A property with its value, both in lower case.
Style = dict[str, str]

_INHERITED = ("visibility", "font-size", "color")
_PROPERTIES = {
    *_INHERITED,
    *("display", "opacity", "mso-hide", "clip", "clip-path", "left", "text-indent"),
    *("vertical-align", "text-decoration", "text-decoration-line"),
}
_HIDDEN = {"display": "none"}
_RAISED = {"vertical-align": "super"}
_STRUCK = {"text-decoration": "line-through"}
_TAG_STYLES = {
    "sup": _RAISED,
    "sub": {"vertical-align": "sub"},
    **dict.fromkeys(("del", "s", "strike"), _STRUCK),
    **dict.fromkeys(("template", "script", "style"), _HIDDEN),
}
#: The usual meanings of classes, whose style sheet an export often lacks.
_CLASS_STYLES = {
    **dict.fromkeys(("sortkey", "sort-key", "sort_key", "hidden", "hide", "d-none", "is-hidden", "invisible"), _HIDDEN),
    **dict.fromkeys(("sr-only", "visually-hidden", "visuallyhidden", "screen-reader-text", "show-for-sr"), _HIDDEN),
    **dict.fromkeys(("sup", "footnote", "footnote-ref", "footnoteref", "fnref", "msofootnotereference"), _RAISED),
    **dict.fromkeys(("line-through", "strikethrough", "text-decoration-line-through"), _STRUCK),
}
_ZERO = re.compile(r"0+(?:\.0*)?(?:[a-z]+|%)?")
_FAR_LEFT = re.compile(r"-\d{3,}[a-z]*")
_CLIPPED_AWAY = re.compile(r"rect\((?:[01](?:px)?[\s,]*){4}\)|inset\((?:50|100)%\)")

_STYLE_SOURCES = re.compile(
    r"<!--.*?(?:-->|\Z)|<script\b.*?(?:</script|\Z)|(?P<link><link\b[^>]*stylesheet)"
    r"|<style\b(?P<attributes>[^>]*)>(?P<rules>.*?)(?:</style|\Z)",
    re.IGNORECASE | re.DOTALL,
)
_COMMENTS = re.compile(r"/\*.*?(?:\*/|\Z)|<!--|-->|<!\[CDATA\[|\]\]>", re.DOTALL)
_SIMPLE_SELECTOR = re.compile(r"(\*|[a-z][-\w]*)?((?:[.#][-\w]+)*)")
#: These style no text of the page at rest.
_PASSING_SELECTOR = re.compile(r"::|:(?:before|after|hover|focus|active|empty)\b")


class Element(NamedTuple):
    tag: str
    attributes: dict[str, str]
    #: Its classes and its id, as a selector writes them: .name and #name.
    names: frozenset[str]

    @classmethod
    def of(cls, tag: str, attributes: dict[str, str]) -> "Element":
        classes = [f".{name}" for name in attributes.get("class", "").lower().split()]
        ids = [f"#{name}" for name in attributes.get("id", "").lower().split()]
        return cls(tag, attributes, frozenset(classes + ids))


class _Step(NamedTuple):
    """What a selector asks of one element."""

    tag: str | None
    names: frozenset[str]
    #: It must be a child of the previous step's element, and not just lie within it.
    is_child: bool

    def matches(self, element: Element) -> bool:
        return self.tag in (None, element.tag) and self.names <= element.names


class _Rule(NamedTuple):
    steps: list[_Step]
    style: Style

    @property
    def specificity(self) -> tuple[int, int, int]:
        kinds = [name[0] for step in self.steps for name in step.names]
        return kinds.count("#"), kinds.count("."), sum(step.tag is not None for step in self.steps)


class StyleSheet:
    """The <style> blocks of a page, wherever they stand. Selectors may have tags, classes, ids and ancestors."""

    def __init__(self, page: str) -> None:
        self._rules: list[_Rule] = []
        #: The page has styles that cannot be known: in another file, or under a condition or an unusual selector.
        self.is_incomplete = False
        for source in _STYLE_SOURCES.finditer(page):
            if source["link"]:
                self.is_incomplete = True
            elif source["rules"] and not _is_for_print(source["attributes"].lower()):
                self._add_rules(_COMMENTS.sub(" ", source["rules"]).lower())
        self._rules.sort(key=lambda rule: rule.specificity)

    def style_of(self, path: list[Element], parent: Style) -> Style:
        """Of the last element of `path`, which runs from the root. Later sources overrule earlier ones."""
        element = path[-1]
        sources = [{name: parent[name] for name in _INHERITED if name in parent}, _TAG_STYLES.get(element.tag, {})]
        if "hidden" in element.attributes:
            sources.append(_HIDDEN)
        if element.attributes.get("role") == "doc-noteref":
            sources.append(_RAISED)
        sources += [_CLASS_STYLES.get(name, {}) for name in element.attributes.get("class", "").lower().split()]
        sources += [rule.style for rule in self._rules if _selects(rule.steps, path)]
        if "style" in element.attributes:
            sources.append(_declarations(_COMMENTS.sub(" ", element.attributes["style"]).lower()))
        style: Style = {}
        for source in sources:
            for name, value in source.items():
                if "!" in value or "!" not in style.get(name, ""):
                    style[name] = value
        return {name: value.partition("!")[0].strip() for name, value in style.items()}

    def _add_rules(self, text: str) -> None:
        self.is_incomplete |= "@import" in text
        for conditions, selectors, body in _blocks(text):
            style = _declarations(body)
            if not style or any(map(_is_for_print, conditions)):
                continue
            is_conditional = not all(re.fullmatch(r"@media\s+(?:only\s+)?(?:screen|all)", each) for each in conditions)
            for selector in selectors.split(","):
                steps = _steps(selector)
                if steps and not is_conditional:
                    self._rules.append(_Rule(steps, style))
                elif not _PASSING_SELECTOR.search(selector) and _changes_reading(style):
                    self.is_incomplete = True


def is_removed(style: Style) -> bool:
    """The element is hidden with all that it holds."""
    return bool(
        style.get("display") == "none"
        or style.get("mso-hide") == "all"
        or _ZERO.fullmatch(style.get("opacity", ""))
        or any(_CLIPPED_AWAY.fullmatch(style.get(name, "")) for name in ("clip", "clip-path"))
        or any(_FAR_LEFT.fullmatch(style.get(name, "")) for name in ("left", "text-indent"))
    )


def is_invisible(style: Style) -> bool:
    """The element's own text is hidden. An element within it may show again."""
    return bool(
        style.get("visibility") in ("hidden", "collapse")
        or style.get("color") == "transparent"
        or _ZERO.fullmatch(style.get("font-size", ""))
    )


def is_struck(style: Style) -> bool:
    return any("line-through" in style.get(name, "") for name in ("text-decoration", "text-decoration-line"))


def is_raised(style: Style) -> bool:
    return style.get("vertical-align") == "super"


def is_lowered(style: Style) -> bool:
    return style.get("vertical-align") == "sub"


def _changes_reading(declared: Style) -> bool:
    style = {name: value.partition("!")[0].strip() for name, value in declared.items()}
    return any(test(style) for test in (is_removed, is_invisible, is_struck, is_raised, is_lowered))


def _is_for_print(media: str) -> bool:
    return "print" in media and not re.search(r"\b(?:screen|all|not)\b", media)


def _blocks(text: str) -> Iterator[tuple[list[str], str, str]]:
    """Each pair of braces, as the at-rules around it, its selectors and its declarations."""
    headings: list[str] = []
    pieces = re.split(r"([{}])", text)
    for before, brace in zip(pieces[::2], pieces[1::2], strict=False):
        if brace == "{":
            headings.append(before.rpartition(";")[2].strip())
        elif headings:
            selectors = headings.pop()
            yield list(headings), selectors, before


def _declarations(text: str) -> Style:
    pairs = (declaration.partition(":") for declaration in text.split(";"))
    return {name.strip(): value.strip() for name, _, value in pairs if name.strip() in _PROPERTIES}


def _steps(selector: str) -> list[_Step] | None:
    """None for a selector of any other kind."""
    steps: list[_Step] = []
    is_child = False
    for word in selector.replace(">", " > ").split():
        if word == ">":
            is_child = True
            continue
        simple = _SIMPLE_SELECTOR.fullmatch(word)
        if not simple:
            return None
        tag = None if simple[1] == "*" else simple[1]
        steps.append(_Step(tag, frozenset(re.findall(r"[.#][-\w]+", simple[2])), is_child))
        is_child = False
    return steps


def _selects(steps: list[_Step], path: list[Element]) -> bool:
    if not steps[-1].matches(path[-1]):
        return False
    # The depths at which the steps so far, taken from the last, can stand.
    depths = [len(path) - 1]
    for index in range(len(steps) - 1, 0, -1):
        above = [depth - 1 for depth in depths if depth] if steps[index].is_child else range(max(depths))
        depths = [depth for depth in above if steps[index - 1].matches(path[depth])]
        if not depths:
            return False
    return True
