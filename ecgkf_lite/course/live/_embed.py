"""Put a live figure into a page or a notebook. Both get the same script."""

from __future__ import annotations

import json
import os
from html import escape
from importlib.resources import files
from typing import Any

import numpy as np

from ..figures import SHOWN_WIDTH, data_url, figure_of, publish, to_png, widget_view

DECIMALS = 6  # of the data sent: finer than any screen, and a third of the text


def embed(name: str, data: dict[str, Any], still: Any, caption: str, alt: str, number: str) -> None:
    """Show the figure that `name`.js draws from `data`. Print and nbval get the axes `still`."""
    png = to_png(figure_of(still))
    data = {key: np.round(value, DECIMALS).tolist() for key, value in data.items()}
    script = _read("stage.js") + _read(f"{name}.js")
    if os.environ.get("ECGKF_STATIC") == "1":
        richer = {"text/html": _markup(script, data, png, alt)}
    else:
        richer = widget_view(_widget(script, data, alt))
    publish(png, caption, alt, number, richer)


def _read(name: str) -> str:
    return (files(__package__) / name).read_text(encoding="utf-8")


def _markup(script: str, data: dict[str, Any], png: bytes, alt: str) -> str:
    start = f"start(document.currentScript.parentElement, {json.dumps(data, separators=(',', ':'))})"
    return (
        f'<div class="live" role="group" aria-label="{escape(alt)}"><style>{_read("stage.css")}</style>'
        f'<img alt="{escape(alt)}" width="{SHOWN_WIDTH}" src="{data_url(png)}">'
        f"<script>(() => {{{script}\n{start}}})()</script></div>"
    )


def _widget(script: str, data: dict[str, Any], alt: str) -> Any:
    """The data travel to the browser beside the notebook, so no recording is saved in it."""
    import anywidget  # late, for the same reason as IPython in `figures`

    class Live(anywidget.AnyWidget):
        _css = _read("stage.css")
        _esm = f"""{script}
        export default {{ render({{ el }}) {{
          const box = add(el, "div", {{ className: "live", role: "group", ariaLabel: {json.dumps(alt)} }});
          return start(box, {json.dumps(data)}).stop;
        }} }};"""

    return Live()
