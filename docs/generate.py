"""Write docs/tables.md from the schema's comments and the codes of findings. Run by `make docs`."""

from collections.abc import Iterator
from pathlib import Path

from fleetlife.data.findings.codes import CODES
from fleetlife.data.warehouse.database import connect
from fleetlife.data.warehouse.migrations import migrate
from fleetlife.data.warehouse.publishing import described_tables

INTRODUCTION = """# Tables

The tables of `fleet.duckdb`. Plain names hold the latest run. A value that does not exist is NULL.
`make docs` writes this page from the comments in the schema, which any DuckDB client also shows.
"""


def lines() -> Iterator[str]:
    with connect() as database:
        migrate(database, 0)
        tables = {name: rest for name, *rest in described_tables(database, "fleet")}
    latest = [name.removeprefix("main.") for name in tables if name.startswith("main.")]
    history = ", ".join(f"`{name}`" for name in tables if name.startswith("history."))
    yield INTRODUCTION
    yield " · ".join(f"[{name}](#{name})" for name in latest)
    yield f"\n{history} keep every run. They have the columns of the plain table, after a `run_id`."
    for name in latest:
        remark, columns = tables[f"main.{name}"]
        yield f"\n## {name}\n\n{remark}\n\n| column | type | meaning |\n|---|---|---|"
        yield from (f"| `{column}` | {kind.lower()} | {meaning} |" for column, kind, meaning in columns)
    yield "\n## Codes of findings\n\n| code | severity | meaning |\n|---|---|---|"
    yield from (f"| `{code}` | {severity} | {meaning} |" for code, (severity, meaning) in CODES.items())


PAGE = "\n".join(lines()) + "\n"

if __name__ == "__main__":
    Path(__file__).with_name("tables.md").write_text(PAGE, "utf-8")
