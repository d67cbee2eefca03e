"""A sample from a file or a DataFrame, with an account of how it was read."""

import os
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from html import escape
from pathlib import Path
from typing import TYPE_CHECKING, Any, Unpack

import numpy as np
from numpy.typing import NDArray

from ..errors import warn
from ..sample import Sample
from .ages import Ages
from .decoding import decode, read_bytes
from .delimited import text_sources
from .names import AGES
from .numbers import Cell, Column, NumberReader, tidy
from .options import FrameOptions, Options, UnreadableData, validated
from .outcomes import Outcomes
from .roles import PARTNERS, assign
from .status import Codes, Status
from .table import GLANCE, find_table
from .unused import Unused
from .wording import counted, listed, printable, quoted, rows_named

if TYPE_CHECKING:
    import pandas as pd

#: Each group is analysed and drawn on its own, and more than this are no use to a reader.
_MOST_GROUPS = 30


@dataclass(frozen=True, repr=False)
class Reading:
    """A sample, and how it was read.

    ``rows`` holds the file's own number for each row of the sample, and ``columns`` the name of
    the column in each role. ``notes`` say what was done; ``cautions`` say what was assumed.
    ``groups`` has a reading for each value of the column given as ``by``.
    """

    sample: Sample
    rows: NDArray[Any]
    unit: str = ""
    columns: dict[str, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    cautions: list[str] = field(default_factory=list)
    groups: dict[str, "Reading"] = field(default_factory=dict)

    @property
    def summary(self) -> str:
        """How many units and failures were read, in a sentence."""
        units, failures = self.sample.units, self.sample.failures
        rows, found, late = len(np.unique(self.rows)), "", ""
        if not self.sample.is_right_censored:
            lives = self.sample.intervals
            if inspected := lives.count[lives.inspected].sum():
                found = f" ({inspected:,} known only within bounds)"
            if entered := lives.count[lives.late].sum():
                late = f"; {entered:,} entered already aged"
        return (
            f"Read {counted(units, 'unit')} from {counted(rows, 'row')}: "
            f"{counted(failures, 'failure')}{found}, {units - failures:,} withdrawn alive{late}."
        )

    @property
    def _remarks(self) -> list[str]:
        return self.notes + [f"Warning: {caution}" for caution in self.cautions]

    def __repr__(self) -> str:
        return "\n  ".join([self.summary, *self._remarks])

    def _repr_html_(self) -> str:
        items = "".join(f"<li>{escape(note)}</li>" for note in self._remarks)
        return f'<div class="tex2jax_ignore"><p>{self.summary}</p><ul>{items}</ul></div>'


class _NotData(UnreadableData, TypeError):
    """The argument is not of a kind that holds a table."""


def read_sample(path: str | os.PathLike[str], **options: Unpack[Options]) -> Sample:
    """Read a life test from a CSV, TSV or xlsx file.

    The file has a ``time`` column and either nothing else (every unit failed); ``status`` or
    ``censored``, with an optional ``count``; ``removed``; or ``failed`` and ``withdrawn``.
    For failures found at inspections it has ``lower`` and ``upper`` in place of the time.
    The usual other names are recognised. What can be read in two ways is refused, with the row
    and the option that settles it; a convention that had to be assumed raises a warning, and so
    does an unused column that could change the answer.

    Parameters
    ----------
    path
        The file. Its format is told from its content.
    time, status, censored, count, failed, withdrawn, removed
        The column that plays this role, by name or by position from 1.
    lower, upper
        The columns of the age when last seen working, and when found failed. Either may be paired
        with ``time``. With ``upper`` alone, each unit was inspected once.
    entry
        The column of the age at which each unit came under watch.
    ignore
        Columns that must be given no role.
    failed_value
        The status, or list of them, that means failure. Any other then means withdrawn.
    decimal, separator, encoding
        How the text is written, where the file does not show it.
    divide_by
        A number to divide the times by: 100 turns percentages into proportions.
    sheet, header_row, last_row
        Where the table is. ``header_row=0`` says that it has no header.

    Returns
    -------
    Sample

    Examples
    --------
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "pumps.csv")
    ...     _ = path.write_text("Hours;Status;Qty\\n12,5;F;1\\n40,0;S;9\\n")
    ...     sample = read_sample(path)
    >>> sample.units, sample.failures
    (10, 1)
    """
    return _with_warnings(read_file(path, **options))


def sample_from_frame(frame: "pd.DataFrame", **options: Unpack[FrameOptions]) -> Sample:
    """A life test from a DataFrame.

    The columns and column options are those of :func:`~lifetest.read_sample`.
    Messages name a row by its index label.

    Parameters
    ----------
    frame
        One row for each unit, or for each time.

    Returns
    -------
    Sample

    Examples
    --------
    >>> import pandas as pd
    >>> frame = pd.DataFrame({"weeks": [5, 8, 8], "broke": [True, True, False]})
    >>> sample_from_frame(frame, status="broke").failures
    2
    """
    import pandas as pd

    given = validated(options, FrameOptions.__annotations__)
    if not isinstance(frame, pd.DataFrame):
        raise _NotData(f"Expected a pandas DataFrame, not {type(frame).__name__}.")
    frame = frame.dropna(how="all")
    if frame.empty:
        raise UnreadableData("The table has no rows of data.")
    names, rows = [str(name) for name in frame.columns], frame.index.to_numpy()

    def columns(wanted: Sequence[int], few: Sequence[int], many: Sequence[int]) -> list[Column]:
        if spans := [names[i] for i in wanted if frame.dtypes.iloc[i].kind == "m"]:
            raise UnreadableData(
                f"Column {quoted(spans[0])} holds time spans. Divide it by the unit that you want, "
                "such as pd.Timedelta(hours=1)."
            )
        parts = [frame.iloc[:, i] for i in (*wanted, *few)] + [frame.iloc[:GLANCE, i] for i in many]
        return [Column(str(part.name), _cells(part), rows) for part in parts]

    head = list(zip(*(_cells(frame.iloc[:200, i]) for i in range(len(names))), strict=True))
    return _with_warnings(_interpret(names, head, columns, given, separator=","))


def read_file(path: str | os.PathLike[str], **options: Unpack[Options]) -> Reading:
    """As :func:`~lifetest.read_sample`, but keep the unit of time and the notes on reading.

    Parameters
    ----------
    path, options
        Those of :func:`~lifetest.read_sample`, and ``by``, a column that names groups.

    Returns
    -------
    Reading
        What ``read_sample`` would warn of is in its ``cautions``.
    """
    given = validated(options, Options.__annotations__)
    if not isinstance(path, str | os.PathLike):
        raise _NotData(f"Expected the path of a file, not {type(path).__name__}.")
    content = read_bytes(Path(path).expanduser())
    if content.startswith(b"PK\x03\x04"):
        from .workbook import sheet_sources  # openpyxl is slow to import.

        notes, sources = list[str](), sheet_sources(content, given.get("sheet"))
    elif "sheet" in given:
        raise UnreadableData("A sheet was asked for, but the file is text and has no sheets.")
    else:
        text, notes = decode(content, given.get("encoding"))
        sources = text_sources(text, given.get("separator"))
    del content
    table = find_table(sources, given)
    if not table.has_header:
        if len(table.names) > 1 and not table.given_times:
            raise UnreadableData(
                f"The table that starts in row {table.body[0][0]} has no header to say what its "
                f"{len(table.names)} columns are. Add one, or give the columns by position.",
                ("For a time followed by a status", {"time": 1, "status": 2}),
                ("For the two ends of an interval", {"lower": 1, "upper": 2}),
            )
        notes.append("There is no header row.")
    if table.source.sheet:
        notes.append(f"Sheet {quoted(table.source.sheet)} was read.")
    names, head = [*map(table.label, range(len(table.names)))], [row for _, row in table.body]
    if not head:
        raise UnreadableData(f"There are no rows of data below row {table.row}.")
    separator = "\t" if table.source.sheet else table.separator
    reading = _interpret(names, head, table.columns, given, separator, table.unit)
    reading.notes.extend(notes + table.source.notes + table.notes)
    return reading


def _with_warnings(reading: Reading) -> Sample:
    if reading.groups:
        raise UnreadableData(
            "Groups are not one sample. Use lifetest.files.read_file(path, by=...).groups, or "
            "split a DataFrame with its groupby."
        )
    for caution in reading.cautions:
        warn(caution)
    return reading.sample


def _cells(series: "pd.Series[Any]") -> list[Cell]:
    cells = series.astype(float).tolist() if series.dtype.kind in "iuf" else series.tolist()
    return [
        "" if missing else cell if isinstance(cell, float) else str(cell)
        for cell, missing in zip(cells, series.isna().tolist(), strict=True)
    ]


def _interpret(
    names: list[str],
    head: Sequence[Sequence[Cell]],
    read_columns: Callable[[Sequence[int], Sequence[int], Sequence[int]], list[Column]],
    options: Options,
    separator: str,
    unit: str = "",
) -> Reading:
    layout = assign(names, head, options)
    read = read_columns(list(layout.roles.values()), layout.few, layout.many)
    columns = dict(zip(layout.roles, read, strict=False))
    rows, notes, cautions = read[0].rows, list[str](), list[str]()
    numbers = NumberReader(options.get("decimal"), separator, cautions)
    times = {role: columns.pop(role) for role in AGES if role in columns}
    by = {"by": columns.pop("by")} if "by" in columns else {}
    ages = Ages(times, numbers, notes, unit, options.get("divide_by", 1), layout.other_times)
    everyone = np.ones(len(rows), bool)
    outcomes = Outcomes(columns, Status(everyone, ~everyone, ~everyone), options, numbers, notes)
    failed, withdrawn = outcomes.read()
    if not (used := failed + withdrawn > 0).any():
        raise UnreadableData("Every count is zero, so there are no units.")
    if not used.all():
        notes.append(f"Skipped {rows_named(rows[~used].tolist())}: the counts are zero.")
    lives = ages.lives(failed, withdrawn, outcomes.status, told=bool(set(columns) & set(PARTNERS)))

    roles = {role: column.name for role, column in (times | columns | by).items()}
    for index, column in zip(layout.few + layout.many, read[len(roles) :], strict=True):
        cautions.extend(Unused(column, lives, roles, numbers).cautions(index in layout.ignored))
    said = ", ".join(f"{role} = {quoted(name)}" for role, name in roles.items())
    unused = [quoted(name) for i, name in enumerate(names) if i not in layout.roles.values()]
    notes.insert(0, f"Columns: {said}." + (f" Not used: {listed(unused)}." if unused else ""))

    def part(chosen: NDArray[np.bool_]) -> Reading:
        sample, source = lives.take(chosen).sample()
        return Reading(sample, rows[chosen][source], printable(ages.unit[:30]), roles)

    groups = {name: part(held) for name, held in _groups(by["by"], used)} if by else {}
    return replace(part(used), notes=notes, cautions=cautions, groups=groups)


def _groups(column: Column, used: NDArray[np.bool_]) -> Iterator[tuple[str, NDArray[np.bool_]]]:
    """Each value of the column, as it is first spelled, with the rows that hold it."""
    codes = Codes(column)
    if (empty := codes.holds({""}) & used).any():
        raise UnreadableData(f"{column.at(int(empty.argmax()))}: the group is empty.")
    if len(codes.values) > _MOST_GROUPS:
        raise UnreadableData(
            f"Column {quoted(column.name)} has {len(codes.values):,} values, and at most "
            f"{_MOST_GROUPS} groups are compared. Regression on a measurement is out of scope: use "
            "lifelines or R's survreg."
        )
    for word in dict.fromkeys(codes.tokens):
        if (held := codes.holds({word}) & used).any():
            yield printable(tidy(column.cells[codes.first(word)])), held
