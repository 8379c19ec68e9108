"""Move a page's embedded pictures into files, which the browser loads when they are needed."""

import re
from base64 import b64decode
from hashlib import sha256
from pathlib import Path

FOLDER = "_frames"
EMBEDDED = re.compile(r"data:image/png;base64,([A-Za-z0-9+/=]{100,})")


def move_out(markup: str, site: Path, depth: int) -> str:
    """The markup of a page that lies `depth` folders down. A deck and its chapter share their files."""

    def save(match: re.Match[str]) -> str:
        png = b64decode(match[1])
        path = site / FOLDER / f"{sha256(png).hexdigest()[:16]}.png"
        if not path.exists():
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(png)
        return f"{'../' * depth}{FOLDER}/{path.name}"

    return EMBEDDED.sub(save, markup)
