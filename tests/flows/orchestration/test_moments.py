import datetime

import pandas as pd
import pytest

from fleetlife.data.errors import UserError
from fleetlife.flows.orchestration.moments import moment


@pytest.mark.parametrize(
    ("given", "meant"),
    [
        ("31.12.2025", "2025-12-31"),
        ("1.2.2025", "2025-02-01"),
        (datetime.date(2025, 12, 31), "2025-12-31"),
        ("2025-12-31 18:00", "2025-12-31 18:00:00"),
        ("2025-12-31T01:00+02:00", "2025-12-30 23:00:00"),
        (datetime.datetime(2025, 12, 31), "2025-12-31 00:00:00"),
        (pd.Timestamp("2025-12-31 18:00", tz="Europe/Kyiv"), "2025-12-31 16:00:00"),
    ],
)
def test_each_spelling_of_a_moment(given, meant):
    assert moment(given) == meant


@pytest.mark.parametrize("given", ["03/04/2025", "31.02.2025", "0001-01-01T00:00+02:00"])
def test_what_is_no_moment_is_told_the_forms(given):
    with pytest.raises(UserError, match="write a date as"):
        moment(given)
