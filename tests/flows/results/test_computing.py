"""What follows from the results' declarations."""

import pytest

from fleetlife.flows import nightly
from fleetlife.flows.results.result import Output, PerPartType
from fleetlife.flows.steps import Compute
from support import ordinary

pytestmark = pytest.mark.usefixtures("no_report")


@pytest.mark.slow
def test_an_approval_gives_the_tables_of_a_new_run_but_for_the_evidence(fleet):
    ordinary(fleet).settings("[defaults]\nextension_step = 10").run()
    assert fleet.approve("pump", 600).exit_code == 0
    approved = fleet.results()
    fleet.run()
    again = fleet.results()
    assert [name for name in again if approved[name] != again[name]] == ["extension_proposals", "findings", "leaders"]
    assert {code for _, code, *_ in set(approved["findings"]) ^ set(again["findings"])} == {"extension_proposed"}


class OldestUnit(PerPartType):
    """It does not say that it follows the resource, but reads a table that does."""

    reads = ("unit_outlook",)
    writes = ("unit_wear",)

    def compute(self, batch):
        least = batch["unit_outlook"].groupby("group", as_index=False)["resource_left"].min().dropna()
        rows = least.rename(columns={"resource_left": "value"}).assign(serial="oldest", age=0, speed=0)
        return Output({"unit_wear": batch.named(rows)})


@pytest.mark.slow
def test_a_new_result_is_refreshed_by_its_declaration_alone(fleet, monkeypatch):
    steps = nightly.STEPS["Model residual life and forecast"].results
    monkeypatch.setitem(nightly.STEPS, "Model residual life and forecast", Compute(*steps, OldestUnit()))
    ordinary(fleet).run()
    before = fleet.value("SELECT value FROM unit_wear")
    fleet.approve("pump", 600)
    assert fleet.value("SELECT value FROM unit_wear") == pytest.approx(before - 200)
