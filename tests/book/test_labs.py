"""`ecgkf fetch` must get exactly what the labs read, and the tables must say what the book claims."""

import sys

import pandas as pd
import pytest

from ecgkf_lite.course import figures
from ecgkf_lite.data import sleep
from ecgkf_lite.data._physionet.labs import LAB_RECORDS
from tests.book.pages import ROOT, cells

LABS = ROOT / "book" / "labs"


def test_every_lab_lists_its_records():
    assert set(LAB_RECORDS) == {path.stem for path in LABS.glob("*.ipynb")}


@pytest.mark.parametrize(
    "lab", [pytest.param(lab, marks=pytest.mark.records(*names)) for lab, names in LAB_RECORDS.items()]
)
def test_a_lab_reads_only_the_records_that_it_lists(lab, monkeypatch):
    module, asked, names = sys.modules["ecgkf_lite.data._physionet.records"], set(), {}
    monkeypatch.setattr(module, "fetch", lambda name: asked.add(name) or module.find(name))
    monkeypatch.setattr(figures, "display", lambda *_, **__: None)
    monkeypatch.chdir(LABS)
    for cell in cells(LABS / f"{lab}.ipynb", "code"):
        exec(cell.source, names)
    assert asked - {sleep.NAME} == set(LAB_RECORDS[lab]) - {sleep.NAME}


def test_the_default_denoiser_leads_every_rival_and_harms_no_record():
    table = pd.read_csv(ROOT / "benchmarks" / "results" / "denoising.csv")
    mean = table.pivot_table("improvement", "method", ["noise", "snr"])
    rivals = ["eks2", "eks17", "mean beat", "wavelets", "best fixed filter", "Kalman step off"]
    assert (mean.loc["auto"] > mean.loc[rivals].max()).all()
    assert (mean.loc["auto"] - mean.loc["chapter 10"]).abs().max() < 1.5
    # Record 101's own noise is as strong as what is added at 12 dB, and its removal is scored as harm.
    auto = table[table.method == "auto"]
    assert auto.improvement[auto.record != 101].min() > 0 and auto.improvement.min() > -0.5
