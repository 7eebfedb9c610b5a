"""Print the lowest version that pyproject.toml permits of each dependency, as constraints for pip."""

import re
import tomllib
from pathlib import Path

project = tomllib.loads((Path(__file__).parent.parent / "pyproject.toml").read_text("utf-8"))["project"]
for requirement in project["dependencies"]:
    [(name, floor)] = re.findall(r"^([\w-]+)>=([\d.]+)", requirement)
    print(f"{name}=={floor}")
