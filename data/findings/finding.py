"""What every finding is: a code, named facts, and the sentences that tell them."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import ClassVar, dataclass_transform

import pandas as pd

from fleetlife.data.language import Speaker

from .codes import CODES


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

    def message(self) -> str:
        return " ".join(self.sentences(Speaker(vars(self))))


def findings_table(findings: Iterable[Finding]) -> pd.DataFrame:
    rows = [(each.part_type, each.code, CODES[each.code].severity, each.message()) for each in findings]
    return pd.DataFrame(rows, columns=["part_type", "code", "severity", "message"], dtype=object)


def by_urgency(findings: pd.DataFrame) -> pd.DataFrame:
    urgency = findings["code"].map({code: rank for rank, code in enumerate(CODES)})
    return findings.assign(urgency=urgency).sort_values(["urgency", "part_type", "message"]).drop(columns="urgency")
