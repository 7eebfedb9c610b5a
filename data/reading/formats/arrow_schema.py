"""The names and duration units in an Arrow schema, which pyarrow and polars keep in a Parquet file's metadata.

The schema is an Arrow IPC message in base64, and the message is a FlatBuffer. A field of a FlatBuffer's table is known
by its slot, which is its position in Arrow's Message.fbs or Schema.fbs.

pyarrow is too large for this job. nanoarrow 0.9 refuses a whole schema if one column is a string view, and one damaged
byte in a schema can end the process with a segmentation fault.
"""

import base64
import struct
from typing import NamedTuple

_CONTINUATION = b"\xff\xff\xff\xff"
_MESSAGE_HEADER_SLOT = 2
_SCHEMA_FIELDS_SLOT = 1
_FIELD_NAME_SLOT = 0
_FIELD_TYPE_CODE_SLOT = 2
_FIELD_TYPE_SLOT = 3
_DURATION_UNIT_SLOT = 0
_DURATION_TYPE_CODE = 18
_UNITS = {0: "s", 1: "ms", 2: "us", 3: "ns"}
#: A FlatBuffer leaves out a value that equals its default.
_DEFAULT_UNIT_CODE = 1


class ArrowField(NamedTuple):
    name: str
    #: None for any type but a duration.
    duration_unit: str | None


def arrow_fields(encoded: bytes) -> list[ArrowField] | None:
    """The top-level fields in order, or None if the schema is damaged."""
    try:
        framed = base64.b64decode(encoded)
        buffer = framed.removeprefix(_CONTINUATION)[4:]  # the message follows its length
        message = _Table(buffer, _follow(buffer, 0))
        return [_field(each) for each in message.table(_MESSAGE_HEADER_SLOT).tables(_SCHEMA_FIELDS_SLOT)]
    except (ValueError, KeyError, struct.error):
        return None


def _field(field: "_Table") -> ArrowField:
    name = field.text(_FIELD_NAME_SLOT)
    if field.integer(_FIELD_TYPE_CODE_SLOT, "<B", default=0) != _DURATION_TYPE_CODE:
        return ArrowField(name, None)
    unit_code = field.table(_FIELD_TYPE_SLOT).integer(_DURATION_UNIT_SLOT, "<h", default=_DEFAULT_UNIT_CODE)
    return ArrowField(name, _UNITS[unit_code])


class _Table(NamedTuple):
    """A table of a FlatBuffer. It begins with the distance back to its vtable, which says where each field is."""

    buffer: bytes
    start: int

    def integer(self, slot: int, layout: str, *, default: int) -> int:
        position = self._position(slot)
        return default if position is None else _integer(self.buffer, position, layout)

    def text(self, slot: int) -> str:
        if self._position(slot) is None:
            return ""
        start, length = self._vector(slot)
        return self.buffer[start : start + length].decode()

    def table(self, slot: int) -> "_Table":
        return _Table(self.buffer, self._target(slot))

    def tables(self, slot: int) -> list["_Table"]:
        start, length = self._vector(slot)
        return [_Table(self.buffer, _follow(self.buffer, start + 4 * index)) for index in range(length)]

    def _vector(self, slot: int) -> tuple[int, int]:
        """Where its items start, and how many they are."""
        target = self._target(slot)
        return target + 4, _integer(self.buffer, target, "<I")

    def _target(self, slot: int) -> int:
        position = self._position(slot)
        if position is None:
            raise KeyError(slot)
        return _follow(self.buffer, position)

    def _position(self, slot: int) -> int | None:
        """A vtable holds its own size, the table's size, and an offset for each slot: 0 for a field left out."""
        vtable = self.start - _integer(self.buffer, self.start, "<i")
        entry = 4 + 2 * slot
        if entry >= _integer(self.buffer, vtable, "<H"):
            return None
        offset = _integer(self.buffer, vtable + entry, "<H")
        return self.start + offset if offset else None


def _follow(buffer: bytes, position: int) -> int:
    return position + _integer(buffer, position, "<I")


def _integer(buffer: bytes, position: int, layout: str) -> int:
    return int(struct.unpack_from(layout, buffer, position)[0])
