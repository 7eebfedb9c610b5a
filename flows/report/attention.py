"""The findings that need attention, in as many lines as a screen has room for.

A message is given whole or not at all, as its last sentence may be the condition on which the first holds.
"""

import textwrap
from collections.abc import Iterator

import pandas as pd

from fleetlife.data.findings.codes import CODES
from fleetlife.data.findings.finding import by_urgency, needing_attention
from fleetlife.data.language import say, say_counted
from fleetlife.flows.inert_text import inert

MOST_LINES = 8
#: Long lines wrap, so together they may fill so many rows of a window of so many columns.
MOST_ROWS, COLUMNS = 11, 80
_NAMED, _NAME_LENGTH = 3, 30


def attention(findings: pd.DataFrame) -> list[str]:
    """Each kind that is more than a remark gets a brief line. Room that is left goes to the most urgent messages."""
    kinds = [rows for _, rows in by_urgency(needing_attention(findings)).groupby("code", sort=False)]
    briefs = [_brief(rows) for rows in kinds]
    shown = len(kinds)
    while not _fits([*briefs[:shown], *_left_out(kinds[shown:])]):
        shown -= 1
    told = [[brief] for brief in briefs[:shown]] + [_left_out(kinds[shown:])]
    for place, rows in enumerate(kinds[:shown]):
        others = [line for lines in (*told[:place], *told[place + 1 :]) for line in lines]
        told[place] = next((lines for lines in _in_full(rows) if _fits(others + lines)), told[place])
    return [line for lines in told for line in lines]


def _fits(lines: list[str]) -> bool:
    return len(lines) <= MOST_LINES and sum(len(as_item(line)) for line in lines) <= MOST_ROWS


def as_item(line: str) -> list[str]:
    """The rows that it takes in a list."""
    return textwrap.wrap(inert(line), COLUMNS, initial_indent="  - ", subsequent_indent="    ", break_on_hyphens=False)


def _meaning(rows: pd.DataFrame) -> str:
    return say(CODES[rows["code"].iloc[0]].meaning)


def _brief(rows: pd.DataFrame) -> str:
    if rows["part_type"].isna().any():
        return say("{meaning}: {found:whole} in the report.", meaning=_meaning(rows), found=len(rows))
    names = rows["part_type"].unique()
    named = [name if len(name) <= _NAME_LENGTH else f"{name[:_NAME_LENGTH]}…" for name in names[:_NAMED]]
    if more := len(names) - len(named):
        return say("{meaning}: {named} and {more:whole} more.", meaning=_meaning(rows), named=named, more=more)
    return f"{_meaning(rows)}: {', '.join(named)}."


def _in_full(rows: pd.DataFrame) -> Iterator[list[str]]:
    """Ways to give the first messages of one kind, the longest first. A warning about several parts stays brief."""
    if rows["severity"].iloc[0] == "warning" and rows["part_type"].nunique() > 1:
        return
    messages = [
        row.message if pd.isna(row.part_type) else f"{row.part_type}: {row.message}"
        for row in rows[:_NAMED].itertuples()
    ]
    for count in range(len(messages), 0, -1):
        lines = messages[:count]
        if more := len(rows) - count:
            lines.append(say("{meaning}: {more:whole} more in the report.", meaning=_meaning(rows), more=more))
        yield lines


def _left_out(kinds: list[pd.DataFrame]) -> list[str]:
    if not kinds:
        return []
    return [
        say_counted(
            "{count} more finding is in the report; calling for action: {actions:whole}.",
            "{count} more findings are in the report; calling for action: {actions:whole}.",
            sum(map(len, kinds)),
            actions=sum((rows["severity"] == "action").sum() for rows in kinds),
        )
    ]
