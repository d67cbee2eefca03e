"""How a result that is one table shows itself, as text and in a notebook."""

from abc import ABC, abstractmethod
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import pandas as pd


class Tabular(ABC):
    """A heading over ``to_frame``. A batch has no table, and gives a line in its place."""

    _digits = 4

    @abstractmethod
    def to_frame(self) -> "pd.DataFrame":
        """The result as a table."""

    def _heading(self) -> str:
        return ""

    def _batch_line(self) -> str | None:
        return None

    def __repr__(self) -> str:
        if line := self._batch_line():
            return line
        return f"{self._heading()}\n{self._table('to_string')}".lstrip("\n")

    def _repr_html_(self) -> str | None:
        if self._batch_line():
            return None
        table = self._table("to_html", border=0)
        return f"<p>{self._heading()}</p>{table}".removeprefix("<p></p>")

    def _table(self, method: str, **options: Any) -> str:
        """A long table is cut short, and rows that have only numbers for names go without."""
        frame, style = self.to_frame(), f"{{:.{self._digits}g}}".format
        named = frame.index.dtype.kind != "i"
        return getattr(frame, method)(index=named, max_rows=30, float_format=style, **options)
