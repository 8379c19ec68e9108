"""An exercise that gives only a story must accept the states in any order."""

from itertools import permutations

import numpy as np
import pytest

from ecgkf_lite.course.exercises import verdict


@pytest.mark.parametrize("order", list(permutations(range(4))))
def test_any_order_of_the_states_is_right_if_it_is_kept(order):
    swap = np.eye(4)[list(order)]

    def walker(dt, columns=swap):
        F = np.kron(np.eye(2), [[1, dt], [0, 1]])
        Q = np.kron(np.eye(2), [[dt**3 / 6, dt**2 / 4], [dt**2 / 4, dt / 2]])
        return swap @ F @ swap.T, np.eye(4)[[0, 2]] @ columns.T, swap @ Q @ swap.T

    assert verdict("17.3", walker) == "correct."
    assert verdict("17.3", lambda dt: walker(dt, swap[:, [1, 0, 2, 3]])).startswith("not yet.")
