"""Make JupyterLab open on the introduction, and compile every kernel before the first student needs it."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]

if __name__ == "__main__":
    settings, config = Path(sys.prefix, "share/jupyter/lab/settings"), Path(sys.prefix, "etc/jupyter")
    settings.mkdir(parents=True, exist_ok=True)
    shutil.copy(ROOT / "scripts/jupyterlab/overrides.json", settings)
    opening = {"LabApp": {"default_url": "/lab/tree/book/intro.ipynb"}}
    (config / "jupyter_lab_config.json").write_text(json.dumps(opening), encoding="utf-8")

    # Running the chapters compiles just what they use. `start` names the same processor.
    for chapter in sorted(ROOT.glob("book/*/[0-9]*.ipynb")):
        command = [sys.executable, "-m", "jupyter", "execute", str(chapter)]
        subprocess.run(command, env=os.environ | {"NUMBA_CPU_NAME": "generic"}, check=True)
