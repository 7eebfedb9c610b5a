import numpy as np

from fleetlife.models.numerics.arrays import group_totals


def test_rows_add_up_by_group_and_an_endless_one_spoils_no_other_group():
    rows = np.array([[[1, 2]], [[np.inf, 4]], [[5, 6]]])
    assert group_totals(np.array([2, 0, 2]), rows, 3).tolist() == [[[np.inf, 4]], [[0, 0]], [[6, 8]]]


def test_groups_with_no_rows_at_all_have_totals_of_zero():
    assert group_totals(np.empty(0, int), np.empty((0, 2)), 2).tolist() == [[0, 0], [0, 0]]
