"""What a table with layout = "history" must have."""

import numpy as np
import pandas as pd

from fleetlife.data.errors import Remedy, UnreadableError
from fleetlife.data.language import say
from fleetlife.data.reading.cell import as_text
from fleetlife.data.settings.reading import Reading
from fleetlife.models.numerics.arrays import Mask

from . import words
from .grid import Grid
from .typed_columns import TypedColumns


def check_history(cells: TypedColumns) -> None:
    if cells.grid.header.kind != "lifetimes" or "serial" not in cells:
        raise UnreadableError(
            say(
                'layout = "history" needs the columns serial, age and failed. '
                'For a single unit, add set = {{ serial = "1" }}'
            )
        )
    cells.reject(np.asarray(pd.isna(cells.text("serial"))), say("{name} is empty", name="serial"))
    cells.reject(cells.number("count") > 1, say("count is above 1, but a row of a history is one event of one unit"))


def refuse_ignored_starts(grid: Grid, ignored: Mask, reading: Reading) -> None:
    """Without the rows that begin its windows of observation, a unit seems to serve between them with no failure.

    Such rows are known by their place: each is its unit's first, or follows a row where the unit was working.
    """
    if not ignored.any() or grid.header.kind != "lifetimes" or "failed" not in grid.header.columns:
        return
    cells = TypedColumns(grid, reading)
    status = cells.column("failed")
    rows = pd.DataFrame(
        {
            "part_type": np.asarray(cells.text("part_type"), object),
            "serial": np.asarray(cells.text("serial"), object),
            "age": cells.number("age"),
            "line": grid.lines,
            "word": status.spread(list(map(as_text, status.values)), np.object_),
            "is_ignored": words.marked_as(cells, "failed", "ignore"),
            "is_working": words.states(cells) == "working",
        }
    )
    rows = rows[rows["is_ignored"] | ~ignored].sort_values(["age", "is_ignored"], kind="stable")
    of_unit = rows.groupby(["part_type", "serial"], dropna=False)
    rows["may_begin_window"] = of_unit["is_working"].shift(fill_value=True)
    rows["hides_gap"] = rows["age"] > of_unit["age"].shift(fill_value=0)
    for word, marked in rows[rows["is_ignored"]].groupby("word"):
        if marked["may_begin_window"].mean() > 0.5 and (marked["may_begin_window"] & marked["hides_gap"]).any():
            raise _ignored_start(cells.header_of("failed"), str(word), int(marked["line"].min()))


def _ignored_start(header: str, word: str, line: int) -> UnreadableError:
    return UnreadableError(
        say(
            "line {line}: {word!r} is ignored, but it seems to say that observation of a unit begins. The gaps before "
            'such rows would count as service with no failure. Under [values."{header}"] write "{word}" = "install", '
            "or give those ages as entry_age",
            line=line,
            word=word,
            header=header,
        ),
        Remedy(
            values={header: {word: "install"}},
            remarks=(say("{word!r} is taken as the start of a window of observation.", word=word),),
        ),
    )
