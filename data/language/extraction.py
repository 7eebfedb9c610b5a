"""Bring the catalogues up to date with the source: `python -m fleetlife.data.language.extraction [NEW_LANGUAGE]`."""

import ast
import sys
from collections.abc import Iterator
from pathlib import Path

from babel.messages import Catalog
from babel.messages.extract import extract_from_file
from babel.messages.pofile import write_po

from .catalogues import ENGLISH, FOLDER, is_translated, languages, read_catalogue
from .sentences import TERM_CONTEXT
from .terms import TERMS

ROOT = FOLDER.parent.parent
#: The functions whose first arguments are messages, and how many: two are a singular and a plural.
PYTHON_KEYWORDS = {"say": 1, "say_counted": 2, "N_": 1, "gettext": 1, "NoWearLawError": 1}
_PAGE_KEYWORDS = {"t": (1,), "tn": (1, 2), "N_": (1,), "say": (1,), "say_counted": (1, 2)}
_PAGE_METHODS = {".js": "javascript", ".html": "jinja2.ext:babel_extract"}
_PAGE_OPTIONS = {"template_string": True, "parse_template_string": True, "jsx": False, "silent": "false"}


def sources() -> list[Path]:
    python = (path for folder in ("data", "fitting", "flows", "models") for path in (ROOT / folder).rglob("*.py"))
    page = (path for path in (ROOT / "flows").rglob("*") if path.suffix in _PAGE_METHODS)
    return sorted([*python, *page])


def message_arguments(path: Path) -> Iterator[list[ast.expr]]:
    """From the syntax tree, as Babel's own reader takes the key in `say(TABLE["key"])` for a message."""
    nodes = list(ast.walk(ast.parse(path.read_bytes())))
    calls = [node for node in nodes if isinstance(node, ast.Call)]
    speaks = any(isinstance(node, ast.ImportFrom) and ".language" in (node.module or "") for node in nodes)
    for call in sorted(calls, key=lambda call: (call.lineno, call.col_offset)):
        owner, _, name = ast.unparse(call.func).rpartition(".")
        # Another `say` prints progress, which is not translated.
        is_progress = name == "say" and (owner == "terminal" or not speaks)
        if name in PYTHON_KEYWORDS and call.args and not is_progress:
            yield call.args[: PYTHON_KEYWORDS[name]]


def _messages_in(path: Path) -> Iterator[str | tuple[str, ...]]:
    if path.suffix in _PAGE_METHODS:
        found = extract_from_file(_PAGE_METHODS[path.suffix], path, _PAGE_KEYWORDS, options=_PAGE_OPTIONS)
        yield from (message for _, message, _, _ in found)
        return
    for arguments in message_arguments(path):
        texts = [each.value for each in arguments if isinstance(each, ast.Constant) and isinstance(each.value, str)]
        if len(texts) == len(arguments):
            yield texts[0] if len(texts) == 1 else tuple(texts)


def extracted() -> Catalog:
    """Every message of the source, with the files that use it."""
    template = Catalog()
    for kind, words in TERMS.items():
        for word in words:
            template.add(word, locations=[("data/language/terms.py", 0)], auto_comments=[kind], context=TERM_CONTEXT)
    for path in sources():
        for message in _messages_in(path):
            template.add(message, locations=[(path.relative_to(ROOT).as_posix(), 0)])
    for entry in template:
        # Babel takes "90% of" for a printf field, and knows nothing of our writers.
        entry.flags.clear()
    return template


def write_catalogue(catalogue: Catalog, path: Path) -> None:
    """Without dates or line numbers, so that the file changes only when a message does."""
    for message in catalogue:
        message.flags &= {"fuzzy"}
    header = [
        'msgid ""\nmsgstr ""',
        '"Project-Id-Version: fleetlife\\n"',
        f'"Language: {catalogue.locale_identifier}\\n"',
        f'"Plural-Forms: {catalogue.plural_forms}\\n"',
        '"MIME-Version: 1.0\\n"',
        '"Content-Type: text/plain; charset=utf-8\\n"',
        '"Content-Transfer-Encoding: 8bit\\n"\n\n',
    ]
    with path.open("wb") as file:
        file.write("\n".join(header).encode())
        write_po(file, catalogue, width=120, omit_header=True, ignore_obsolete=True, include_lineno=False)


def update(language: str, template: Catalog) -> int:
    """Returns how many messages await a translator. One whose English has changed starts empty."""
    catalogue = read_catalogue(language) if language in languages() else Catalog(locale=language)
    catalogue.update(template, no_fuzzy_matching=True)
    write_catalogue(catalogue, FOLDER / f"{language}.po")
    return sum(not is_translated(message) for message in catalogue if message.id)


def main(new_languages: list[str]) -> None:
    template = extracted()
    for language in sorted({*languages(), *new_languages} - {ENGLISH}):
        print(f"{language}.po: {len(template)} messages, {update(language, template)} to translate")


if __name__ == "__main__":
    main(sys.argv[1:])
