"""The record of a life test, or of a batch of them."""

from collections.abc import Collection, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import Array, check_kind, described
from ..errors import InvalidSample
from ._checks import as_column, as_numbers, checked_columns, checked_intervals, refuse_first
from .intervals import Intervals

if TYPE_CHECKING:
    import pandas as pd
    from scipy.stats import CensoredData

#: SciPy keeps one entry a unit; beyond this many units a conversion would exhaust memory.
_MOST_EXPANDED_UNITS = 10**8


class Sample:
    """Rows of (time, units failed, units withdrawn alive), in any order.

    For failures found at inspections, and for late entry, use :meth:`from_intervals`. Such a
    sample has ``intervals`` in place of these three columns, and reading one of them is an error,
    so that no formula for right-censored data is applied to it by mistake.

    Parameters
    ----------
    time
        Positive times, of shape ``(rows,)``, or ``(batch, rows)`` for many tests at once.
    failed, withdrawn
        Whole numbers, one for each time or one for all. A row with both zero is padding.
        For one entry a unit, with a flag for failure, use :meth:`from_durations`.
    signed
        Accept zero and negative values, such as log times, for a family on the real line.

    Examples
    --------
    >>> import lifetest as lt
    >>> sample = lt.Sample(time=[0.19, 0.78, 0.96], failed=[1, 1, 1], withdrawn=[0, 2, 5])
    >>> sample.units, sample.failures
    (10, 3)
    """

    #: Whether every failure time is known, and every unit was watched from the start.
    is_right_censored: bool = True

    def __init__(
        self,
        time: ArrayLike,
        failed: ArrayLike = 1,
        withdrawn: ArrayLike = 0,
        *,
        signed: bool = False,
    ) -> None:
        self.time, self.failed, self.withdrawn = checked_columns(time, failed, withdrawn, signed)
        for column in self._columns:
            column.flags.writeable = False

    @classmethod
    def from_durations(
        cls,
        durations: ArrayLike,
        event: ArrayLike | None = None,
        *,
        entry: ArrayLike | None = None,
        signed: bool = False,
    ) -> "Sample":
        """From one entry a unit, as in lifelines.

        Parameters
        ----------
        durations
            The age of each unit when it was last seen.
        event
            1 if it then failed, and 0 if it was withdrawn alive. By default all failed.
        entry
            The age at which each unit came under watch, as in :meth:`from_intervals`.
        signed
            Accept zero and negative values.

        Returns
        -------
        Sample

        Examples
        --------
        >>> Sample.from_durations([5, 8, 8], event=[1, 1, 0]).failures
        2
        """
        flags = as_numbers(1 if event is None else event, "event")
        rule = "an event is 1 (failed) or 0 (withdrawn); if yours is coded 1/2 as in R, subtract 1"
        refuse_first((flags != 0) & (flags != 1), flags, "event", rule)
        sample = cls(durations, flags, 1 - flags, signed=signed)
        if entry is None:
            return sample
        lower, upper, count, _ = sample.intervals
        ages = as_column(entry, "entry", sample.shape, like="durations")
        return cls.from_intervals(lower, upper, count, ages, signed=signed)

    @classmethod
    def from_intervals(
        cls,
        lower: ArrayLike,
        upper: ArrayLike,
        count: ArrayLike = 1,
        entry: ArrayLike | None = None,
        *,
        signed: bool = False,
    ) -> "Sample":
        """From bounds on each life: it ended after ``lower``, and no later than ``upper``.

        Parameters
        ----------
        lower
            The age at which the units were last seen alive, or 0 if they had failed by the first
            inspection. Of shape ``(rows,)``, or ``(batch, rows)`` for many tests at once.
        upper
            The age at which they were found failed, or ``inf`` if they never were. Equal bounds
            are a failure at that very time.
        count
            The number of units in each row, or one number for all. A row with 0 is padding.
        entry
            The age at which the units came under watch, if one that had failed by then would have
            left no record (left truncation). By default 0: watched from the start.
        signed
            Accept zero and negative values. Then 0 is a time like any other, and ``-inf`` takes
            its place in ``lower`` and ``entry``.

        Returns
        -------
        Sample
            Of the ordinary kind, if the rows are right-censored and none enters late.

        Examples
        --------
        >>> Sample.from_intervals([0, 6, 9, 12], [6, 12, 9, np.inf], count=[2, 5, 1, 40])
        Sample of 48 units: 8 failed (2 left-censored, 5 interval-censored), 40 withdrawn
         lower  upper  count
           0.0    6.0      2
           6.0   12.0      5
           9.0    9.0      1
          12.0    inf     40
        """
        rows = checked_intervals(lower, upper, count, entry, signed)
        sample = _simplest(rows)
        for column in sample._columns:
            column.flags.writeable = False
        return sample

    @classmethod
    def from_scipy(cls, data: "CensoredData", *, signed: bool = False) -> "Sample":
        """From SciPy's record of censored values.

        Parameters
        ----------
        data
            A ``scipy.stats.CensoredData``, with any mix of its kinds.
        signed
            Accept zero and negative values.

        Returns
        -------
        Sample
        """
        from scipy.stats import CensoredData

        check_kind(data, CensoredData, "a scipy.stats.CensoredData")
        # SciPy offers no public way to read the values back.
        exact, left, right, between = data._uncensored, data._left, data._right, data._interval
        lower = np.concatenate([exact, right, np.full(len(left), -np.inf), between[:, 0]])
        upper = np.concatenate([exact, np.full(len(right), np.inf), left, between[:, 1]])
        return cls.from_intervals(lower, upper, signed=signed)

    @classmethod
    def stack(cls, samples: Sequence["Sample"]) -> "Sample":
        """Make one batch of several samples, padding the shorter ones.

        Parameters
        ----------
        samples
            Single samples, of any kinds.

        Returns
        -------
        Sample
        """
        if isinstance(samples, Sample) or not isinstance(samples, Collection):
            raise InvalidSample(f"stack takes a list of samples, not {described(samples)}")
        if not len(samples):
            raise InvalidSample("there are no samples to stack")
        plain = all([one_sample(sample, "stack").is_right_censored for sample in samples])
        tables = [sample._columns if plain else sample.intervals for sample in samples]
        columns = np.zeros((len(tables[0]), len(tables), max(len(table[0]) for table in tables)))
        for i, table in enumerate(tables):
            columns[:, i, : len(table[0])] = table
        return (cls if plain else cls.from_intervals)(*columns, signed=True)

    def to_scipy(self) -> "CensoredData":
        """As a ``scipy.stats.CensoredData``, which holds one entry a unit, and no late entry."""
        from scipy.stats import CensoredData

        if one_sample(self, "to_scipy").units > _MOST_EXPANDED_UNITS:
            raise InvalidSample(f"SciPy keeps one entry a unit, and {self.units:,} are too many")
        rows = self.intervals
        if rows.late.any():
            raise InvalidSample("SciPy's CensoredData cannot hold late entry, as this sample has")
        bounds = np.column_stack([rows.lower, rows.upper])
        return CensoredData(interval=np.repeat(bounds, rows.count, axis=0))

    def to_frame(self) -> "pd.DataFrame":
        """As a table with the columns ``time``, ``failed`` and ``withdrawn``.

        A sample that is not right-censored has ``lower``, ``upper``, ``count`` and, if some unit
        enters late, ``entry``. The start of life is 0, or ``-inf`` unless all times are positive.
        """
        import pandas as pd

        if one_sample(self, "to_frame").is_right_censored:
            return pd.DataFrame(
                dict(zip(("time", "failed", "withdrawn"), self._columns, strict=True))
            )
        rows = self.intervals
        frame = pd.DataFrame(rows._asdict()).iloc[:, : 4 if rows.late.any() else 3]
        ages = np.stack([rows.lower, rows.upper, rows.entry])
        return frame if (np.isfinite(ages) & (ages <= 0)).any() else frame.replace(-np.inf, 0.0)

    def merged(self) -> "Sample":
        """The same sample in order of time, with like rows made one and no padding."""
        if one_sample(self, "merged").is_right_censored:
            time, row = np.unique(self.time, return_inverse=True)
            sums = (np.bincount(row, counts).astype(np.int64) for counts in self._columns[1:])
            return unchecked_sample(time, *sums)
        lower, upper, _, entry = self.intervals
        rows = self.intervals.take(np.lexsort((entry, upper, lower)))
        ages = np.stack([rows.lower, rows.upper, rows.entry])
        first = np.flatnonzero(np.append(True, (ages[:, 1:] != ages[:, :-1]).any(axis=0)))
        return _of_intervals(rows.take(first)._replace(count=np.add.reduceat(rows.count, first)))

    # A right-censored sample holds these three as attributes, which hide the refusals.
    @cached_property
    def time(self) -> Array:
        """The time of each row of a right-censored sample."""
        raise _not_right_censored(self, "whatever reads sample.time")

    @cached_property
    def failed(self) -> Array:
        """The number of units that failed at each ``time``."""
        raise _not_right_censored(self, "whatever reads sample.failed")

    @cached_property
    def withdrawn(self) -> Array:
        """The number of units that were withdrawn alive at each ``time``."""
        raise _not_right_censored(self, "whatever reads sample.withdrawn")

    @cached_property
    def intervals(self) -> Intervals:
        """A sample of any kind as the columns ``lower``, ``upper``, ``count`` and ``entry``.

        The rows keep their places. Units withdrawn in a row that also has failures come last.
        """
        fails = self.failed > 0
        also = self.withdrawn * fails
        split = np.atleast_2d(also).any(axis=0)
        lower = np.hstack([self.time, self.time[..., split]])
        upper = np.where(np.hstack([fails, np.zeros_like(fails[..., split])]), lower, np.inf)
        count = np.hstack([np.where(fails, self.failed, self.withdrawn), also[..., split]])
        return Intervals(lower, upper, count, np.full(lower.shape, -np.inf))

    @property
    def _columns(self) -> tuple[Array, ...]:
        if self.is_right_censored:
            return self.time, self.failed, self.withdrawn
        return self.intervals

    @property
    def shape(self) -> tuple[int, ...]:
        """``(rows,)``, or ``(batch, rows)``."""
        return self._columns[0].shape

    @property
    def is_batch(self) -> bool:
        """Whether there is a leading batch axis."""
        return len(self.shape) == 2

    @cached_property
    def failures(self) -> Any:
        """The number of units that failed."""
        if self.is_right_censored:
            return _plain(self.failed.sum(axis=-1))
        return _plain(self.intervals.count.sum(axis=-1, where=~self.intervals.alive))

    @cached_property
    def units(self) -> Any:
        """The number of units put on test."""
        if self.is_right_censored:
            return self.failures + _plain(self.withdrawn.sum(axis=-1))
        return _plain(self.intervals.count.sum(axis=-1))

    @cached_property
    def duration(self) -> Any:
        """The time at which the test ended."""
        return _plain((self.time if self.is_right_censored else self.intervals.latest).max(axis=-1))

    def __len__(self) -> int:
        """The number of samples in a batch, or of rows in one sample."""
        return self.shape[0]

    def __getitem__(self, index: Any) -> "Sample":
        """One sample of a batch, or a smaller batch."""
        if not self.is_batch or isinstance(index, tuple) or index is None:
            raise TypeError("only a batch can be indexed, and only by sample")
        if not self.is_right_censored:
            rows = self.intervals.take(index)
            if rows.count.ndim == 2:
                return _of_intervals(rows)
            return _simplest(rows.take(rows.count > 0))
        part = unchecked_sample(self.time[index], self.failed[index], self.withdrawn[index])
        if part.is_batch:
            return part
        used = (part.failed + part.withdrawn) > 0
        return unchecked_sample(part.time[used], part.failed[used], part.withdrawn[used])

    def __repr__(self) -> str:
        if self.is_batch:
            return f"Batch of {len(self):,} samples, {self.failures.mean():.4g} failures on average"
        return f"{self._heading()}\n{self.to_frame().to_string(index=False, max_rows=30)}"

    def _repr_html_(self) -> str | None:
        if self.is_batch:
            return None
        frame = self.to_frame()
        table = frame.to_html(index=False, max_rows=30, border=0, float_format="{:.6g}".format)
        return f"<p>{self._heading()}</p>{table}"

    def _heading(self) -> str:
        failed, late = f"{self.failures:,} failed", ""
        if not self.is_right_censored:
            rows = self.intervals
            left = rows.lower == -np.inf
            kinds = {"left": rows.count[left], "interval": rows.count[rows.inspected & ~left]}
            parts = [f"{n.sum():,} {kind}-censored" for kind, n in kinds.items() if n.any()]
            failed += f" ({', '.join(parts)})" if parts else ""
            late = f"; {rows.count[rows.late].sum():,} entered late" if rows.late.any() else ""
        withdrawn = self.units - self.failures
        return f"Sample of {self.units:,} units: {failed}, {withdrawn:,} withdrawn{late}"


def check_sample(given: Any) -> None:
    """Refuse what is not a sample."""
    check_kind(given, Sample, "an lt.Sample")


def one_sample(sample: Sample, action: str) -> Sample:
    """The sample, unless it is a batch, which ``action`` cannot take."""
    check_sample(sample)
    if sample.is_batch:
        raise InvalidSample(f"{action} takes one sample, not a batch; choose one with batch[i]")
    return sample


def check_right_censored(sample: Sample, action: str, advice: str = "") -> None:
    """Refuse inspections and late entry, which ``action`` cannot take; ``advice`` says why."""
    check_sample(sample)
    if not sample.is_right_censored:
        raise _not_right_censored(sample, action, advice)


def _not_right_censored(sample: Sample, action: str, advice: str = "") -> InvalidSample:
    rows = sample.intervals
    kinds = {"left- or interval-censored failures": rows.inspected, "late entry": rows.late}
    has = " and ".join(kind for kind, where in kinds.items() if where.any())
    return InvalidSample(
        f"{action} needs a right-censored sample, and this one "
        f"{f'has {has}' if has else 'is part of a batch that is not'}. {advice}".strip()
    )


def as_last_seen(sample: Sample) -> Sample:
    """Each unit at its latest known time, as a right-censored sample. It is not fit for inference.

    Failures are put at the end of their intervals, and late entry is ignored.
    """
    if sample.is_right_censored:
        return sample
    rows = sample.intervals
    return unchecked_sample(rows.latest, rows.count * ~rows.alive, rows.count * rows.alive)


def as_batch(sample: Sample) -> Sample:
    """A batch, or one sample as a batch of one: the form that every estimator works on."""
    if sample.is_batch:
        return sample
    if not sample.is_right_censored:
        return _of_intervals(sample.intervals.take(None))
    return unchecked_sample(sample.time[None], sample.failed[None], sample.withdrawn[None])


def unbatch(sample: Sample, result: Array) -> Any:
    """Undo ``as_batch(sample)`` on a result."""
    return result if sample.is_batch else _plain(result[0])


def unchecked_sample(time: Array, failed: Array, withdrawn: Array) -> Sample:
    """Wrap arrays known to be valid, in which padding rows repeat a time that is in use."""
    sample = Sample.__new__(Sample)
    sample.time, sample.failed, sample.withdrawn = time, failed, withdrawn
    return sample


def _of_intervals(rows: Intervals) -> Sample:
    sample = Sample.__new__(Sample)
    sample.intervals, sample.is_right_censored = rows, False
    return sample


def _simplest(rows: Intervals) -> Sample:
    """The sample of valid rows: of the ordinary kind, if that can hold them."""
    if rows.inspected.any() or rows.late.any():
        return _of_intervals(rows)
    return unchecked_sample(rows.lower, rows.count * rows.exact, rows.count * rows.alive)


def failure_table(batch: Sample) -> Array:
    """Each sample's failure times in order, (batch, most failures), padded with ``inf``."""
    filled = np.arange(batch.failures.max(initial=0)) < batch.failures[:, None]
    table = np.full(filled.shape, np.inf)
    table[filled] = np.repeat(batch.time.ravel(), batch.failed.ravel())
    return np.sort(table, axis=1)


def _plain(value: Array) -> Any:
    return value if value.ndim else value.item()
