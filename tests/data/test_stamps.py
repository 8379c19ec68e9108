"""Time stamps as devices write them. The truth is known, since the tests choose the rows to lose."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import ecgkf_lite as ek

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
PACKET = 73


def read(tmp_path, stamps, kept, title="time (s)", fs=None, above=""):
    """Each sample is a function of its true row, so that a row in the wrong place shows."""
    rows = np.flatnonzero(kept)
    text = "".join(f"{stamp!r},{row % 97}\n" for stamp, row in zip(stamps[rows].tolist(), rows, strict=True))
    (tmp_path / "a.csv").write_text(f"{above}{title},ecg\n{text}", encoding="utf-8")
    return ek.read(tmp_path / "a.csv", fs)


def assert_in_place(record, kept):
    assert_array_equal(record.signal[:, 0], np.where(kept, np.arange(len(kept)) % 97, np.nan))


def keeping(n, *gaps):
    kept = np.ones(n, bool)
    for first, count in gaps:
        kept[first : first + count] = False
    return kept


def delays(k, rng):
    return rng.uniform(0, 0.03, len(k))[k // PACKET]


CLOCKS = {
    "exact": lambda k, rng: k / 130,
    "since 1970": lambda k, rng: 1.7e9 + k / 130,
    "to the millisecond": lambda k, rng: (k / 130).round(3),
    "jitter": lambda k, rng: (k + rng.uniform(-0.3, 0.3, len(k))) / 130,
    "one stamp a packet": lambda k, rng: k // PACKET * PACKET / 130,
    "late packets": lambda k, rng: k // PACKET * PACKET / 130 + delays(k, rng),
    "stamped on arrival": lambda k, rng: k // PACKET * PACKET / 130 + delays(k, rng) + k % PACKET * 2e-5,
    "first of each packet": lambda k, rng: np.where(k % PACKET, np.nan, k / 130),
    "a stall": lambda k, rng: np.where(k > 300, np.maximum(k, 390 + k / 20), k) / 130,
}


@pytest.mark.parametrize("gaps", [[], [(10 * PACKET, PACKET), (20 * PACKET, 3 * PACKET)]])
@pytest.mark.parametrize("clock", CLOCKS)
def test_jitter_is_told_from_lost_packets(tmp_path, clock, gaps):
    kept = keeping(30 * PACKET, *gaps)
    record = read(tmp_path, CLOCKS[clock](np.arange(len(kept)), np.random.default_rng(0)), kept)
    assert record.fs == pytest.approx(130, rel=1e-3)
    assert_in_place(record, kept)
    assert any("Lost rows" in note for note in record.notes) == bool(gaps)


@pytest.mark.parametrize("seed", range(12))
def test_rows_that_are_lost_at_random_come_back_as_nan(tmp_path, seed):
    rng = np.random.default_rng(seed)
    fs, decimals = [(360, 5), (250, 3), (1000, 3), (512, 9)][seed % 4]
    kept = keeping(3000, *zip(rng.integers(1, 2900, seed + 1), rng.geometric(0.4, seed + 1), strict=True))
    record = read(tmp_path, (np.arange(3000) / fs).round(decimals), kept)
    assert record.fs == fs
    assert_in_place(record, kept)


@pytest.mark.parametrize(("fs", "above"), [(200, ""), (None, "Sample rate: 200 Hz\n")])
def test_a_known_rate_closes_no_gap_and_the_gap_is_reported(tmp_path, fs, above):
    kept = keeping(2000, (1000, 32))
    with pytest.warns(UserWarning, match=f"Lost rows became NaN: 32, before line {1002 + bool(above)}"):
        assert_in_place(read(tmp_path, np.arange(2000) / 200, kept, fs=fs, above=above), kept)


@pytest.mark.parametrize("gaps", [[], [(5000, 40)]])
def test_a_millisecond_timer_that_skips_evenly_loses_no_row(tmp_path, gaps):
    kept = keeping(9766, *gaps)
    record = read(tmp_path, (1.024 * np.arange(len(kept))).astype(int), kept, "millis")
    assert record.fs == pytest.approx(976.5625, abs=0.1)
    assert_in_place(record, kept)


def test_windows_clock_which_ticks_64_times_a_second_loses_no_row(tmp_path):
    kept = keeping(3600)
    record = read(tmp_path, (np.floor(np.arange(3600) / 360 * 64) / 64).round(3), kept)
    assert record.fs == 360
    assert_in_place(record, kept)


@pytest.mark.parametrize(("title", "period"), [("index", 10**9), ("nSeq", 16), ("counter", 256)])
def test_a_counter_shows_lost_rows_too(tmp_path, title, period):
    kept = keeping(1000, (14, 5), (500, 1))
    assert_in_place(read(tmp_path, np.arange(1000) % period, kept, title, fs=100), kept)


def test_a_timer_may_overflow(tmp_path):
    stamps = (2**32 - 10**6 + 4000 * np.arange(1000)) % 2**32
    assert read(tmp_path, stamps, keeping(1000), "micros").fs == 250


@pytest.mark.parametrize(
    ("stamps", "fault"),
    [
        (np.arange(2000) % 1200 / 200, "run backwards at line 1202"),
        (np.arange(2000) / 200 + 1.7e9 * (np.arange(2000) > 9), "leap ahead at line 12"),
        (np.cumsum(np.repeat([0.005, 0.004], [1100, 900])), "change their pace"),
    ],
)
def test_stamps_that_follow_no_clock_are_refused_or_ignored_aloud(tmp_path, stamps, fault):
    with pytest.raises(ValueError, match=f"{fault}.*--fs.*no gap"):
        read(tmp_path, stamps, keeping(2000))
    with pytest.warns(UserWarning, match=f"{fault}.*ignored"):
        assert len(read(tmp_path, stamps, keeping(2000), fs=200).signal) == 2000


def test_a_stated_rate_that_the_stamps_contradict_is_reported(tmp_path):
    with pytest.warns(UserWarning, match="stamps give 250 Hz, not the 500 Hz"):
        read(tmp_path, np.arange(500) / 250, keeping(500), above="fs = 500\n")


def read_rows(tmp_path, stamps, rows):
    text = "".join(f"{stamp},{row % 97}\n" for stamp, row in zip(stamps, rows, strict=True))
    (tmp_path / "a.csv").write_text(f"time (ms),ecg\n{text}", encoding="utf-8")
    return ek.read(tmp_path / "a.csv")


@pytest.mark.parametrize(
    ("rows", "packet", "note"),
    [
        (np.r_[:400, 399:1000], 1, "twice were left out: 1, from line 402"),
        (np.r_[:400, 380:700, 720:1000], 1, "twice were left out: 20, from line 402"),
        (np.r_[:400, 380:1000], 20, "twice were left out: 20, from line 402"),
        (np.repeat(np.arange(1000), 2), 1, "twice were left out: 1000"),
        (np.r_[:400, 420:440, 400:420, 440:1000], 1, "order of their time stamps, from line 402"),
    ],
)
def test_rows_that_came_twice_or_out_of_order(tmp_path, rows, packet, note):
    record = read_rows(tmp_path, rows // packet * packet * 2, rows)
    assert record.fs == 500 and note in record.notes[0]
    assert_in_place(record, np.isin(np.arange(1000), rows))


@pytest.mark.parametrize(
    ("title", "stamp"),
    [("time (ms)", lambda k: np.round(k / 0.36)), ("index", lambda k: k), ("n", lambda k: k % 256)],
)
def test_a_copied_packet_under_rounded_stamps_or_a_counter(tmp_path, title, stamp):
    rows = np.r_[:400, 380:700, 710:1000]
    text = "".join(f"{stamp(row)},{row % 97}\n" for row in rows)
    (tmp_path / "a.csv").write_text(f"{title},ecg\n{text}", encoding="utf-8")
    assert_in_place(ek.read(tmp_path / "a.csv", 360), keeping(1000, (700, 10)))


def test_equal_rows_under_a_coarse_stamp_are_no_copies(tmp_path):
    rows = np.arange(1000)
    assert read_rows(tmp_path, rows // 5 * 10, rows // 3).signal[:, 0].tolist() == (rows // 3 % 97).tolist()


def test_a_first_stamp_that_lost_its_first_digits(tmp_path):
    record = read_rows(tmp_path, np.r_[98, 100_000:102_000:2], np.arange(1001))
    assert record.fs == 500 and "line 2 was ignored" in record.notes[0]
    assert_in_place(record, np.ones(1001, bool))
