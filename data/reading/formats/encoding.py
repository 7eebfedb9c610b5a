"""The encoding of a text file."""

import codecs
import io
import re
from itertools import islice
from pathlib import Path

import charset_normalizer

from fleetlife.data.errors import Remedy, UnreadableError
from fleetlife.data.language import say
from fleetlife.data.settings.reading import Reading

MAX_LINE = 2**20
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def encoding_of(path: Path, reading: Reading, longest_line: int = MAX_LINE) -> str:
    """A mark speaks first, then valid UTF-8, and only then the setting: one workspace may hold all three."""
    with path.open("rb") as file:
        head = file.read(4096)
    marked = next((name for mark, name in _MARKS if head.startswith(mark)), None)
    if not marked and head.count(0) > len(head) / 20:
        marked = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    bad_line = _first_bad_line(path, marked or "utf-8", longest_line)
    if not bad_line:
        return marked or "utf-8"
    if marked:
        raise UnreadableError(
            say(
                "line {line}: it is not valid {encoding} text, so it is damaged or no table",
                line=bad_line,
                encoding=marked,
            )
        )
    encoding = reading.encoding or _code_page(path, bad_line)
    if bad_line := _first_bad_line(path, encoding, longest_line):
        raise _name_it(
            say("line {line}: this is not {encoding} text", line=bad_line, encoding=encoding),
            "koi8-u" if encoding == "cp1251" else "cp1251",
        )
    return encoding


def _first_bad_line(path: Path, encoding: str, longest_line: int) -> int | None:
    """Also refuses an endless line, or a NUL, before anything tries to parse them."""
    decoder = io.IncrementalNewlineDecoder(codecs.getincrementaldecoder(encoding)(), translate=True)
    line, length = 1, 0
    with path.open("rb") as file:
        while True:
            block = file.read(MAX_LINE)
            try:
                text = decoder.decode(block, final=not block)
            except UnicodeError as error:
                return line + block.count(b"\n", 0, getattr(error, "start", 0))
            if "\0" in text:
                line += text.count("\n", 0, text.index("\0"))
                raise UnreadableError(say("line {line}: it holds a NUL byte, so it is damaged or no table", line=line))
            first, last = text.find("\n"), text.rfind("\n")
            if length + (first if first >= 0 else len(text)) > longest_line:
                raise UnreadableError(
                    say("line {line}: longer than the limit of {limit:whole} characters", line=line, limit=longest_line)
                )
            line, length = line + text.count("\n"), len(text) - last - 1 + (length if last < 0 else 0)
            if not block:
                return None


def _code_page(path: Path, bad_line: int) -> str:
    """Windows-1251 or 1252. Cyrillic letters come in runs, and accented ones among plain Latin letters."""
    with path.open("rb") as file:
        sample = b"".join(islice((line for line in file if not line.isascii()), 2000))
    if re.search(r"[а-яА-Я]{3}|[a-z][à-ÿ][a-z]", sample.decode("utf-8", "replace")):
        raise UnreadableError(
            say("line {line}: the file is UTF-8, but this line is not; save it again as UTF-8", line=bad_line)
        )
    cyrillic, western = sample.decode("cp1251", "replace"), sample.decode("cp1252", "replace")
    if cyrillic == western:
        return "cp1252"
    runs = len(re.findall(r"(?<![A-Za-z])[а-яёіїєґ]{2,}(?![A-Za-z])", cyrillic, re.IGNORECASE))
    accents = len(re.findall(r"[a-z]{2}[À-ÿ]|[À-ÿ][a-z]{2}|[a-z][À-ÿ]+[a-z]", western, re.IGNORECASE))
    # Other Cyrillic code pages, read as 1251, give Serbian letters or words with the case inverted.
    garbled = len(re.findall(r"[ЂЃЉЊЌЋЏђѓљњќћџЎўЈјЅѕ¤¦©¬®]|\b[а-я][А-Я]{3}", cyrillic))
    if runs > 2 * accents and garbled <= runs / 10:
        return "cp1251"
    if accents > 2 * runs:
        return "cp1252"
    guess = charset_normalizer.from_bytes(sample, cp_isolation=["cp1251", "cp1252", "cp866", "koi8_u"]).best()
    raise _name_it(
        say("line {line}: it is not UTF-8, and its code page is not certain", line=bad_line),
        guess.encoding if guess else "cp1251",
    )


def _name_it(cause: str, guess: str) -> UnreadableError:
    return UnreadableError(
        say(
            '{cause}. Name its encoding under [reading] in the settings, such as encoding = "{guess}"',
            cause=cause,
            guess=guess,
        ),
        Remedy(
            options={"encoding": guess}, remarks=(say("The encoding is a guess: see that the names read rightly."),)
        ),
    )
