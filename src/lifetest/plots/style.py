"""The one figure style."""

import sys
from io import BytesIO

import matplotlib as mpl
import matplotlib.pyplot as plt
import numpy as np
from cycler import cycler
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from PIL import Image

from .._arrays import check_kind

#: Blue, vermilion, green, purple, orange, sky blue, black and grey. The first seven are from
#: Okabe and Ito's palette, which readers with any common form of colour blindness can tell apart.
COLORS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#767676")

_DASHES = ("-", "--", "-.", ":", (0, (6, 1, 1, 1, 1, 1)), (0, (8, 2)), (0, (2, 1)), (0, (1, 3)))
_CSS_PIXELS_PER_INCH = 105

_STYLE = {
    "axes.prop_cycle": cycler(color=COLORS) + cycler(linestyle=_DASHES),
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.facecolor": "white",
    "axes.titlesize": "medium",
    "axes.titlelocation": "left",
    "axes.axisbelow": True,
    "axes.grid": True,
    "grid.color": "#E8E8E8",
    "figure.constrained_layout.use": True,
    "figure.figsize": (6.2, 3.8),
    "figure.facecolor": "white",
    "figure.titlesize": "medium",
    "font.family": "DejaVu Sans",
    "font.size": 11.5,
    "xtick.labelsize": 10.5,
    "ytick.labelsize": 10.5,
    "legend.fontsize": 10.5,
    "legend.edgecolor": "none",
    "legend.framealpha": 0.85,
    "lines.linewidth": 1.8,
    "lines.markersize": 5,
    "image.cmap": "cividis",
    "savefig.dpi": 190,
    "savefig.facecolor": "white",
    "savefig.transparent": False,
    "svg.hashsalt": "lifetest",
}


def use_style() -> None:
    """Give every later figure the book's style.

    Each colour comes with its own dash pattern, the type stays legible on a phone, and the
    background is opaque, so that a figure also reads on a dark page. In a notebook, figures
    become small high-resolution PNGs whose bytes depend on nothing but the drawing.

    Examples
    --------
    >>> import matplotlib
    >>> with matplotlib.rc_context():
    ...     use_style()
    ...     matplotlib.rcParams["axes.prop_cycle"].by_key()["color"][0] == COLORS[0]
    True
    """
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    if shell is not None and "inline" in mpl.get_backend():
        # The inline backend installs its own formatter with the first figure, so let it go first.
        plt.close(plt.figure())
        shell.display_formatter.formatters["image/png"].for_type(Figure, _inline_png)
    mpl.rcParams.update(_STYLE)  # type: ignore[arg-type]


def _inline_png(figure: Figure) -> tuple[bytes, dict[str, int]] | None:
    """A 256-colour PNG without metadata, and the width at which a page should show it."""
    if not figure.axes:
        return None
    full, small = BytesIO(), BytesIO()
    figure.savefig(full, format="tiff", bbox_inches="tight")
    image = _with_palette(Image.open(full).convert("RGBA"))
    image.save(small, "png")
    inches = image.width / mpl.rcParams["savefig.dpi"]
    return small.getvalue(), {"width": round(inches * _CSS_PIXELS_PER_INCH)}


def _with_palette(image: Image.Image) -> Image.Image:
    """The image in 256 colours. A figure is mostly runs of one colour: each is looked up once."""
    pixels = np.frombuffer(image.tobytes(), np.uint32)
    starts = np.flatnonzero(np.append(True, pixels[1:] != pixels[:-1]))
    runs = Image.frombytes("RGBA", (len(starts), 1), pixels[starts].tobytes()).convert("RGB")
    runs = runs.quantize(256, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE)
    codes = np.repeat(np.asarray(runs), np.diff(starts, append=pixels.size))
    result = Image.frombytes("P", image.size, codes.tobytes())
    result.putpalette(runs.getpalette() or [])
    return result


def axes_or_new(ax: Axes | None, size: tuple[float, float] | None = None) -> Axes:
    """The axes given, or those of a new figure."""
    check_kind(ax, Axes | None, "Matplotlib axes")
    return plt.subplots(figsize=size)[1] if ax is None else ax
