"""range_coder.json holds streams that constriction 0.5.0 wrote, as it wrote the first version 1 files."""

import json
from pathlib import Path

import numpy as np
import pytest

from ecgkf_lite.ecg import DamagedFileError
from ecgkf_lite.ecg.compression.codec.range_coder import TOTAL, Decoder, Encoder

PEER = json.loads(Path(__file__).with_name("range_coder.json").read_bytes())


def write(steps):
    encoder = Encoder()
    for kind, values, model in steps:
        getattr(encoder, kind)(np.array(values), np.array(model))
    return encoder.finish()


def read(data, steps):
    decoder = Decoder(data)
    return [
        (decoder.bits(model) if kind == "bits" else decoder.symbols(len(values), np.array(model))).tolist()
        for kind, values, model in steps
    ]


@pytest.mark.parametrize("case", PEER)
def test_the_peers_streams_are_written_and_read_bit_for_bit(case):
    steps, stream = PEER[case]["steps"], bytes.fromhex(PEER[case]["stream"])
    assert write(steps) == stream
    assert read(stream, steps) == [values for _, values, _ in steps]


@pytest.mark.parametrize("seed", range(20))
def test_any_symbols_come_back_from_about_as_many_bits_as_they_hold(seed):
    rng = np.random.default_rng(seed)
    shares = 1 + rng.multinomial(TOTAL - 46, rng.dirichlet(np.full(46, 0.1)))
    symbols, widths = rng.integers(0, 46, 500), rng.integers(1, 24, 500)
    steps = [("symbols", symbols, shares), ("bits", rng.integers(0, 1 << widths), widths)]
    data = write(steps)
    assert read(data, steps) == [values.tolist() for _, values, _ in steps]
    assert 0 <= 8 * len(data) - np.log2(TOTAL / shares[symbols]).sum() - widths.sum() < 66


@pytest.mark.parametrize("data", [b"", b"\x12\x34\x56\x78"])
def test_words_beyond_the_end_are_zero(data):
    assert Decoder(data).bits([8] * 99).tolist() == Decoder(data + bytes(200)).bits([8] * 99).tolist()


def test_a_code_beyond_the_last_symbol_is_refused():
    with pytest.raises(DamagedFileError, match="stands for nothing"):
        Decoder(b"\xff" * 8).symbols(1, np.array([1, TOTAL - 1]))
