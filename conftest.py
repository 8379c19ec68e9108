"""Rules for the whole test run."""

import os
from pathlib import Path

import pytest

from ecgkf_lite.data._physionet.labs import LAB_RECORDS, absent

# Even a test that forgets its `records` mark must not reach PhysioNet.
os.environ["ECGKF_SERVER"] = (Path(__file__).parent / "no-downloads-in-tests").as_uri()

# What starts a notebook's kernel, a browser or the grader. Single tests elsewhere carry the mark themselves.
SLOW = ["*.ipynb", "tests/book/*", "test_five.py", "test_grade.py", "test_handouts.py"]
QUICK = "tests/book/test_sources.py"  # only reads the notebooks


def is_slow(path):
    return any(map(path.match, SLOW)) and not path.match(QUICK)


def pytest_ignore_collect(collection_path, config):
    """The quick tests do not even import the slow files, so they need none of the book's tools."""
    return (config.option.markexpr == "not slow" and is_slow(collection_path)) or None


def pytest_itemcollected(item):
    if is_slow(item.path):
        item.add_marker("slow")


def pytest_runtest_setup(item):
    """A lab, or a test marked `records`, is skipped without its records: no test downloads from PhysioNet."""
    needed = [name for mark in item.iter_markers("records") for name in mark.args]
    if item.path.suffix == ".ipynb":
        needed += LAB_RECORDS.get(item.path.stem, [])
    if missing := absent(needed):
        pytest.skip(f"Needs PhysioNet records. Set ECGKF_DATA, or run: ecgkf fetch {' '.join(missing)}")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    report = yield
    if report.skipped and os.environ.get("CI"):
        report.outcome, report.longrepr = "failed", f"Nothing may be skipped in CI: {report.longrepr}"
    return report
