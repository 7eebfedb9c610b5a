import numpy as np
import pytest

from fleetlife.models.service.usage import Curves, Usage

#: Counter 3 does 10 a day for ten days, stands for ten, and is then left to each unit's own rate. Counter 7 stops.
CURVES = Curves(
    counter=np.array([3, 3, 3, 3, 7, 7, 7]),
    day=np.array([0, 10, 20, 21, 0, 5, 6.0]),
    counted=np.array([0, 100, 100, 100, 0, 50, 50.0]),
    open_days=np.array([0, 0, 0, 1, 0, 0, 0.0]),
)
USAGE = Usage.steady(np.array([2, 4, 2, 2.0]))._replace(
    counter=np.array([3, 3, 7, 5]), per_count=np.array([1, 60, 1, 1.0]), curves=CURVES
)


@pytest.mark.parametrize(
    ("days", "service"),
    [(0, [0, 0, 0, 0]), (4, [40, 2400, 40, 8]), (15, [100, 6000, 50, 30]), (50, [160, 6120, 50, 100])],
)
def test_service_follows_the_curve_and_then_the_units_own_rate(days, service):
    assert USAGE.within(days) == pytest.approx(service)


def test_a_service_is_reached_at_the_start_of_a_standstill_or_never():
    assert USAGE.days_to(np.full(4, 100.0)) == pytest.approx([10, 1 / 6, np.inf, 50])
    assert USAGE.days_to(np.array([102, 6002, 50, 0.0])) == pytest.approx([21, 20.5, 5, 0])
