"""As much of CSS as tells whether an element of a page is hidden, raised, lowered or struck out.

tinycss2 parses the styles, and fetches nothing. Selectors are matched here, against the open elements alone.
cssselect2 would need the whole page as a tree, and it passes code made from the page's selectors to `eval`.
"""

import re
from collections.abc import Iterable
from functools import lru_cache
from itertools import groupby, pairwise
from typing import NamedTuple

import tinycss2
from tinycss2.ast import AtRule, Declaration, IdentToken, Node, QualifiedRule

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
_CDATA_MARKS = re.compile(r"<!\[CDATA\[|\]\]>")
#: Styles that name none of our properties are not worth parsing. An escape may spell any name.
_MAY_MATTER = re.compile(rf"(?<![-\w])(?:{'|'.join(sorted(_PROPERTIES))})(?![-\w])|@import|\\")
_SCREEN_MEDIA = re.compile(r"(?:only\s+)?(?:screen|all)")
_SIMPLE_SELECTOR = re.compile(r"(\*|[a-z][-\w]*)?((?:[.#][-\w]+)*)")
#: After a colon, these style no text of the page at rest.
_PASSING_STATES = ("before", "after", "hover", "focus", "focus-visible", "focus-within", "active", "empty")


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


class _Declared(NamedTuple):
    """What one rule or one style attribute declares, without and with !important."""

    normal: Style
    important: Style


class _Rule(NamedTuple):
    steps: list[_Step]
    declared: _Declared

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
                self._add_sheet(_CDATA_MARKS.sub(" ", source["rules"]).lower())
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
        declared = [rule.declared for rule in self._rules if _selects(rule.steps, path)]
        if "style" in element.attributes:
            declared.append(_inline_style(element.attributes["style"].lower()))
        sources += [each.normal for each in declared]
        sources += [each.important for each in declared]
        return {name: value for source in sources for name, value in source.items()}

    def _add_sheet(self, text: str) -> None:
        if _MAY_MATTER.search(text):
            self._add_rules(tinycss2.parse_stylesheet(text, skip_comments=True), is_conditional=False)

    def _add_rules(self, nodes: Iterable[Node], *, is_conditional: bool) -> None:
        for node in nodes:
            if isinstance(node, QualifiedRule):
                self._add_style_rule(node, is_conditional=is_conditional)
            elif isinstance(node, AtRule):
                self._add_at_rule(node, is_conditional=is_conditional)

    def _add_style_rule(self, rule: QualifiedRule, *, is_conditional: bool) -> None:
        contents = tinycss2.parse_blocks_contents(rule.content)
        self._add_rules(contents, is_conditional=True)  # a nested rule depends on the selector around it
        declared = _declared(contents)
        if not declared.normal and not declared.important:
            return
        for selector in _selectors(rule.prelude):
            steps = _steps(_text(selector))
            if steps and not is_conditional:
                self._rules.append(_Rule(steps, declared))
            elif not _is_passing(selector) and _changes_reading(declared):
                self.is_incomplete = True

    def _add_at_rule(self, rule: AtRule, *, is_conditional: bool) -> None:
        if rule.lower_at_keyword == "import":
            self.is_incomplete = True
        media = _text(rule.prelude) if rule.lower_at_keyword == "media" else ""
        if rule.content is None or _is_for_print(media):
            return
        contents = tinycss2.parse_blocks_contents(rule.content)
        self._add_rules(contents, is_conditional=is_conditional or not _SCREEN_MEDIA.fullmatch(media))
        if _changes_reading(_declared(contents)):  # as in .key {@media (width < 40em) {display: none}}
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


def _changes_reading(declared: _Declared) -> bool:
    style = declared.normal | declared.important
    return any(test(style) for test in (is_removed, is_invisible, is_struck, is_raised, is_lowered))


def _is_for_print(media: str) -> bool:
    return "print" in media and not re.search(r"\b(?:screen|all|not)\b", media)


@lru_cache(maxsize=4096)
def _inline_style(text: str) -> _Declared:
    """An export repeats a few style attributes on all its cells, so each is parsed once."""
    return _declared(tinycss2.parse_blocks_contents(text, skip_comments=True) if _MAY_MATTER.search(text) else [])


def _declared(contents: Iterable[Node]) -> _Declared:
    declared = _Declared({}, {})
    for node in contents:
        if isinstance(node, Declaration) and node.lower_name in _PROPERTIES:
            style = declared.important if node.important else declared.normal
            style[node.lower_name] = _text(node.value)
    return declared


def _text(tokens: list[Node]) -> str:
    return tinycss2.serialize(tokens).strip().lower()


def _selectors(prelude: list[Node]) -> list[list[Node]]:
    """The selectors between the commas. A string or a pair of brackets is one token, with any commas in it."""
    return [list(tokens) for is_comma, tokens in groupby(prelude, lambda token: token == ",") if not is_comma]


def _is_passing(selector: list[Node]) -> bool:
    """It selects a pseudo-element, such as ::marker, or a state that holds no text at rest, such as :hover."""
    after_colons = (token for previous, token in pairwise(selector) if previous == ":")
    return any(
        token == ":" or (isinstance(token, IdentToken) and token.lower_value in _PASSING_STATES)
        for token in after_colons
    )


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
