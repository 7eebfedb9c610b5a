"""The import rule of docs/architecture.md, and the package list that follows from the folders."""

import ast
import re
import tomllib
from importlib.util import resolve_name

import pytest

from support import ROOT

MAY_IMPORT = {"models": set(), "fitting": {"models"}, "data": {"models"}, "flows": {"models", "fitting", "data"}}
ONLY_IN = {"duckdb": "data", "prefect": "flows", "prefect_dask": "flows"}


def package_of(path):
    return ".".join(["fleetlife", *path.parent.relative_to(ROOT).parts])


def imports(path):
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            module = resolve_name("." * node.level + (node.module or ""), package_of(path))
            yield from (f"{module}.{alias.name}" for alias in node.names)


@pytest.mark.parametrize("folder", MAY_IMPORT)
def test_folders_import_one_way(folder):
    found = {(path.name, *name.split(".")[:2]) for path in (ROOT / folder).rglob("*.py") for name in imports(path)}
    ours = {rest[0] for _, top, *rest in found if top == "fleetlife"}
    assert ours == {folder, *MAY_IMPORT[folder]}
    assert [(file, top) for file, top, *_ in found if ONLY_IN.get(top, folder) != folder] == []


def test_flows_leave_the_mathematics_to_models_and_fitting():
    paths = (ROOT / "flows").rglob("*.py")
    assert [path.name for path in paths if any(name.startswith("scipy") for name in imports(path))] == []


def test_only_data_speaks_sql():
    outside = (path for folder in ("models", "fitting", "flows") for path in (ROOT / folder).rglob("*.py"))
    assert [path.name for path in outside if ".execute(" in path.read_text("utf-8")] == [
        "prefect_server_process.py"  # to SQLite, about Prefect's own database
    ]


def test_every_package_is_installed():
    listed = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["setuptools"]["packages"]
    assert set(listed) == {package_of(path) for folder in MAY_IMPORT for path in (ROOT / folder).rglob("*.py")}


def test_no_window_counts_with_a_filter():
    """In DuckDB its time grows with the square of the rows. `count(CASE WHEN … THEN 1 END)` is quick."""
    filtered_count = re.compile(r"count\([\w.*]+\) FILTER \((?:[^()]|\([^()]*\))*\)\s+OVER")
    assert filtered_count.search("count(*) FILTER (event IN ('a', 'b')) OVER so_far")
    sources = [
        path for folder in ("data", "flows") for kind in ("sql", "py") for path in (ROOT / folder).rglob(f"*.{kind}")
    ]
    assert [path.name for path in sources if filtered_count.search(path.read_text("utf-8"))] == []
