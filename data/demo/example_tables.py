"""A small table of each kind, which together make one fleet."""

from importlib import resources
from pathlib import Path

from fleetlife.data.warehouse.workspace import Workspace


def write_examples(workspace: Workspace) -> Path:
    """Beside records/, so that no run takes them for real. A file that is there already stays."""
    folder = workspace.root / "examples"
    folder.mkdir(exist_ok=True)
    for example in resources.files(__package__).joinpath("examples").iterdir():
        if not (folder / example.name).exists():
            (folder / example.name).write_bytes(example.read_bytes())
    return folder
