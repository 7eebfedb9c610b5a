"""Findings: things that a person should know, each under a stable code."""

from collections.abc import Iterable
from typing import NamedTuple

import pandas as pd

from . import finding
from .codes import CODES


class Finding(NamedTuple):
    part_type: str | None
    code: str
    message: str


def findings_table(findings: Iterable[Finding | finding.Finding]) -> pd.DataFrame:
    table = pd.DataFrame(
        [(each.part_type, each.code, each.message) for each in findings], columns=Finding._fields, dtype=object
    )
    return table.assign(severity=pd.Series([CODES[code][0] for code in table["code"]], dtype=object))


def by_urgency(findings: pd.DataFrame) -> pd.DataFrame:
    urgency = findings["code"].map({code: rank for rank, code in enumerate(CODES)})
    return findings.assign(urgency=urgency).sort_values(["urgency", "part_type", "message"]).drop(columns="urgency")
