"""The open tasks reward the subject. That each master reaches the top is tested in test_five.py."""

import numpy as np
import pytest
from scipy.stats import norm

from ecgkf_lite.course._grading.masters import find_master
from ecgkf_lite.course.projects import Wrong, honest_error, noise_levels, run_live
from tests.course.projects import filter_free

# For each project, the edits that take its solution back to the first method that the book teaches.
FIRST_METHOD = {
    "scalar": {"reversed(range(len(left) - 1))": "[]", "< 0.4": "< 0"},  # one Q, and no smoother
    "notch": {"k >= fs": "False", "2e-6, 2e-6, 1e-6, 1e-6": "6e-6, 6e-6, 6e-6, 6e-6"},  # F is fixed
    "ekf2": {"x_old + C @ (x - x_prior), P_old + C @ (P - P_prior) @ C.T": "x_old, P_old"},  # no smoother
    "intervals": {"P + Q,": "P + 2 * Q,"},  # Q is only roughly right
    "ensemble": {"0.003, 0.003, 0.1, 0.003": "0.003, 0.11, 0, 0"},  # the pacemaker is only noise
}


def points(project, attempt=None, edits=None):
    """What the open task's check gives for a function, or for the solution after some edits."""
    master, names = find_master(project), {"STUDENT": "ada"}
    *earlier, answer = (text for text in master.notebook.code.values() if text.startswith("# Answer"))
    for old, new in (edits or {}).items():
        assert old in answer
        answer = answer.replace(old, new)
    for source in (*master.given, *earlier, answer):
        exec(source, names)
    task = master.tasks[-1]
    if attempt:
        names[task.names[0]] = attempt
    exec(task.check, names)
    return sum(p for n, p in enumerate(task.points, 1) if names["project"].passed(task.number, n))


@pytest.mark.parametrize(
    ("attempt", "most"),
    {
        "scalar_plain": 0,
        "scalar_best": 5,
        "notch_plain": 0,
        "notch_best": 5,
        "notch_following": 12,
        "ekf2_plain": 0,
        "ekf2_best": 5,
        "intervals_plain": 0,
        "intervals_best": 8,
        "ensemble_plain": 0,
        "ensemble_best": 14,
    }.items(),
)
def test_without_a_kalman_filter_less_than_half_is_earned(attempt, most, capsys):
    assert points(attempt.split("_")[0], getattr(filter_free, attempt)) <= most
    assert "the honest error" in capsys.readouterr().out  # it was scored, not refused


@pytest.mark.parametrize(
    ("project", "least"), {"scalar": 15, "notch": 12, "ekf2": 15, "intervals": 25, "ensemble": 14}.items()
)
def test_the_books_first_method_reaches_the_second_threshold(project, least):
    assert points(project, edits=FIRST_METHOD[project]) >= least


def test_the_honest_error_is_the_likelihood_in_other_units():
    rng = np.random.default_rng(0)
    truth, estimate, std = rng.normal(size=50), rng.normal(size=50), rng.uniform(0.5, 2, 50)
    expected = np.exp(-norm.logpdf(truth, estimate, std)[7:].mean()) / np.sqrt(2 * np.pi * np.e)
    assert honest_error(truth, (estimate, std[:, None]), skip=7) == pytest.approx(expected)


@pytest.mark.parametrize(
    "result",
    [np.ones(2), np.ones(4), None, ([1, 1], 1), ([1, 1], [1, 0]), ([1, np.nan], [1, 1]), np.ones((3, 2))],
)
def test_what_cannot_be_scored_is_refused(result):
    with pytest.raises(Wrong):
        honest_error([0, 0], result)


@pytest.mark.parametrize("seed", range(20))
def test_one_sample_of_hindsight_is_caught_among_gaps(seed):
    rng = np.random.default_rng(seed)
    z = noise_levels(200, 40, 0.01, 1, lost=0.5, rng=rng) * rng.normal(size=200)
    run_live(lambda z: (np.nancumsum(z), np.ones(200)), z, rng)
    with pytest.raises(Wrong, match="only the past"):
        run_live(lambda z: (np.nancumsum(z), np.r_[z[1:], 0]), z, rng)
