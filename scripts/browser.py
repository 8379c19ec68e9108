"""Start the Chromium, Chrome or Edge that the machine already has."""

import os
import shutil
from contextlib import suppress

from playwright.sync_api import Browser, Error, Playwright

PROGRAMS = ("chromium", "chromium-browser", "google-chrome", "chrome", "msedge")


def launch(playwright: Playwright) -> Browser:
    if program := os.environ.get("ECGKF_BROWSER") or next(filter(None, map(shutil.which, PROGRAMS)), None):
        return playwright.chromium.launch(executable_path=program)
    for channel in ("chrome", "msedge"):  # on Windows and macOS they are not on PATH
        with suppress(Error):
            return playwright.chromium.launch(channel=channel)
    raise FileNotFoundError(
        "No Chromium, Chrome or Edge was found. Install one, or set ECGKF_BROWSER to its program."
    )
