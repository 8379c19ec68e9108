"""Five figures that compute in the browser, and so move with no Python behind the page.

Each has a script of its own name, which `stage.js` draws. `scenes.py` gives it its data and a still picture.
"""

from .scenes import ellipse, fusion, kernels, monitor, notch

__all__ = ["ellipse", "fusion", "kernels", "monitor", "notch"]
