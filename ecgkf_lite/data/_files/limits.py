"""How large a recording may be."""

import os
from contextlib import suppress
from pathlib import Path

MOST_SAMPLES = 600_000_000  # over all leads: 48 hours of 3 leads at 1000 Hz, or of 12 at 250 Hz
MOST_BYTES = 8 << 30  # on disk, over all the files of a recording: this is known before anything is parsed
SAMPLE_BYTES = 8  # in memory
CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")
SPLIT = "Split it into shorter recordings."
NO_MEMORY = f"it is too large for the memory that is free. {SPLIT}"


def check_size(samples: int = 0, size: int = 0) -> None:
    """Refuse a recording before it fills the memory."""
    if samples > MOST_SAMPLES or size > MOST_BYTES:
        raise ValueError(
            f"it is too large. The limits are {MOST_SAMPLES:,} samples over all leads and "
            f"{MOST_BYTES >> 30} GiB. {SPLIT}"
        )
    check_memory(samples)


def check_memory(samples: int) -> None:
    """Refuse what cannot fit. A container, such as Binder's, would kill the process without a word."""
    if (needed := SAMPLE_BYTES * samples) > (most := _memory()):
        raise ValueError(
            f"it is too large: its {samples:,} samples need {needed / 1e9:.1f} GB of memory, "
            f"and there is {most / 1e9:.1f} GB. {SPLIT}"
        )


def _memory() -> float:
    """The bytes that this process may use, as far as the system tells. Windows does not."""
    limits = [float("inf")]
    with suppress(ImportError, ValueError, OSError):
        import resource

        limits += [resource.getrlimit(resource.RLIMIT_AS)[0]]
        limits += [os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")]
    for file in CONTAINER_LIMITS:
        with suppress(OSError, ValueError):
            limits.append(int(Path(file).read_bytes()))
    return min(limit for limit in limits if limit > 0)
