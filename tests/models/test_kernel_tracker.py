import numpy as np
from numpy.testing import assert_allclose
from scipy.optimize import least_squares

from ecgkf_lite.models import typical_beat
from ecgkf_lite.models.kernel_tracker import Samples, Tracker, sizes

THETA = np.linspace(-2.2, 4, 200)
USUAL = typical_beat().parameters
OPEN = np.repeat([-9, 0.01, -9], 5), np.full(15, 9.0)


def draw(p):
    heights, widths, centres = p.reshape(3, -1)
    return np.exp(-0.5 * ((THETA[:, None] - centres) / widths) ** 2) @ heights


def noisy(p, seed):
    return Samples(THETA, draw(p) + np.random.default_rng(seed).normal(0, 0.02, len(THETA)))


def test_the_update_finds_the_mode_and_curvature_that_scipy_finds():
    spread = 0.1 * sizes(USUAL)
    beat = noisy(USUAL + spread * np.random.default_rng(0).normal(size=15), 1)
    peer = least_squares(lambda p: np.append((beat.y - draw(p)) / 0.02, (p - USUAL) / spread), USUAL)
    p, P = Tracker(*OPEN, 0.02**2).update(USUAL, np.diag(spread**2), beat)
    std = np.sqrt(np.diag(np.linalg.inv(peer.jac.T @ peer.jac)))
    assert np.all(np.abs(p - peer.x) < 0.1 * std)
    assert_allclose(np.sqrt(np.diag(P)), std, rtol=0.02)


def test_a_free_level_hides_an_offset_and_a_wall_holds():
    lower, upper = OPEN[0], np.where(np.arange(15) == 2, 0.9, OPEN[1])
    tracker, beat = Tracker(lower, upper, 0.02**2, free_level=True), noisy(USUAL, 0)
    p = tracker.fit(np.minimum(USUAL, upper), beat)[0]
    assert p[2] == 0.9
    assert_allclose(tracker.fit(np.minimum(USUAL, upper), Samples(THETA, beat.y + 3))[0], p, atol=1e-6)


def test_an_odd_beat_gets_its_own_track_and_a_missing_one_only_adds_variance():
    odd = USUAL * np.repeat([-1, 2, 1], 5)
    beats = [noisy(p, seed) for seed, p in enumerate([USUAL, odd, USUAL, odd])]
    beats += [noisy(USUAL, 9), Samples(THETA[:0], THETA[:0])]
    tracked = Tracker(*OPEN, 0.02**2).run(beats, USUAL, 0.01, lambda beat: odd)
    assert tracked.track.tolist() == [0, 1, 0, 1, 0, 0]
    assert_allclose(tracked.mean[5], tracked.mean[4])
    assert_allclose(tracked.std[5] ** 2, tracked.std[4] ** 2 + (0.01 * sizes(tracked.mean[4])) ** 2)
