"""Record what the installed fleetlife offers and stores, through its public interface alone."""

import dataclasses
import importlib
import inspect
import json
import re
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

import duckdb

from fleetlife.data.settings.file import Settings
from fleetlife.flows.cli import fleetlife

RECORDS = {
    "old.csv": "part_type,serial,age,failed\n" + "".join(f"pump,P{number},1600,0\n" for number in range(30)),
    "клапани.csv": "Тип;Напрацювання;Відмова\nклапан;310,5;так\nклапан;480;так\n"
    "клапан;790;так\nклапан;900;ні\nклапан;?;ні\n",
    "log.csv": "date,asset,part_type,serial,event\n2024-01-01,A,seal,007,install\n2024-01-03,A,seal,007,failure\n",
    "usage.csv": "date,asset,hours\n2024-01-02,A,4\n2024-01-03,A,3.5\n",
    "wear.csv": "part_type,serial,age,value\ndisc,D,0,0\ndisc,D,1,1.2\ndisc,D,2,1.9\ndisc,D,3,3.2\n",
    "parts.csv": "part_type,designated_resource,check_time,repair_time,wear_limit\n"
    "pump,1000,,,\nклапан,500,1,9,\ndisc,,,,9\n",
}


def make_workspace(root):
    def command(*arguments):
        start = [sys.executable, "-P", "-c", "from fleetlife.flows.cli import main; main()"]
        subprocess.run([*start, *map(str, arguments)], check=True, capture_output=True)

    command("init", root)
    (root / "fleetlife.toml").write_text("[reading]\nsettle_seconds = 0\n")
    for name, text in RECORDS.items():
        (root / "records" / name).write_text(text, "utf-8")
    command("run", root, "--direct")
    command("approve", root, "pump", "--resource", 1200, "--by", "chief engineer", "--reason", "30 leaders")
    command("approve", root, "клапан", "--resource", 600, "--by", "головний інженер", "--reason", "наказ", "--force")
    (root / "records" / "old.csv").unlink()
    command("run", root, "--direct")
    (root / "report.html").unlink()  # megabytes of plotting library, and every run writes it anew


def interface(published):
    """One line for each thing that a user's program may rely on."""
    with duckdb.connect(published, read_only=True) as database:
        columns = database.execute(
            """SELECT concat_ws(' ', 'column', schema_name || '.' || table_name, column_index, column_name, data_type)
               FROM duckdb_columns() WHERE NOT internal"""
        ).fetchall()
    return sorted({*commands(), *settings(), *python_names(), *(line for (line,) in columns)})


def commands():
    for name, command in fleetlife.commands.items():
        for position, parameter in enumerate(command.params):
            is_option = parameter.param_type_name == "option"
            default = parameter.default if isinstance(parameter.default, str | bool) else None
            for spelling in parameter.opts if is_option else [f"argument {position}"]:
                yield f"command {name} {spelling} = {default}"
                yield from (f"command {name} {spelling} {each}" for each in getattr(parameter.type, "choices", ()))
                if not parameter.required:
                    yield f"command {name} {spelling} is optional"


def settings():
    schema = Settings.model_json_schema()

    def walk(path, node):
        node = schema["$defs"][node["$ref"].rpartition("/")[2]] if "$ref" in node else node
        for name, child in node.get("properties", {}).items():
            default = child.get("default")
            yield f"setting {path}{name}" + ("" if isinstance(default, dict | list) else f" = {default}")
            yield from walk(f"{path}{name}.", child)
        for child in (node.get("additionalProperties"), node.get("items")):
            if isinstance(child, dict):
                yield from walk(f"{path}*.", child)

    return walk("", schema)


def python_names():
    def arguments(name, function):
        yield f"python {name}"
        for position, each in enumerate(inspect.signature(function).parameters.values()):
            place = "keyword" if each.kind is each.KEYWORD_ONLY else position
            yield f"python {name}({place}: {each.name}{'' if each.default is each.empty else f' = {each.default!r}'})"

    law_methods = "sf log_sf cdf pdf hazard quantile mean limited_mean mean_residual gamma_residual"
    for package in ("fleetlife.models", "fleetlife.fitting"):
        module = importlib.import_module(package)
        for name in module.__all__:
            thing = getattr(module, name)
            yield from arguments(f"{package}.{name}", thing)
            if dataclasses.is_dataclass(thing):
                yield from (f"python {package}.{name}.{field.name}" for field in dataclasses.fields(thing))
            for method in law_methods.split() if hasattr(thing, "log_sf") else ():
                yield from arguments(f"{package}.{name}.{method}", getattr(thing, method))
    flows = importlib.import_module("fleetlife.flows")
    yield from (f"python fleetlife.flows.{name}" for name in flows.__all__)
    for name in ("run", "query"):
        yield from arguments(f"fleetlife.flows.{name}", getattr(flows, name))
    yield from arguments("nightly_flow", importlib.import_module("fleetlife.flows.nightly").nightly_flow.fn)


def codes(manual):
    """From the table of codes in that release's docs/tables.md."""
    return [f"finding {' '.join(row)}" for row in re.findall(r"^\| `(\w+)` \| (action|warning|note) \|", manual, re.M)]


def anonymous(member):
    return member.replace(uid=0, gid=0, uname="", gname="", deep=False)


if __name__ == "__main__":
    folder = Path(sys.argv[1])
    folder.mkdir(exist_ok=True)
    manual = subprocess.check_output(["git", "show", f"{folder.name}:docs/tables.md"], text=True)
    with tempfile.TemporaryDirectory() as scratch:
        workspace = Path(scratch) / "fleet"
        make_workspace(workspace)
        lines = [*interface(workspace / "fleet.duckdb"), *codes(manual)]
        (folder / "interface.json").write_text(json.dumps(lines, indent=0) + "\n")
        with tarfile.open(folder / "workspace.tar.xz", "w:xz") as archive:
            archive.add(workspace, "fleet", filter=anonymous)
