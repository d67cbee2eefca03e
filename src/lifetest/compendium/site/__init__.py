"""What this book adds to Jupyter Book.

The Sphinx ``extension`` has the ``runner`` ``execute`` each chapter that is not in the ``cache``,
hands the outputs to myst-nb, adds the ``downloads``, and puts the finished site in place.
Nothing here can change what a chapter computes, so editing it reruns no chapter.
"""

from importlib.util import find_spec

from lifetest.errors import LifetestError

_BOOK_TOOLS = ("ipykernel", "jupyter_book", "jupytext", "markdownify", "papermill", "psutil")
_EXTENSIONS = ("sphinx-mathjax-offline", "sphinx_exercise", "sphinx_proof")


class BuildError(LifetestError):
    """A chapter could not be run, or the site could not be made."""


def require_book_tools() -> None:
    """Say what to install if the ``book`` extra is missing. Call before importing a submodule."""
    missing = [name for name in _BOOK_TOOLS + _EXTENSIONS if find_spec(name) is None]
    if missing:
        raise BuildError(
            f"this needs the book's tools, which are not installed ({', '.join(missing)}).\n"
            "Install lifetest[book] from where you installed lifetest: "
            'in a clone, pip install ".[book]"'
        )
