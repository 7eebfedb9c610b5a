"""What can be read by name: any table, and the queries in views/, which exist only while they are read."""

import re
from functools import cache
from importlib import resources

from .database import Connection, frame


@cache
def relation(name: str) -> str:
    """What to write after FROM."""
    view = resources.files(__package__).joinpath("views", f"{name}.sql")
    return f"({view.read_text('utf-8')})" if view.is_file() else name


def filled(database: Connection, name: str, between: tuple[str, str] | None = None) -> str:
    """As `relation`. The members of weighted sets are many, so they come without the parameters that none has.

    `between` names the first and the last part type that will be read, if not all will.
    """
    if name not in ("weighted_laws", "carried_laws"):
        return relation(name)
    wanted = "part_type BETWEEN ? AND ?" if between else "true"
    query = f"SELECT count(COLUMNS(* EXCLUDE (part_type, law, weight))) FROM {relation(name)} WHERE {wanted}"
    counts = frame(database, query, list(between or ())).iloc[0]
    return f"(SELECT {', '.join(['part_type', 'law', 'weight', *counts.index[counts > 0]])} FROM {relation(name)})"


def tables_behind(name: str) -> set[str]:
    """Every word of a view may name a table, so this errs on the side of too many."""
    return set(re.findall(r"(?:work\.)?\w+", re.sub("--.*", "", relation(name))))
