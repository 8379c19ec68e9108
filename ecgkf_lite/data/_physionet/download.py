"""Fetch one file over HTTP, whole or not at all."""

from __future__ import annotations

import ssl
from functools import cache
from http.client import HTTPException
from pathlib import Path
from urllib.error import HTTPError
from urllib.request import urlopen

import certifi
from tqdm import tqdm

PATIENCE = 8  # seconds of silence from the server: longer suits a slow link, shorter a class with no network
CHUNK = 1 << 16  # bytes read between updates of the progress bar
LONGEST_PAGE = 1 << 22  # bytes that are read of a database's page
BAR_DELAY = 0.3  # seconds, so that a quick download shows no bar


class DownloadError(ValueError):
    """A record is not on this machine, and could not be fetched.

    It is a ValueError. Its message gives the cause and what to do.

    Examples
    --------
    >>> import ecgkf_lite as ek
    >>> issubclass(ek.data.DownloadError, ValueError)
    True
    >>> try:  # doctest: +SKIP
    ...     record = ek.physionet("mitdb/100")
    ... except ek.data.DownloadError:
    ...     record = ek.example_ecg()
    """


class NotFoundError(DownloadError):
    """The server answered, and has no such file."""


def download(url: str, path: Path) -> None:
    """Write `url` to `path`, with a progress bar if it is slow. The caller discards `path` on failure."""
    try:
        with urlopen(url, timeout=PATIENCE, context=_trusted()) as response, path.open("wb") as file:
            size = int(response.headers.get("Content-Length", 0)) or None
            with tqdm(desc=path.name, total=size, unit="B", unit_scale=True, delay=BAR_DELAY) as bar:
                while chunk := response.read1(CHUNK):
                    bar.update(file.write(chunk))
            if size and file.tell() != size:
                raise OSError(f"the connection closed after {file.tell()} of {size} bytes")
    except (OSError, HTTPException) as error:
        raise _failure(url, error) from None


def page(url: str) -> str:
    """The text of a web page, or "" if the server has none to show."""
    try:
        with urlopen(url, timeout=PATIENCE, context=_trusted()) as response:
            return response.read(LONGEST_PAGE).decode(errors="replace")
    except (OSError, HTTPException) as error:
        # A mirror that does not list its folders answers 403, and one on disk has no pages at all.
        if url.startswith("file:") or (isinstance(error, HTTPError) and error.code in (403, 404)):
            return ""
        raise _failure(url, error) from None


def _failure(url: str, error: Exception) -> DownloadError:
    missing = isinstance(error, HTTPError) and error.code == 404
    return (NotFoundError if missing else DownloadError)(f"{url}: {getattr(error, 'reason', error)}")


@cache
def _trusted() -> ssl.SSLContext:
    """The system's certificates, and certifi's too, since python.org's Python for macOS finds none."""
    context = ssl.create_default_context()
    context.load_verify_locations(certifi.where())
    return context
