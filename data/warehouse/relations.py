"""What can be read by name: any table, and the queries in views/, which exist only while they are read."""

import re
from functools import cache
from importlib import resources


@cache
def relation(name: str) -> str:
    """What to write after FROM."""
    view = resources.files(__package__).joinpath("views", f"{name}.sql")
    return f"({view.read_text('utf-8')})" if view.is_file() else name


def tables_behind(name: str) -> set[str]:
    """Every word of a view may name a table, so this errs on the side of too many."""
    return set(re.findall(r"\w+", re.sub("--.*", "", relation(name))))
