"""Module paths of earlier releases, which notebooks that students hold still import."""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

# The old path, and the module that holds its names now: several, with spaces between, if it was split.
MOVED = {
    "course.projects.examiner": "course._grading.examiner",
    "course.projects.grader": "course._grading.grader course._grading.batch",
    "course.projects.graft": "course._grading.graft",
    "course.projects.guard": "course._grading.guard",
    "course.projects.masters": "course._grading.masters",
    "course.projects.nbval_run": "course._grading.nbval_run",
    "course.projects.notebooks": "course._grading.notebooks",
    "course.projects.reports": "course._grading.reports",
    "course.projects.supervise": "course._grading.supervise",
    "course.report": "cli.plot",
    "data.binary": "data._files.binary",
    "data.columns": "data._files.columns",
    "data.download": "data._physionet.download",
    "data.labs": "data._physionet.labs",
    "data.limits": "data._files.limits",
    "data.physionet": "data._physionet.records",
    "data.read": "data._files.read",
    "data.sleep": "data._physionet.sleep",
    "data.text": "data._files.text",
    "data.text.cells": "data._files.text.cells",
    "data.text.header": "data._files.text.header",
    "data.text.layout": "data._files.text.layout",
    "data.text.table": "data._files.text.table",
    "data.wfdb_files": "data._files.wfdb_files",
    "data.write": "data._files.write",
    "ecg.abdominal": "ecg.separation.maternal_peaks",
    "ecg.auto": "ecg.denoising.auto.estimate",
    "ecg.bands": "ecg.denoising.auto.bands",
    "ecg.cancel": "ecg.separation.heart_estimate",
    "ecg.codec": "ecg.compression.codec",
    "ecg.codec.block": "ecg.compression.codec.block",
    "ecg.codec.context": "ecg.compression.codec.context",
    "ecg.codec.encode": "ecg.compression.codec.encode",
    "ecg.codec.shapes": "ecg.compression.codec.shapes",
    "ecg.codec.stream": "ecg.compression.codec.stream",
    "ecg.codec.wavelet": "ecg.compression.codec.wavelet",
    "ecg.compress": "ecg.compression.codec.container",
    "ecg.contaminants": "ecg.separation.contaminants",
    "ecg.deflation": "ecg.separation.deflation",
    "ecg.delineate": "ecg.delineation.marks",
    "ecg.denoise": "ecg.denoising.methods",
    "ecg.distortion": "ecg.compression.distortion ecg.compression.beat_features",
    "ecg.ekf17": "ecg.denoising.ekf17",
    "ecg.ekf2": "ecg.denoising.ekf2",
    "ecg.fetal": "ecg.separation.fetal",
    "ecg.fetal_peaks": "ecg.separation.fetal_peaks",
    "ecg.files": "cli.files",
    "ecg.fit": "ecg.beats.mean_beat",
    "ecg.loops": "ecg._compiled",
    "ecg.notch": "ecg.mains",
    "ecg.parametric": "ecg.compression.kernel_parameters",
    "ecg.peaks": "ecg.beats.detect",
    "ecg.phase": "ecg.beats.phase",
    "ecg.powers": "ecg.denoising.auto.band_variances",
    "ecg.prepare": "ecg.preprocessing",
    "ecg.reference": "ecg.separation.reference_lead",
    "ecg.review": "ecg.denoising.auto.peak_review",
    "ecg.runs": "ecg.delineation.beat_groups",
    "ecg.templates": "ecg.denoising.auto.templates",
    "ecg.variances": "ecg.denoising.noise_variances",
    "ecg.waves": "ecg.delineation.waves",
    "filters.ensemble_kernel": "filters._compiled.ensemble",
    "filters.kalman_kernel": "filters._compiled.kalman",
    "filters.members": "filters._calls",
    "models.bands_kernel": "models._compiled.bands",
    "models.dual_kernel": "models._compiled.dual",
    "models.ekf17_kernel": "models._compiled.ekf17",
    "models.ekf2_kernel": "models._compiled.ekf2",
}


class _StandIn(ModuleType):
    """Looks each name up in the new modules, which are imported only then."""

    def __getattr__(self, name: str) -> Any:
        if not name.startswith("__") or name == "__all__":
            paths = MOVED[self.__name__.partition(".")[2]].split()
            homes = [vars(import_module(f".{path}", __package__)) for path in paths]
            if name == "__all__":
                return [known for home in homes for known in home if not known.startswith("_")]
            for home in homes:
                if name in home:
                    return home[name]
        raise AttributeError(f"module {self.__name__!r} has no attribute {name!r}")


def keep_old_paths(package: str) -> None:
    """Register the modules that once lay directly in `package`."""
    for old in MOVED:
        name = f"{__package__}.{old}"
        parent, _, child = name.rpartition(".")
        if parent == package:
            sys.modules[name] = module = _StandIn(name)
            module.__spec__ = ModuleSpec(name, None)
            # `ecg.denoise` was both a module and a function, and the attribute must stay the function.
            vars(sys.modules[package]).setdefault(child, module)
            keep_old_paths(name)
