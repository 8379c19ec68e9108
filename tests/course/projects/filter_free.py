"""Attempts at the open tasks with no Kalman filter.

Each project has a plain one, and the best that we could write: it weighs each sample by its noise, and has a
formula for its error bars. The constants were tuned against the truth, on other seeds than the tests'.
"""

import numpy as np
from scipy.ndimage import gaussian_filter1d
from scipy.signal import butter, lfilter, sosfilt

import ecgkf_lite as ek


def past(x, samples):
    """A sum that fades over this many samples."""
    return lfilter([1], [1, -np.exp(-1 / samples)], x, axis=0)


def around(x, samples):
    return past(x, samples) + past(x[::-1], samples)[::-1] - x


def low_pass(left, samples):
    k, seen = np.arange(len(left)), np.isfinite(left)
    return gaussian_filter1d(np.interp(k, k[seen], left[seen]), samples)


def weighted(left, variance, samples):
    """The local mean, and the sum of its weights."""
    weights = np.nan_to_num(1 / variance)
    total = around(weights, samples) + 1e-9
    return around(weights * np.nan_to_num(left), samples) / total, total


def scalar_plain(noisy, R, phase, beat):
    return beat(phase) + low_pass(noisy - beat(phase), 27), np.full(len(noisy), 0.1)


def scalar_best(noisy, R, phase, beat):
    g = beat(phase)
    drift = (np.nanmedian(np.abs(np.diff(noisy - g)[R[1:] < 1e-4])) / 0.00954) ** 2
    mean, total = weighted(noisy - g, R + 7e-4 * drift + 0.045 * g**2, 5.6 / drift**0.25)
    return g + mean, np.sqrt(0.11 * drift**0.26 / total**0.74 + 0.028 * g**2)


def notch_plain(noisy, R, fs):
    """Demodulate, low-pass, and modulate again."""
    turns = np.exp(2j * np.pi * np.outer([50, 150], np.arange(len(noisy))) / fs)
    slow = sosfilt(butter(2, 1, fs=fs, output="sos"), np.nan_to_num(noisy) / turns) / 0.8
    return 2 * (slow * turns).real.sum(axis=0), np.full(len(noisy), 0.09)


def notch_best(noisy, R, fs, follow=False):
    z = np.r_[np.full(8, np.nan), 2 * noisy[4:-4] - noisy[8:] - noisy[:-8]] / 4
    weights = np.nan_to_num(np.isfinite(z) / (0.006 + np.maximum(R, np.r_[R[:8], R[:-8]])))

    def demodulate(angle, samples):
        turns, total = np.exp(1j * np.outer(angle, [1, 3])), past(weights, samples) + 1e-6
        late = np.vstack([turns[:4], turns[:-4]])
        slow = 2 * past((weights * np.nan_to_num(z))[:, None] / late, samples) / total[:, None]
        return (slow * turns).real.sum(axis=1), total, slow[:, 0]

    angle = 2 * np.pi * 50 * np.arange(len(z)) / fs
    if follow:
        slow = demodulate(angle, 27)[2]
        angle += np.cumsum(np.angle(past(np.r_[np.zeros(40), slow[40:] * slow[:-40].conj()], 61))) / 40
    hum, total, _ = demodulate(angle, 75 if follow else 43)
    return hum, np.sqrt(14.8 / total**1.22 if follow else 4e-5 + 3.6 / total**1.08)


def notch_following(noisy, R, fs):
    return notch_best(noisy, R, fs, follow=True)


def average_beat(noisy, R, fs, r_peaks):
    phase = ek.ecg.cardiac_phase(r_peaks, len(noisy))
    beat = ek.ecg.fit_beat(ek.remove_baseline(np.where(R < 0.15**2, noisy, np.nan), fs), phase)
    return beat(phase) - beat.level


def ekf2_plain(noisy, R, fs, r_peaks):
    g = average_beat(noisy, R, fs, r_peaks)
    return g + low_pass(noisy - g, 25), np.full(len(noisy), 0.05)


def ekf2_best(noisy, R, fs, r_peaks):
    g = average_beat(noisy, R, fs, r_peaks)
    mean, total = weighted(noisy - g, R + 3.3e-4 + 0.016 * g**2, 4.3)
    return g + mean, np.sqrt(0.17 / total**0.84 + 0.0067 * g**2 + 0.12 * np.gradient(g) ** 2)


def intervals_plain(beats, R, t, start):
    return np.full(len(beats), start[2] + 2 * start[1]), np.full(len(beats), 0.009)


def intervals_best(beats, R, t, start):
    """Average the latest beats, and fit the average by Gauss-Newton, held near the start."""
    weights = np.nan_to_num(1 / (R + 1e-4))
    total = past(weights, 1.7) + 1e-9
    mean = past(weights * np.nan_to_num(beats), 1.7) / total
    x, hold = np.tile(start, (len(beats), 1)), np.diag([0.015**-2, 0.0015**-2, 0.011**-2])
    for _ in range(5):
        height, width, centre = x.T[:, :, None]
        u = (t - centre) / width
        bell = np.exp(-(u**2) / 2)
        J = np.stack([bell, height * bell * u**2 / width, height * bell * u / width], axis=1)
        normal = J * total[:, None] @ J.swapaxes(1, 2) + hold
        pull = np.einsum("kij,kj->ki", J, total * (mean - height * bell)) + (start - x) @ hold
        x = x + np.linalg.solve(normal, pull[..., None])[..., 0]
    rule = np.array([0, 2, 1])
    return x @ rule, np.sqrt(0.065 * (np.linalg.inv(normal) @ rule @ rule) ** 0.78 + 1e-7)


def ensemble_plain(z, rng):
    return np.zeros(len(z)), np.full(len(z), 0.9)


def ensemble_best(z, rng):
    """Solve the length's equation for b, with a smoothed length and slope."""
    k = np.arange(len(z))
    last = np.maximum.accumulate(np.where(np.isfinite(z), k, 0))
    length = 1.024 + past(z[last] - 1.024, 11) * (1 - np.exp(-1 / 11))
    slope = past(np.diff(length, prepend=length[0]), 9) * (1 - np.exp(-1 / 9)) / 0.02
    b = 1.28 * length - length**3 - 0.46 * slope
    return b, np.sqrt(0.07 + 0.034 * (k - last))
