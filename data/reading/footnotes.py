"""Raised text is a footnote mark, as in 1250¹, or a part of the value, as in 10³.

A mark is dropped only where no other reading is plausible. Whatever stays raised keeps the cell from being a number.
"""

import re
import unicodedata

_RAISED = re.compile(r"⁽?[⁰¹²³⁴-⁹⁺⁻ᵃᵇᶜᵈᵉᶠ]+(?:[,˒]\s?[⁰¹²³⁴-⁹]+)*⁾?")
_SIGN = r"(?:[1-9]\d{0,2}|[^\W\d]{1,2}|[*†‡§¶]{1,3})"
#: 1, a, *, 1), (1), [note 1], or a list of them.
_MARKS = re.compile(rf"(?:(?:{_SIGN}\)?|\({_SIGN}\))(?:[,;\s]+|$)|\[[^\[\]]+\][,;\s]*)+")
_EXPONENT = re.compile(r"(\d+)(?:[,;\s].*)?")
#: Three digits after a comma may be thousands, and nobody raises such a number to a power.
_NUMBER = re.compile(r"[-+−]?(\d+(?:[.,]\d\d?)?)")
_ENDS_IN_TEN = re.compile(r"(?:[×xXхХ*·⋅∙•(]\s*|[\d,]\s+)10$")
_ENDS_IN_LENGTH = re.compile(r"(?<![^\W\d])(?:[cdkm]?m|[сдкм]?м|in|ft)$")


def is_footnote(before: str, raised: str, after: str) -> bool:
    """Whether the text `raised`, given in ordinary characters, can be dropped from between the other two."""
    if not _MARKS.fullmatch(raised.strip()):
        return False
    before, after = before.strip(), after.strip()
    if not before and not after:
        return False
    if before[-1:].isdigit() and re.match(r"[.,]?\d", after):
        return False  # the digits on its two sides would run together
    exponent = _EXPONENT.fullmatch(raised.strip())
    return not (exponent and _may_belong_to(before, exponent[1]))


def without_footnotes(text: str) -> str:
    """For marks in Unicode's own raised characters."""

    def kept(raised: re.Match[str]) -> str:
        ordinary = unicodedata.normalize("NFKC", raised.group()).replace("˒", ",")
        return "" if is_footnote(text[: raised.start()], ordinary, text[raised.end() :]) else raised.group()

    return text if text.isascii() else _RAISED.sub(kept, text).strip()


def _may_belong_to(before: str, digits: str) -> bool:
    """Raised digits may be a power, as in 2⁸, 1.2×10³ and m², or minutes, as in 12³⁰."""
    if _ENDS_IN_TEN.search(before):
        return True
    if _ENDS_IN_LENGTH.search(before):
        return digits in ("2", "3")
    number = _NUMBER.fullmatch(before)
    if not number:
        return False
    base = float(number[1].replace(",", "."))
    return 1 < base <= 10 or (base < 100 and len(digits) > 1)
