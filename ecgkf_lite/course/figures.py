"""Make a figure, and show it with a caption and alt text."""

from __future__ import annotations

import zlib
from base64 import b64encode
from html import escape
from io import BytesIO
from typing import Any

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

from .style import use_style

WIDTH, DPI = 8, 190  # inches, and dots to the inch: two dots to a pixel of the page
SHOWN_WIDTH = 760  # pixels on the page
EXACT_SHARE = 0.25  # of the palette, at most, for exact colours: the rest is needed for smooth edges
COMMON_PIXELS = 40  # in the third-size picture: a colour with more is a line or a fill, not an edge
PILLOW_WHITE = 252  # the level, of 255, at which Pillow matches white
NEAR_WHITE = 10  # levels from that, within which a shade would be taken for the paper


def figure(rows: int = 1, columns: int = 1, height: float = 3.0, **options: Any) -> Any:
    """The axes of a new figure, as wide as the page and in the book's style.

    Parameters
    ----------
    rows, columns : int, default 1
        The grid of axes.
    height : float, default 3.0
        That of the whole figure, in inches. The width is 8.
    **options
        Passed to matplotlib's `subplots`, such as ``sharex=True``.

    Returns
    -------
    matplotlib.axes.Axes or ndarray of them
        One axes, or an array for a grid.

    Notes
    -----
    The figure is not known to pyplot, and appears only through `show` or `explore`. The book's style becomes
    matplotlib's default, so that your own plots match.

    Examples
    --------
    >>> from ecgkf_lite.course import figure
    >>> top, bottom = figure(2, 1, height=4, sharex=True)
    >>> top.figure.get_size_inches().tolist()
    [8.0, 4.0]
    """
    use_style()
    return Figure((WIDTH, height), DPI, layout="constrained").subplots(rows, columns, **options)


def show(axes: Any, caption: str, alt: str, *, figure_number: str = "") -> None:
    """Display a figure in the notebook, with a caption and alt text.

    Parameters
    ----------
    axes : matplotlib.axes.Axes or ndarray of them
        What `figure` returned.
    caption : str
        Plain text, shown under the picture.
    alt : str
        Describes the picture to a reader who cannot see it.
    figure_number : str, optional
        Such as "9.3", to start the caption. In a chapter, `run.py refresh` writes it.

    Examples
    --------
    In a notebook, call it on its own. Elsewhere the picture's bytes are printed, so here they are caught.

    >>> from contextlib import redirect_stdout
    >>> from io import StringIO
    >>> from ecgkf_lite.course import figure, show, trace
    >>> ax = figure()
    >>> trace(ax, [0, 1, 2], [0, 1, 0], "truth")
    >>> with redirect_stdout(StringIO()) as shown:
    ...     show(ax, "One peak.", alt="A line rises and falls.")
    >>> "One peak." in shown.getvalue()
    True
    """
    publish(to_png(figure_of(axes)), caption, alt, figure_number)


def figure_of(axes: Any) -> Figure:
    """The figure of one axes, or of an array of them."""
    return np.ravel(axes)[0].figure


def to_png(fig: Figure, colours: int = 256) -> bytes:
    """Draw the figure, as a PNG."""
    canvas = fig.canvas if isinstance(fig.canvas, FigureCanvasAgg) else FigureCanvasAgg(fig)
    canvas.draw()
    return encode(canvas, colours)


def encode(canvas: FigureCanvasAgg, colours: int = 256, quick: bool = False) -> bytes:
    """A palette PNG, a third of the size of a full-colour one. `quick` takes a third of the time to pack."""
    picture = Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")
    picture = picture.quantize(palette=_palette(picture, colours), dither=Image.Dither.NONE)
    file = BytesIO()
    picture.save(file, "png", compress_type=zlib.Z_RLE if quick else zlib.Z_DEFAULT_STRATEGY)
    return file.getvalue()


def _palette(picture: Image.Image, colours: int) -> Image.Image:
    """The commonest colours exactly, since an octree would merge pale bands, and its choice for the rest."""
    sample = picture.resize((picture.width // 3, picture.height // 3), Image.Resampling.NEAREST)
    counts = sorted(sample.getcolors(sample.width * sample.height) or [], reverse=True)
    commonest = counts[: int(EXACT_SHARE * colours)]
    common = np.array([colour for count, colour in commonest if count > COMMON_PIXELS])
    palette = sample.quantize(colours - len(common), Image.Quantize.FASTOCTREE)
    rest = np.reshape(palette.getpalette() or [], (-1, 3))
    chosen = np.vstack([common, rest])
    near_white = (np.sum((chosen - PILLOW_WHITE) ** 2, axis=1) < NEAR_WHITE**2) & (chosen.min(axis=1) < 255)
    palette.putpalette(chosen[~near_white].ravel().tolist())
    return palette


def data_url(png: bytes) -> str:
    """A picture as an address. The site's build moves each such picture into a file of its own."""
    return f"data:image/png;base64,{b64encode(png).decode()}"


def display(bundle: dict[str, Any], **options: Any) -> None:
    """IPython's display. It is imported late, so that `ecgkf denoise --plot` works without Jupyter."""
    from IPython.display import display

    display(bundle, raw=True, **options)


def widget_view(widget: Any) -> dict[str, Any]:
    """What Jupyter needs in order to show a widget in a picture's place."""
    view = {"version_major": 2, "version_minor": 0, "model_id": widget.model_id}
    return {"application/vnd.jupyter.widget-view+json": view}


def publish(png: bytes, caption: str, alt: str, number: str, richer: dict[str, Any] | None = None) -> None:
    """Send a picture and its caption to the notebook. A viewer that can show `richer` prefers it."""
    # nbval compares the plain text, so a figure that goes missing is noticed.
    bundle = {"image/png": png, "text/plain": f"<figure: {alt}>", **(richer or {})}
    display(bundle, metadata={"image/png": {"alt": alt, "width": SHOWN_WIDTH}})
    name = f"Figure {number}. " if number else ""
    words = f"<b>{escape(name)}</b>" * bool(name) + f"<em>{escape(caption)}</em>"
    markup = f'<p class="figure-caption" style="max-width: {SHOWN_WIDTH}px">{words}</p>'
    display({"text/html": markup, "text/plain": name + caption})
