"""Draw a figure again quickly. Its ticks and labels cost more than its curves, and seldom change."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure


class Backdrop:
    """The pixels of a figure's paper, ticks, grid and axis labels, kept for as long as they hold."""

    def __init__(self, fig: Figure):
        self.fig = fig
        self.canvas = FigureCanvasAgg(fig)
        self.key: list[Any] | None = None
        self.pixels = None

    def draw(self) -> FigureCanvasAgg:
        """The canvas, with the figure on it. The layout is settled the first time, and then holds still."""
        fig, canvas = self.fig, self.canvas
        if engine := fig.get_layout_engine():
            engine.execute(fig)
            fig.set_layout_engine("none")
        if any(ax.name != "rectilinear" for ax in fig.axes):
            canvas.draw()
            return canvas
        if not any(map(_crowds_a_title, fig.axes)):
            for ax in fig.axes:
                vars(ax)["_autotitlepos"] = False  # or matplotlib measures every tick to place the title
        papers = [fig.patch, *(ax.patch for ax in fig.axes)]
        scales = [axis for ax in fig.axes for axis in (ax.xaxis, ax.yaxis)]
        key = [_looks(axis) for axis in scales]
        if key != self.key:
            everything = [artist for parent in (fig, *fig.axes) for artist in parent.get_children()]
            with _setting(set(everything) - {*papers, *scales, *fig.axes}, "visible", False):
                canvas.draw()
            self.key = key
            self.pixels = canvas.copy_from_bbox(fig.bbox)
        canvas.restore_region(self.pixels)
        # An animated axis is not drawn, but a title still keeps clear of it.
        with _setting(papers, "visible", False), _setting(scales, "animated", True):
            fig.draw(canvas.get_renderer())
        return canvas


def _looks(axis: Any) -> list[Any]:
    """All that a frame is likely to change about an axis."""
    ax, places = axis.axes, list(axis.get_majorticklocs())
    return [
        (ax.axison, ax.get_visible(), axis.get_visible(), ax.get_position().bounds, ax.get_facecolor()),
        (axis.get_scale(), *axis.get_view_interval(), *axis.get_minorticklocs()),
        (places, axis.get_major_formatter().format_ticks(places), str(axis.get_tick_params())),
        [(str(text.get_color()), text.get_weight()) for text in (axis.label, *_labels(axis, len(places)))],
        axis.get_label_text(),
    ]


def _crowds_a_title(ax: Any) -> bool:
    return ax.xaxis.get_ticks_position() != "bottom" or bool(ax.child_axes or ax.yaxis.offsetText.get_text())


def _labels(axis: Any, count: int) -> list[Any]:
    return [tick.label1 for tick in axis.get_major_ticks(count)]


@contextmanager
def _setting(artists: Any, name: str, value: bool) -> Iterator[None]:
    before = {artist: getattr(artist, f"get_{name}")() for artist in artists}
    for artist in before:
        getattr(artist, f"set_{name}")(value)
    try:
        yield
    finally:
        for artist, old in before.items():
            getattr(artist, f"set_{name}")(old)
