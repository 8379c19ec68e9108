"""A figure with sliders: live in Jupyter, and a stack of ready-made frames on the static site."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable
from html import escape
from importlib.resources import files
from itertools import product
from math import prod
from typing import Any

from ._backdrop import Backdrop
from ._slider import Slider
from .figures import SHOWN_WIDTH, data_url, encode, figure_of, publish, widget_view

MOST_FRAMES = 96  # each is drawn when the site is built
FRAME_COLOURS = 64  # in a frame's palette: fewer than a figure's 256, since a page holds many frames


def explore(
    draw: Callable[..., None],
    axes: Any,
    caption: str,
    alt: str,
    *,
    figure_number: str = "",
    **sliders: Slider,
) -> None:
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
    figure_number : str, optional
        Such as "9.3", to start the caption. In a chapter, `run.py refresh` writes it.
    **sliders : Slider
        One for each keyword of `draw`.

    Raises
    ------
    ValueError
        If no slider is given, or a static page would need more than 96 frames.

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
    first = explorer.frame(slider.values[slider.start] for slider in sliders.values())
    if os.environ.get("ECGKF_STATIC") == "1":
        publish(first, caption, alt, figure_number, {"text/html": explorer.static(alt)})
    else:
        publish(first, caption, alt, figure_number, widget_view(explorer.live(first)))


class Explorer:
    """Draws the frames of one `explore` call."""

    def __init__(self, draw: Callable[..., None], axes: Any, sliders: dict[str, Slider]):
        if not sliders or not all(isinstance(slider, Slider) for slider in sliders.values()):
            raise ValueError("explore needs keywords like snr=Slider('SNR (dB)', [0, 6, 12]).")
        self.draw = draw
        self.axes = axes
        self.sliders = sliders
        self.backdrop = Backdrop(figure_of(axes))

    def frame(self, values: Iterable[Any]) -> bytes:
        """The picture with each slider at the given value."""
        for ax in self.backdrop.fig.axes:
            for artist in [*ax.lines, *ax.collections, *ax.patches, *ax.texts, *ax.images]:
                artist.remove()
            ax.containers.clear()
            ax.set_prop_cycle(None)
            ax.relim()
        self.draw(self.axes, **dict(zip(self.sliders, values, strict=True)))
        return encode(self.backdrop.draw(), FRAME_COLOURS, quick=True)

    def live(self, first: bytes) -> Any:
        """Sliders that push each new frame into an image. An Output widget would stall nbval."""
        import ipywidgets  # late, for the same reason as IPython in `figures`

        image = ipywidgets.Image(value=first, layout={"width": f"{SHOWN_WIDTH}px", "max_width": "100%"})
        trouble = ipywidgets.Label()
        controls = [(slider, slider._control()) for slider in self.sliders.values()]

        def update(change: object) -> None:
            try:
                image.value = self.frame(slider._read(control) for slider, control in controls)
                trouble.value = ""
            except Exception as error:  # Jupyter would hide it in a log that no student opens
                trouble.value = f"The figure could not be drawn. {type(error).__name__}: {error}"

        for _, control in controls:
            control.observe(update, "value")
        rows = [slider._with_play_button(control) if slider.play else control for slider, control in controls]
        return ipywidgets.VBox([*rows, image, trouble])

    def static(self, alt: str) -> str:
        """HTML that holds every frame, and so needs no kernel and no network."""
        sliders = list(self.sliders.values())
        count = prod(len(slider.values) for slider in sliders)
        if count > MOST_FRAMES:
            raise ValueError(
                f"The sliders have {count} settings; a page holds {MOST_FRAMES}. Offer fewer values."
            )
        settings = list(product(*(range(len(slider.values)) for slider in sliders)))
        frames = [data_url(self.frame(values)) for values in product(*(s.values for s in sliders))]
        first = frames[settings.index(tuple(slider.start for slider in sliders))]
        controls = "".join(slider._markup() for slider in sliders)
        script = (files(__package__) / "sliders.js").read_text(encoding="utf-8")
        return (
            f'<div class="explore" data-frames="{" ".join(frames)}">{controls}'
            f'<img alt="{escape(alt)}" width="{SHOWN_WIDTH}" src="{first}">'
            f"<script>{script}</script></div>"
        )
