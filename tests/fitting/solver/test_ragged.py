import numpy as np

from fleetlife.fitting.solver.ragged import order_within


def test_the_packed_sort_against_lexsort():
    random = np.random.default_rng(0)
    group, age = random.integers(0, 50, 5000), random.integers(0, 9, 5000) * (1 + 1e-15 * random.integers(0, 99, 5000))
    assert np.array_equal(age[order_within(group, age)], age[np.lexsort((age, group))])
