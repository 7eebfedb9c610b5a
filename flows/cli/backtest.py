"""The command `backtest`."""

from pathlib import Path

from fleetlife.flows import terminal
from fleetlife.flows.forecast.backtest import backtest


def show_backtest(directory: Path, periods: int | None, style: str) -> None:
    """The share that held follows a table, and goes to standard error beside data."""
    table = backtest(directory, periods)
    terminal.print_rows(
        list(table.columns), table.astype(object).where(table.notna(), None).itertuples(index=False), style
    )
    judged = table.dropna(subset="upper_bound")
    held = judged["actual"].between(judged["lower_bound"], judged["upper_bound"])
    if len(held):
        tell = terminal.show if style == "table" else terminal.say
        tell(f"The band held {held.sum():,} of {len(held):,} outcomes, {held.mean():.0%}.")
