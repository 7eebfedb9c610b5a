"""A file's format, known by its content, and the sheets that it holds."""

from collections.abc import Iterator
from pathlib import Path

from fleetlife.data.errors import UnreadableError
from fleetlife.data.language import say
from fleetlife.data.reading.sheet import Sheet
from fleetlife.data.settings.reading import Reading

from .encoding import encoding_of
from .markup import markup_sheets
from .parquet import parquet_sheet
from .text import text_sheet
from .workbook import workbook_sheets

SUFFIXES = {".csv", ".tsv", ".tab", ".txt", ".xlsx", ".xlsm", ".xls", ".ods", ".parquet"}
MAX_FILE = 2 * 2**30


def refuse_oversized(path: Path) -> None:
    if (size := path.stat().st_size) > MAX_FILE:
        raise UnreadableError(
            say(
                "its {size:.1f} GiB are beyond the limit of {limit} GiB; split it",
                size=size / 2**30,
                limit=MAX_FILE // 2**30,
            )
        )


def sheets_of(path: Path, reading: Reading) -> Iterator[Sheet]:
    refuse_oversized(path)
    with path.open("rb") as file:
        head = file.read(4096)
    try:
        if head.startswith(b"PAR1"):
            yield parquet_sheet(path)
        elif head.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
            yield from workbook_sheets(path)
        elif (sheets := markup_sheets(path, head, reading)) is not None:
            yield from sheets
        else:
            yield text_sheet(path, encoding_of(path, reading), reading)
    except (UnreadableError, MemoryError, KeyboardInterrupt, SystemExit, GeneratorExit):
        raise
    except BaseException as error:  # each parser fails in its own way, and a panic in Rust is no Exception
        cause = str(error).partition("\n")[0].replace(str(path), say("the file")) or type(error).__name__
        raise UnreadableError(
            say("it is damaged, incomplete or locked with a password ({cause})", cause=cause)
        ) from error
