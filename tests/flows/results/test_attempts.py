"""How a result's faults are kept to the part types that have them. A batch in memory is all that it takes."""

import pandas as pd
import pytest

from fleetlife.data.warehouse.batches import Batch
from fleetlife.flows.results.attempts import Outcomes, attempt_each
from fleetlife.flows.results.result import Output, PerPartType

NAMES = ["hose", "pump", "seal", "valve", "wheel"]
BATCH = Batch(pd.DataFrame({"part_type": NAMES}), {"lifetimes": pd.DataFrame({"group": range(5), "age": range(5)})})


class Ages(PerPartType):
    """It raises `fault` for any batch that holds one of the `troubled` part types."""

    reads = ("lifetimes",)
    writes = ("unit_wear",)

    def __init__(self, troubled=(), fault=FloatingPointError):
        self.troubled, self.fault = troubled, fault

    def compute(self, batch):
        if batch.part_rows["part_type"].isin(self.troubled).any():
            raise self.fault("overflow")
        return Output({"unit_wear": batch.named(batch["lifetimes"])})


@pytest.mark.parametrize("fault", [FloatingPointError, MemoryError])
def test_one_failing_part_type_stops_no_other_and_its_traceback_is_logged(fault, capsys):
    result = Ages(["seal"], fault)
    [attempt] = attempt_each([result], "en", BATCH)
    ages = attempt.tables["unit_wear"].set_index("part_type")["age"].to_dict()
    assert ages == {"hose": 0, "pump": 1, "valve": 3, "wheel": 4}
    assert attempt.tables["findings"][["part_type", "code"]].to_numpy().tolist() == [["seal", "step_failed"]]
    outcomes = Outcomes(result)
    outcomes.add(attempt)
    outcomes.raise_if_all_failed_alike()
    assert 'raise self.fault("overflow")' in capsys.readouterr().err


def test_a_fault_that_every_part_type_meets_fails_the_step():
    result = Ages(NAMES)
    outcomes = Outcomes(result)
    outcomes.add(*attempt_each([result], "en", BATCH))
    with pytest.raises(RuntimeError, match="failed alike for all 5 part types"):
        outcomes.raise_if_all_failed_alike()


def test_a_result_may_store_only_what_it_declares(monkeypatch):
    monkeypatch.setattr(Ages, "writes", ())
    with pytest.raises(RuntimeError, match="Ages does not declare unit_wear"):
        attempt_each([Ages()], "en", BATCH)
