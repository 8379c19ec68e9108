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

import numpy as np

from .figures import SHOWN_WIDTH, figure_of, publish, to_png, widget_view

MOST_FRAMES = 96  # each is drawn when the site is built
LIVE_STEPS = 240  # along a continuous slider: about one to a pixel
PLAY_MS = 350  # between the frames of a slider that plays
FRAME_COLOURS = 64  # in a frame's palette: fewer than a figure's 256, since a page holds many frames


class Slider:
    """A labelled choice among a few values, for `explore`. For a quantity, use `Slider.between`.

    Parameters
    ----------
    label : str
        Shown beside the slider. Give the unit in it.
    values : iterable
        The values on offer, at least two.
    start : object, optional
        The value to begin at. By default, the first.
    play : bool, default False
        Whether to add a button that steps through the values.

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
    value : object
        The value chosen now. In Jupyter it follows the slider, so a later cell can read it.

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

    def __init__(self, label: str, values: Iterable[Any], start: Any = None, *, play: bool = False):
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
        self.value = self.values[self.start]
        self.play = play
        self._continuous = self._log = self._integer = False

    @classmethod
    def between(
        cls,
        label: str,
        low: float,
        high: float,
        start: float | None = None,
        *,
        log: bool = False,
        stops: int = 13,
        integer: bool = False,
        play: bool = False,
    ) -> Slider:
        """A slider for a quantity: continuous in Jupyter, and with a number of stops on the site.

        Parameters
        ----------
        label : str
            Shown beside the slider. Give the unit in it.
        low, high : float
            The ends of the range.
        start : float, optional
            The value to begin at, by default `low`. It takes the place of the nearest inner stop.
        log : bool, default False
            Whether equal moves multiply the value by equal factors.
        stops : int, default 13
            How many frames the site holds, and how many the play button steps through.
        integer : bool, default False
            Whether the value is a whole number.
        play : bool, default False
            Whether to add a button that steps through the stops.

        Returns
        -------
        Slider
            Its `values` are the stops.

        Raises
        ------
        ValueError
            If the range is empty, does not hold `start`, or does not suit `log` or `integer`.

        Examples
        --------
        >>> from ecgkf_lite.course import Slider
        >>> Q = Slider.between("Q", 0.01, 1, start=0.1, log=True, stops=5)
        >>> Q.values, Q.value
        ([0.01, 0.032, 0.1, 0.32, 1.0], 0.1)
        """
        start = low if start is None else start
        if not (-np.inf < low < high < np.inf and low <= start <= high):
            raise ValueError(f"The slider {label!r} needs finite low < high, with start between them.")
        if log and low <= 0:
            raise ValueError(f"The slider {label!r} is logarithmic, so low must be above 0.")
        if integer and any(value % 1 for value in (low, high, start)):
            raise ValueError(f"The slider {label!r} counts, so low, high and start must be whole numbers.")
        if stops < 2:
            raise ValueError(f"The slider {label!r} needs at least two stops.")
        grid = (np.geomspace if log else np.linspace)(low, high, stops)
        # Short names: each stop is rounded to a small part of the distance from the last.
        decimals = 0 * grid if integer else 1 - np.floor(np.log10(np.diff(grid) / 2))
        inner = [round(float(value), int(n)) for value, n in zip(grid[1:-1], decimals, strict=False)]
        if inner and low < start < high:
            inner.pop(int(np.argmin(np.abs(np.log(grid[1:-1] / start) if log else grid[1:-1] - start))))
        kind = int if integer else float
        slider = cls(label, sorted({kind(v) + 0 for v in (low, *inner, start, high)}), start, play=play)
        slider._continuous = True
        slider._log = log
        slider._integer = integer
        return slider

    def _control(self) -> Any:
        """The ipywidgets slider, at the start. It keeps `value` up to date."""
        import ipywidgets  # late, for the same reason as IPython in `figures`

        self.value = self.values[self.start]
        low, high = self.values[0], self.values[-1]
        look = {
            "description": self.label,
            "style": {"description_width": "14em"},
            "layout": {"width": "44em", "max_width": "100%"},
        }
        if not self._continuous:
            options = [(name, position) for position, name in enumerate(self.names)]
            control = ipywidgets.SelectionSlider(options=options, value=self.start, **look)
        elif self._log:
            low, high = np.log10([low, high])
            look |= {"step": (high - low) / LIVE_STEPS, "readout_format": ".0f" if self._integer else ".3g"}
            control = ipywidgets.FloatLogSlider(self.value, min=low, max=high, **look)
        elif self._integer:
            control = ipywidgets.IntSlider(self.value, min=low, max=high, **look)
        else:
            step = (high - low) / LIVE_STEPS
            look |= {"step": step, "readout_format": f".{max(0, -int(np.floor(np.log10(step))))}f"}
            control = ipywidgets.FloatSlider(self.value, min=low, max=high, **look)
        control.observe(lambda change: setattr(self, "value", self._read(control)), "value")
        return control

    def _read(self, control: Any) -> Any:
        """The value at which one of this slider's controls stands."""
        if not self._continuous:
            return self.values[control.value]
        return round(control.value) if self._integer else control.value

    def _with_play_button(self, control: Any) -> Any:
        import ipywidgets

        stops = self.values if self._continuous else range(len(self.values))
        button = ipywidgets.Play(value=self.start, max=len(stops) - 1, interval=PLAY_MS)
        button.observe(lambda change: setattr(control, "value", stops[change.new]), "value")
        return ipywidgets.HBox([control, button])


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

    def frame(self, values: Iterable[Any]) -> bytes:
        """The picture with each slider at the given value."""
        fig = figure_of(self.axes)
        for ax in fig.axes:
            for artist in [*ax.lines, *ax.collections, *ax.patches, *ax.texts, *ax.images]:
                artist.remove()
            ax.containers.clear()
            ax.set_prop_cycle(None)
            ax.relim()
        self.draw(self.axes, **dict(zip(self.sliders, values, strict=True)))
        png = to_png(fig, colours=FRAME_COLOURS)
        fig.set_layout_engine("none")
        return png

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
        frames = [b64encode(self.frame(values)).decode() for values in product(*(s.values for s in sliders))]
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
