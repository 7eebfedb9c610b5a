"""Public files as they were published, read with settings alone."""

import re

import pandas as pd
import pytest

from support import ROOT, shared

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("no_report")]


def load(fleet, *names):
    for name in names:
        fleet.write(name, shared(f"records/raw/{name}").read_bytes())
    return fleet


def weibulls(fleet):
    rows = fleet.rows("SELECT part_type, shape, scale FROM fits WHERE law = 'weibull'")
    return {name: fit for name, *fit in rows}


def test_removals_and_fitted_units_on_two_sheets(fleet):
    load(fleet, "airbus_removals.xlsx").settings(
        """[columns]
        "TSI (Flight Hours) at removal" = "age"
        "Maintenance Type" = "failed"
        "Hour ageing Since Installation" = "age"
        "Current SN Status Description" = "failed"
        [values]
        Stored = "ignore"
        "In Store U/S" = "ignore"
        """
    ).run()
    expected = {"D": [1.160, 22833], "E": [1.173, 12042], "F": [0.931, 12052]}
    assert weibulls(fleet) == {name: pytest.approx(fit, rel=0.02) for name, fit in expected.items()}
    assert fleet.value("SELECT count(*) FROM rejected_rows WHERE sheet = 'Removals'") == 46


def test_a_log_in_two_files_that_began_late(fleet):
    load(fleet, "pdm_failures.csv", "pdm_replacements.csv").settings(
        '[defaults]\nclock = "calendar"\nunit = "days"\nrecords_from = 2015-01-01',
        """[reading.files]
        "pdm_replacements.csv" = { set = { event = "replacement" } }
        "pdm_failures.csv" = { set = { event = "repair" }, columns = { failure = "part_type" } }""",
    ).run("--strict")
    expected = [[1.7256, 143.75], [1.6201, 118.61], [1.9042, 173.17], [1.9367, 148.18]]
    assert weibulls(fleet) == {f"comp{number}": pytest.approx(fit, rel=1e-4) for number, fit in enumerate(expected, 1)}


def test_work_orders(fleet):
    [message] = load(fleet, "excavator_orders.csv").build().findings("file_set_aside")
    assert '"SuspSugg" = "failed"' in message
    fleet.settings(
        """[columns]
        RunningTime = "age"
        MajorSystem = "part_type"
        SuspSugg = "failed"
        [values.SuspSugg]
        0 = "failed"
        1 = "working"
        """
    ).run()
    assert weibulls(fleet)["Bucket"] == pytest.approx([0.848, 16.22], rel=1e-3)


def test_a_register_of_water_mains_beside_its_log_of_breaks(fleet):
    [settings] = re.findall(r"```toml\n(.*?)```", (ROOT / "docs" / "logs.md").read_text("utf-8"), re.DOTALL)
    load(fleet, "water_mains.csv", "water_main_breaks.csv").settings(settings).run("--as-of", "2018-01-01")
    breaks = pd.read_csv(shared("records/raw/water_main_breaks.csv"), dtype=str)
    pipes = fleet.table("SELECT asset FROM unit_outlook ORDER BY gamma_residual")["asset"]
    is_within = breaks["INCIDENT_DATE"].str[:10].between("2018/01/02", "2023/01/01")
    came = breaks.loc[is_within & (breaks["BREAK_TYPE"] == "MAIN") & breaks["ASSETID"].isin(pipes), "ASSETID"]

    assert fleet.value("SELECT units FROM parts") == len(pipes) == pipes.nunique()
    assert fleet.value("SELECT sum(failures) FROM forecasts") == pytest.approx(396, rel=0.25)
    assert came.isin(pipes.head(len(pipes) // 20)).mean() >= 0.42
    assert not [message for message in fleet.findings("factor_in_doubt") if "Some lives have no" in message]
