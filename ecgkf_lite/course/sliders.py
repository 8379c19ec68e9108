"""A figure with sliders: live in Jupyter, and a stack of ready-made frames on the static site."""

from __future__ import annotations

import json
import os
from base64 import b64encode
from collections.abc import Callable, Iterable
from html import escape
from importlib.resources import files
from itertools import product
from math import prod
from typing import Any

from .figures import SHOWN_WIDTH, figure_of, publish, to_png

MOST_FRAMES = 64  # a frame adds some 40 kB to the page
FRAME_COLOURS = 64  # in a frame's palette: fewer than a figure's 256, since a page holds many frames


class Slider:
    """A labelled choice among a few values, for `explore`.

    Parameters
    ----------
    label : str
        Shown beside the slider. Give the unit in it.
    values : iterable
        The values on offer, at least two.
    start : object, optional
        The value to begin at. By default, the first.

    Attributes
    ----------
    label : str
        As given.
    values : list
        As given.
    names : list of str
        Each value as it is shown.
    start : int
        The position in `values` to begin at.

    Raises
    ------
    ValueError
        If there are fewer than two values, or `start` is not among them.

    Examples
    --------
    >>> from ecgkf_lite.course import Slider
    >>> slider = Slider("SNR (dB)", [0.0, 6.0, 12.0], start=6.0)
    >>> slider.names, slider.start
    (['0', '6', '12'], 1)
    """

    def __init__(self, label: str, values: Iterable[Any], start: Any = None):
        self.label = label
        self.values = list(values)
        self.names = [f"{v:g}" if isinstance(v, float) else str(v) for v in self.values]
        if len(self.values) < 2:
            raise ValueError(f"The slider {label!r} needs at least two values.")
        if start is not None and start not in self.values:
            raise ValueError(
                f"start is {start!r}, but the slider {label!r} has only {', '.join(self.names)}."
            )
        self.start = 0 if start is None else self.values.index(start)


def explore(draw: Callable[..., None], axes: Any, caption: str, alt: str, **sliders: Slider) -> None:
    """Show a figure that is drawn again whenever a slider moves.

    Parameters
    ----------
    draw : callable
        Called as ``draw(axes, **values)``, with one value for each slider.
    axes : matplotlib.axes.Axes or ndarray of them
        What `figure` returned.
    caption : str
        Plain text, shown under the picture.
    alt : str
        Describes the picture to a reader who cannot see it.
    **sliders : Slider
        One for each keyword of `draw`.

    Raises
    ------
    ValueError
        If no slider is given, or a static page would need more than 64 frames.

    Notes
    -----
    What `draw` plotted is wiped before each call. Limits, labels and the layout stay, so that the picture
    holds still while the curves move.

    With ECGKF_STATIC=1 in the environment, as when the site is built, every combination of values is drawn
    in advance, so that the sliders work with no Python behind the page.

    Examples
    --------
    In a notebook, call it on its own. Elsewhere the picture's bytes are printed, so here they are caught.

    >>> from contextlib import redirect_stdout
    >>> from io import StringIO
    >>> from ecgkf_lite.course import Slider, explore, figure, trace
    >>> def draw(ax, slope):
    ...     trace(ax, [0, 1], [0, slope], "model")
    >>> ax = figure()
    >>> with redirect_stdout(StringIO()):
    ...     explore(draw, ax, "A line.", "A line rises from 0.", slope=Slider("slope", [1, 2], start=2))
    >>> ax.dataLim.intervaly.tolist()
    [0.0, 2.0]
    """
    explorer = Explorer(draw, axes, sliders)
    first = explorer.frame(slider.start for slider in sliders.values())
    if os.environ.get("ECGKF_STATIC") == "1":
        publish(first, caption, alt, {"text/html": explorer.static(alt)})
    else:
        view = {"version_major": 2, "version_minor": 0, "model_id": explorer.live(first).model_id}
        publish(first, caption, alt, {"application/vnd.jupyter.widget-view+json": view})


class Explorer:
    """Draws the frames of one `explore` call."""

    def __init__(self, draw: Callable[..., None], axes: Any, sliders: dict[str, Slider]):
        if not sliders or not all(isinstance(slider, Slider) for slider in sliders.values()):
            raise ValueError("explore needs keywords like snr=Slider('SNR (dB)', [0, 6, 12]).")
        self.draw = draw
        self.axes = axes
        self.sliders = sliders

    def frame(self, positions: Iterable[int]) -> bytes:
        """The picture with each slider at the given position."""
        fig = figure_of(self.axes)
        for ax in fig.axes:
            for artist in [*ax.lines, *ax.collections, *ax.patches, *ax.texts, *ax.images]:
                artist.remove()
            ax.containers.clear()
            ax.set_prop_cycle(None)
            ax.relim()
        chosen = zip(self.sliders.items(), positions, strict=True)
        self.draw(self.axes, **{name: slider.values[i] for (name, slider), i in chosen})
        png = to_png(fig, colours=FRAME_COLOURS)
        fig.set_layout_engine("none")
        return png

    def live(self, first: bytes) -> Any:
        """Sliders that push each new frame into an image. An Output widget would stall nbval."""
        import ipywidgets  # late, for the same reason as IPython in `figures`

        image = ipywidgets.Image(value=first, layout={"width": f"{SHOWN_WIDTH}px", "max_width": "100%"})
        trouble = ipywidgets.Label()
        controls = [
            ipywidgets.SelectionSlider(
                options=list(zip(slider.names, range(len(slider.names)), strict=True)),
                value=slider.start,
                description=slider.label,
                style={"description_width": "14em"},
                layout={"width": "40em", "max_width": "100%"},
            )
            for slider in self.sliders.values()
        ]

        def update(change: object) -> None:
            try:
                image.value = self.frame(control.index for control in controls)
                trouble.value = ""
            except Exception as error:  # Jupyter would hide it in a log that no student opens
                trouble.value = f"The figure could not be drawn. {type(error).__name__}: {error}"

        for control in controls:
            control.observe(update, "index")
        return ipywidgets.VBox([*controls, image, trouble])

    def static(self, alt: str) -> str:
        """HTML that holds every frame, and so needs no kernel and no network."""
        sliders = list(self.sliders.values())
        count = prod(len(slider.values) for slider in sliders)
        if count > MOST_FRAMES:
            raise ValueError(
                f"The sliders have {count} settings; a page holds {MOST_FRAMES}. Offer fewer values."
            )
        settings = list(product(*(range(len(slider.values)) for slider in sliders)))
        frames = [b64encode(self.frame(setting)).decode() for setting in settings]
        first = frames[settings.index(tuple(slider.start for slider in sliders))]
        controls = "".join(
            f'<label><span>{escape(s.label)}</span><input type="range" min="0" max="{len(s.values) - 1}" '
            f'value="{s.start}" data-names="{escape(json.dumps(s.names))}">'
            f"<output>{escape(s.names[s.start])}</output></label>"
            for s in sliders
        )
        script = (files(__package__) / "sliders.js").read_text(encoding="utf-8")
        return (
            f'<div class="explore" data-frames="{" ".join(frames)}">{controls}'
            f'<img alt="{escape(alt)}" width="{SHOWN_WIDTH}" src="data:image/png;base64,{first}">'
            f"<script>{script}</script></div>"
        )
