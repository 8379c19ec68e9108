"""How large a recording may be."""

MOST_SAMPLES = 600_000_000  # over all leads: 48 hours of 3 leads at 1000 Hz, or of 12 at 250 Hz
MOST_BYTES = 8 << 30  # on disk, over all the files of a recording: this is known before anything is parsed


def check_size(samples: int = 0, size: int = 0) -> None:
    """Refuse a recording before it fills the memory."""
    if samples > MOST_SAMPLES or size > MOST_BYTES:
        raise ValueError(
            f"it is too large. The limits are {MOST_SAMPLES:,} samples over all leads and "
            f"{MOST_BYTES >> 30} GiB. Split it into shorter recordings."
        )
