"""The errors that a user can mend. The command line shows their text and no traceback."""

from dataclasses import dataclass, field
from typing import Self

from fleetlife.data.language import say


class UserError(Exception):
    """Something in the records, the settings or the workspace is wrong. Trying again will not help."""


@dataclass(frozen=True)
class Remedy:
    """Settings for one file or sheet that would get it read. They are guesses, for a person to check."""

    columns: dict[str, str] = field(default_factory=dict)
    #: A header to its words and their meanings.
    values: dict[str, dict[str, str]] = field(default_factory=dict)
    constants: dict[str, str] = field(default_factory=dict)
    #: Such as `decimal` or `layout`.
    options: dict[str, str] = field(default_factory=dict)
    remarks: tuple[str, ...] = ()


class UnreadableError(UserError):
    """A whole record file cannot be used. The message gives the cause, and the line if there is one."""

    def __init__(self, cause: str, remedy: Remedy | None = None, sheet: str | None = None) -> None:
        super().__init__(say("sheet {sheet!r}, {cause}", sheet=sheet, cause=cause) if sheet else cause)
        self.cause, self.remedy, self.sheet = cause, remedy, sheet

    def in_sheet(self, sheet: str | None) -> Self:
        return type(self)(self.cause, self.remedy, sheet)


class NoTableError(UnreadableError):
    """The file or sheet holds nothing that looks like records."""


class EmptyError(NoTableError):
    """The file or sheet holds nothing at all."""
