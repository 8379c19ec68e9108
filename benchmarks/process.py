"""What each system tells, and lets us set, about this process."""

import sys

import psutil


def peak_bytes() -> int:
    """The most memory that this process has held."""
    if sys.platform == "win32":
        return psutil.Process().memory_info().peak_wset
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)


def keep_to_one_core() -> None:
    if sys.platform != "darwin":  # macOS has no way to
        process = psutil.Process()
        process.cpu_affinity(process.cpu_affinity()[:1])
