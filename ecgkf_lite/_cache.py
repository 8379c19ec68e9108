"""Give numba somewhere to keep its compiled kernels, even if the package and the home are read-only."""

from hashlib import sha256
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numba
from numba.core import caching

try:
    numba.njit(cache=True)(lambda: None)
except RuntimeError:
    _folder = TemporaryDirectory(prefix="ecgkf-")  # lasts as long as the process
    vars(numba.config)["CACHE_DIR"] = _folder.name


def _stamp_with_helpers(locator: Any) -> Any:
    """numba compiles afresh only when a loop's own file changes, so add the files whose loops it may call."""
    folder = Path(locator._py_file).parent
    if folder.name != "_compiled" or PACKAGE not in folder.parents:
        return _own_stamp(locator)
    files = [*sorted(folder.glob("*.py")), PACKAGE / "filters" / "_compiled" / "shared.py"]
    return sha256(b"".join(file.read_bytes() for file in files)).hexdigest()


PACKAGE = Path(__file__).parent
_locator: Any = caching._SourceFileBackedLocatorMixin
_own_stamp = _locator.get_source_stamp
_locator.get_source_stamp = _stamp_with_helpers
