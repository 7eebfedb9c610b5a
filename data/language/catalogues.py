"""Which language is spoken now, and its messages. Babel is imported only when that is not English."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from gettext import GNUTranslations, NullTranslations
from io import BytesIO
from pathlib import Path
from typing import TYPE_CHECKING, TypedDict

if TYPE_CHECKING:
    from babel.messages import Catalog, Message

ENGLISH = "en"
FOLDER = Path(__file__).parent

_SPOKEN = ContextVar("language", default=ENGLISH)


class PageCatalogue(TypedDict):
    language: str
    #: By the English text, or its singular. Plural forms are in gettext's order.
    messages: dict[str, str | list[str]]


def languages() -> list[str]:
    return [ENGLISH, *sorted(path.stem for path in FOLDER.glob("*.po"))]


def known_language(language: str) -> str:
    if language != ENGLISH and language not in languages():
        raise ValueError(f"there is no translation into {language!r}; choose one of {', '.join(languages())}")
    return language


def spoken() -> str:
    return _SPOKEN.get()


@contextmanager
def speaking(language: str) -> Iterator[None]:
    """Holds for this thread alone: work that is handed to another thread or process must be told again."""
    token = _SPOKEN.set(known_language(language))
    try:
        yield
    finally:
        _SPOKEN.reset(token)


def read_catalogue(language: str) -> "Catalog":
    from babel.messages.pofile import read_po

    with (FOLDER / f"{language}.po").open("rb") as file:
        return read_po(file, locale=language, abort_invalid=True)


def forms_of(message: "Message") -> list[str]:
    return [message.string or ""] if isinstance(message.string, str | None) else list(message.string)


def is_translated(message: "Message") -> bool:
    return all(forms_of(message)) and not message.fuzzy


@cache
def _trusted(language: str) -> "Catalog":
    """Without the messages that are unfinished or marked as doubtful. Those are said in English."""
    catalogue = read_catalogue(language)
    for message in list(catalogue):
        if message.id and not is_translated(message):
            catalogue.delete(message.id if isinstance(message.id, str) else message.id[0], message.context)
    return catalogue


@cache
def translations(language: str) -> NullTranslations:
    if language == ENGLISH:
        return NullTranslations()
    from babel.messages.mofile import write_mo

    compiled = BytesIO()
    write_mo(compiled, _trusted(language), use_fuzzy=True)
    compiled.seek(0)
    return GNUTranslations(compiled)


def page_catalogue() -> PageCatalogue:
    """The messages that the report's page and scripts use, in the spoken language."""
    messages: dict[str, str | list[str]] = {}
    for message in _trusted(spoken()) if spoken() != ENGLISH else ():
        if any(path.endswith((".js", ".html")) for path, _ in message.locations):
            if isinstance(message.id, str):
                messages[message.id] = forms_of(message)[0]
            else:
                messages[message.id[0]] = forms_of(message)
    return {"language": spoken(), "messages": messages}
