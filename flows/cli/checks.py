"""Checks on the values of options. A value that fails one is a wrong call."""

import datetime
from collections.abc import Callable
from typing import TypeVar

import click

from fleetlife.data.errors import UserError

Given = TypeVar("Given")


def checked(
    check: Callable[[Given], object], complaint: str
) -> Callable[[click.Context, click.Parameter, Given | None], object]:
    def callback(_context: click.Context, _parameter: click.Parameter, value: Given | None) -> object:
        try:
            if value is None:
                return None
            if accepted := check(value):
                return accepted
        except (ValueError, LookupError, UserError):
            pass
        raise click.BadParameter(complaint)

    return callback


def cron_expression(text: str) -> str:
    from fleetlife.flows.orchestration.schedule import next_time

    next_time(text, "UTC", datetime.datetime.now(datetime.UTC))
    return text


def positive(value: float) -> float | None:
    return value if 0 < value < 1e15 else None


def time_zone(name: str) -> str:
    from zoneinfo import ZoneInfo

    return ZoneInfo(name).key
