"""A slider's values, and its two forms: a widget in Jupyter, and markup on the site."""

from __future__ import annotations

import json
from collections.abc import Iterable
from html import escape
from typing import Any

import numpy as np

LIVE_STEPS = 240  # along a continuous slider: about one to a pixel
PLAY_MS = 350  # between the frames of a slider that plays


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

    def _markup(self) -> str:
        """The slider of a static page, which sliders.js brings to life."""
        names = escape(json.dumps(self.names))
        button = f'<button type="button" data-ms="{PLAY_MS}">Play</button>' if self.play else ""
        return (
            f'<div class="slider"><label><span>{escape(self.label)}</span><input type="range" min="0" '
            f'max="{len(self.values) - 1}" value="{self.start}" data-names="{names}">'
            f"<output>{escape(self.names[self.start])}</output></label>{button}</div>"
        )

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
