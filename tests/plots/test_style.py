import base64
from io import BytesIO

import matplotlib as mpl
import matplotlib.pyplot as plt
import nbformat
import numpy as np
from nbclient import NotebookClient
from PIL import Image

from lifetest import plots


def test_every_colour_has_its_own_dashes():
    plots.use_style()
    cycle = mpl.rcParams["axes.prop_cycle"].by_key()
    assert tuple(cycle["color"]) == plots.COLORS
    assert len(set(cycle["linestyle"])) == len(plots.COLORS)


def test_the_background_is_opaque_white_whatever_came_before():
    mpl.rcParams.update({"savefig.transparent": True, "figure.facecolor": "black"})
    plots.use_style()
    plt.plot([0, 1])
    plt.savefig(file := BytesIO())
    assert Image.open(file).getpixel((0, 0)) == (255, 255, 255, 255)


def test_a_notebook_gets_the_same_small_sharp_png_each_time(monkeypatch):
    monkeypatch.delenv("MPLBACKEND", raising=False)
    start = "import matplotlib.pyplot as plt; from lifetest import plots; plots.use_style()"
    cells = [start, "plt.plot([0, 2, 1]);", "plt.plot([0, 2, 1]);"]
    notebook = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, cells)))
    NotebookClient(notebook, kernel_name="python3").execute()
    nothing, (first,), (second,) = (cell.outputs for cell in notebook.cells)
    assert nothing == []
    assert first.data["image/png"] == second.data["image/png"]
    content = base64.b64decode(first.data["image/png"])
    image = Image.open(BytesIO(content))
    assert len(content) < 40_000
    assert "Software" not in image.info
    assert image.width > 1.7 * first.metadata["image/png"]["width"]
    assert (np.asarray(image.convert("RGBA"))[0] == 255).all()


def test_the_palette_keeps_every_pixel_in_its_place_and_near_its_colour():
    from lifetest.plots.style import _with_palette

    rng = np.random.default_rng(1)
    pixels = np.full((40, 90, 4), 255, np.uint8)
    pixels[5:35, 10:70, :3] = rng.integers(256, size=(30, 20, 1)).repeat(3, axis=1) * [1, 1, 0]
    found = np.asarray(_with_palette(Image.fromarray(pixels)).convert("RGBA"))
    assert np.abs(found.astype(int) - pixels).max() <= 1
