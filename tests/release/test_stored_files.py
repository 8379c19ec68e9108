"""Files that release 17d663f compressed, from simulated signals. Never remake them: users hold the like."""

import json
from hashlib import sha256
from pathlib import Path

import numpy as np
import pytest

import ecgkf_lite as ek

FOLDER = Path(__file__).parent / "ekz"
DECODED = json.loads((FOLDER / "decoded.json").read_bytes())


@pytest.mark.parametrize("name", DECODED)
def test_a_stored_file_decodes_to_the_same_bits(name):
    record, was = ek.decompress((FOLDER / f"{name}.ekz").read_bytes()), DECODED[name]
    missing = np.isnan(record.signal)
    assert (list(record.signal.shape), missing.sum()) == (was["shape"], was["missing"])
    assert (record.fs, list(record.leads), list(record.units)) == (was["fs"], was["leads"], was["units"])
    samples = np.where(missing, np.inf, record.signal)  # NaN has more than one pattern of bits
    assert sha256(samples.astype(">f8").tobytes()).hexdigest() == was["sha256"]
