"""Put the published results into one HTML file. The browser draws a page when it is opened."""

import base64
import json
from importlib import resources
from importlib.metadata import distribution
from importlib.resources.abc import Traversable
from pathlib import Path

import jinja2

from fleetlife.data.language import page_catalogue, say, speaking
from fleetlife.data.warehouse import store
from fleetlife.data.warehouse.workspace import Workspace, swap_in

from .contents import Content, contents
from .summary import OVERVIEW, overview, what_was_loaded

#: The plain scripts, which share one scope. The modules in modules/ come after them, and start the page.
_SCRIPTS = (
    *("language", "data", "words", "basics", "tables"),
    *("charts", "causes", "repairs", "forecast", "sheet", "assets", "fleet"),
)


def write_report(workspace: Workspace) -> None:
    with workspace.reading() as database:
        settings = store.settings_of_run(database)
        draft = workspace.scratch / "report.html"
        with speaking(settings.language):
            parts = overview(*(store.read(database, name) for name in OVERVIEW))
            loaded = what_was_loaded(store.read(database, "runs").iloc[-1], store.read(database, "files"), parts)
            _write_page(draft, settings.title or workspace.root.name, loaded, contents(database, parts))
    swap_in(draft, workspace.report)


def _write_page(path: Path, title: str, loaded: str, topics: list[Content]) -> None:
    own, catalogue = resources.files(__package__), page_catalogue()
    # Only plotly's script is wanted, and importing the package to ask for it is slow.
    plotly = Path(str(distribution("plotly").locate_file("plotly/package_data/plotly.min.js")))
    pieces = jinja2.Template(own.joinpath("page.html").read_text("utf-8"), autoescape=True).generate(
        say=say,
        language=catalogue["language"].replace("_", "-"),
        messages=_script_json(catalogue["messages"]),
        title=title,
        loaded=loaded,
        chunks={kind: chunks for topic in topics for kind, chunks in topic.chunks.items()},
        style=own.joinpath("page.css").read_text("utf-8"),
        data=_script_json({name: value for topic in topics for name, value in topic.data.items()}),
        import_map=_import_map(own.joinpath("modules")),
        plotly=plotly.read_text("utf-8"),
        script="\n".join(own.joinpath(f"{name}.js").read_text("utf-8") for name in _SCRIPTS),
    )
    with path.open("w", encoding="utf-8", errors="replace") as file:  # a folder's name may be no text
        file.writelines(pieces)


def _script_json(value: object) -> str:
    """With no "<" left in it, no text can close the script element that holds it."""
    return json.dumps(value, ensure_ascii=False, allow_nan=False, separators=(",", ":")).replace("<", "\\u003c")


def _import_map(folder: Traversable) -> str:
    """The page is one file, so each module is a data: URL, and is imported by its bare name."""
    modules = (each for each in folder.iterdir() if each.name.endswith(".js"))
    urls = {
        each.name: f"data:text/javascript;base64,{base64.b64encode(each.read_bytes()).decode()}" for each in modules
    }
    return json.dumps({"imports": dict(sorted(urls.items()))})
