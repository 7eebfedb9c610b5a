"""What every finding is: a code, named facts, and the sentences that tell them."""

import datetime
import re
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import ClassVar, dataclass_transform

import pandas as pd

from fleetlife.data.language import Speaker

from .codes import CODES, REMARKS

#: These stand before and after a serial in a sentence. They are Unicode's noncharacters, which no text should hold.
SERIAL_MARKS = "\ufdd0\ufdd1"
_MARK = re.compile(f"[{SERIAL_MARKS}]")


def linked(serial: str) -> str:
    """A serial as a fact of a sentence. The report makes it a link to the unit's page."""
    return SERIAL_MARKS[0] + serial + SERIAL_MARKS[1]


@dataclass_transform(frozen_default=True)
@dataclass(frozen=True)
class _Facts:
    """A subclass lists its facts as a dataclass lists its fields."""

    def __init_subclass__(cls) -> None:
        dataclass(frozen=True)(cls)


class Finding(_Facts, ABC):
    #: The whole message. A finding whose sentences depend on its facts overrides `sentences` instead.
    wording: ClassVar[str]

    #: None where it concerns a file, an asset or a system.
    part_type: str | None

    @property
    @abstractmethod
    def code(self) -> str:
        """A key of `CODES`."""

    def sentences(self, it: Speaker) -> Iterator[str]:
        yield it.say(self.wording)

    @property
    def subject(self) -> str:
        """What tells it from another finding of its code and part type. With another subject, a finding is new."""
        return next(
            (str(vars(self)[fact]) for fact in ("path", "table", "system", "setting") if fact in vars(self)), ""
        )

    @property
    def units_concerned(self) -> int | None:
        """Where the message names only the worst of them."""
        return None

    @property
    def deadline(self) -> datetime.date | None:
        return None

    def marked_message(self) -> str:
        """A fact called `serial` is marked by itself. Other serials are marked where their sentence is said."""
        facts = vars(self)
        if facts.get("serial"):
            facts = facts | {"serial": linked(facts["serial"])}
        return " ".join(self.sentences(Speaker(facts)))

    def message(self) -> str:
        return _MARK.sub("", self.marked_message())


def finding_tables(findings: Iterable[Finding]) -> dict[str, pd.DataFrame]:
    """Their rows of `findings` and of `work.finding_details`."""
    rows, details = [], []
    for each in findings:
        marked = each.marked_message()
        message = _MARK.sub("", marked)
        rows.append((each.part_type, each.code, CODES[each.code].severity, message))
        more = each.subject, None if marked == message else marked, each.units_concerned, each.deadline
        if any(more):
            details.append((each.part_type, each.code, message, *more))
    detail_columns = ["part_type", "code", "message", "subject", "marked_message", "units", "deadline"]
    return {
        "findings": pd.DataFrame(rows, columns=["part_type", "code", "severity", "message"], dtype=object),
        "work.finding_details": pd.DataFrame(details, columns=detail_columns, dtype=object),
    }


def by_urgency(findings: pd.DataFrame, then: Iterable[str] = ()) -> pd.DataFrame:
    """`then` names columns that order the findings of one code, before their part types do."""
    urgency = findings["code"].map({code: rank for rank, code in enumerate(CODES)})
    return (
        findings.assign(urgency=urgency).sort_values(["urgency", *then, "part_type", "message"]).drop(columns="urgency")
    )


def needing_attention(findings: pd.DataFrame) -> pd.DataFrame:
    return findings[~findings["code"].isin(REMARKS)]
