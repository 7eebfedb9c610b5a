"""The recipe "Add a law" in docs/architecture.md, followed on a copy of the source."""

import os
import shutil

import numpy as np
import pytest
from scipy import stats

from support import ROOT, process, simulated_lives

#: The lognormal under another name, so that every figure of the new law has a known value.
LAW = """
from .normal import Lognormal


class Namesake(Lognormal):
    name = "namesake"
"""
IMPORT = "from fleetlife.models.laws.namesake import Namesake\n"
STEPS = [
    ("models/laws/__init__.py", "LAWS: dict", "Lognormal, Exponential)", "Lognormal, Namesake, Exponential)"),
    ("fitting/doubt/weighing.py", "PRIORS: dict", "    Weibull: 1,", "    Weibull: 1, Namesake: 1 / 3,"),
    (
        "fitting/doubt/matching.py",
        "_OF_FORM: dict",
        "    Lognormal: (",
        "    Namesake: (lambda form: Namesake.unchecked(0.0, np.exp(-form)), -3, 8), Lognormal: (",
    ),
]


@pytest.mark.processes
def test_a_law_that_is_added_by_the_recipe_is_fitted_and_weighed(fleet, tmp_path_factory):
    source = tmp_path_factory.mktemp("source") / "fleetlife"
    for folder in ("data", "fitting", "flows", "models"):
        shutil.copytree(ROOT / folder, source / folder)
    (source / "models/laws/namesake.py").write_text(LAW)
    for name, table, old, new in STEPS:
        text = (source / name).read_text("utf-8")
        assert text.count(old) == 1
        (source / name).write_text(text.replace(table, IMPORT + table, 1).replace(old, new), "utf-8")

    fleet.write("lives.csv", simulated_lives(stats.lognorm(0.6, scale=900), 200, np.random.default_rng(0)))
    done = process("run", fleet.root, "--direct", env=os.environ | {"PYTHONPATH": str(source.parent)})

    assert done.returncode == 0
    heights = dict(fleet.rows("SELECT law, log_likelihood FROM fits"))
    weights = dict(fleet.rows("SELECT law, weight FROM law_weights"))
    assert heights["namesake"] == pytest.approx(heights["lognormal"])
    assert weights["namesake"] == pytest.approx(weights["lognormal"], rel=0.02)
