"""HTML tables and Excel 2003 XML, which web systems save under the name .xls."""

import codecs
import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from fleetlife.data.errors import UnreadableError
from fleetlife.data.language import say
from fleetlife.data.reading.sheet import Sheet
from fleetlife.data.settings.reading import Reading

from .encoding import encoding_of
from .excel_xml import NAMESPACE, xml_sheets
from .workbook import MAX_UNPACKED

_HTML = re.compile(
    rb"(\s*<\?xml[^>]*>|\s*<!--.*?-->)*\s*<(!doctype html|html|head|meta|body|table|style|div)\b", re.I | re.S
)
_CHARSET = re.compile(rb"charset\s*=\s*[\"']?([-\w]+)", re.IGNORECASE)


def markup_sheets(path: Path, head: bytes, reading: Reading) -> Iterator[Sheet] | None:
    """None if the file, which begins with `head`, is neither."""
    start = head.replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xfe\xff \t\r\n")
    is_workbook = start.startswith(b"<") and re.search(rb"<(\w+:)?Workbook\b", start) and NAMESPACE.encode() in start
    if not is_workbook and not _HTML.match(start):
        return None
    if path.stat().st_size > MAX_UNPACKED:
        raise UnreadableError(say("it is beyond the limit of {limit} MiB for a workbook", limit=MAX_UNPACKED // 2**20))
    return xml_sheets(path) if is_workbook else _html_sheets(path, start, reading)


def _html_sheets(path: Path, start: bytes, reading: Reading) -> Iterator[Sheet]:
    from .html_tables import html_sheets  # it loads tinycss2, and most runs meet no such file

    if not reading.encoding and (declared := _CHARSET.search(start)):
        with suppress(LookupError):
            reading = reading.model_copy(update={"encoding": codecs.lookup(declared[1].decode()).name})
    yield from html_sheets(path.read_text(encoding_of(path, reading, longest_line=MAX_UNPACKED)))
