"""The settings by which files are read."""

import codecs
from typing import Annotated, Literal

from pydantic import Field, field_validator

from .section import Section


class Conventions(Section):
    """How files spell things, where they do not show it themselves."""

    encoding: str | None = None
    decimal: Literal[".", ","] | None = None
    date_order: Literal["dmy", "mdy", "ymd"] | None = None

    @field_validator("encoding")
    @classmethod
    def _known(cls, name: str | None) -> str | None:
        try:
            b"a".decode(name or "ascii", "ignore")
        except LookupError:
            raise ValueError(f"unknown encoding {name!r}") from None
        return name and codecs.lookup(name).name


class ReadingSettings(Conventions):
    settle_seconds: Annotated[float, Field(ge=0, le=3600)] = 2
    files: dict[str, Conventions] = {}


class Reading(Conventions):
    """Everything that decides how one file is read. Keys are in their plain spelling."""

    columns: dict[str, str] = {}
    #: A header or a column, or "" for any, to the user's words and ours.
    values: dict[str, dict[str, str]] = {}
