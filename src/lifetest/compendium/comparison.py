"""One printed table set against our values, cell by cell."""

import math
import re
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from lifetest.compendium import output
from lifetest.compendium.folded_table import folded_table
from lifetest.compendium.ledger import number_text
from lifetest.compendium.published import cell_names, key_columns, title
from lifetest.compendium.verdicts import VERDICTS, Judgement, judge, judge_table

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_NUMBERS = ["value", "mcse", "runs", "paper_mcse", "scale"]
KINDS = ("data", "simulation")


class Comparison:
    """A printed table with our value and a verdict beside each number.

    Made by :meth:`.Chapter.compare`. The rules are in :mod:`lifetest.compendium.verdicts`.
    The methods that refine the verdicts can be called in any order. Their ``where`` is a
    boolean mask over :attr:`frame`, or a query string such as ``"n == '15'"``.
    """

    def __init__(
        self,
        table: str,
        printed: pd.DataFrame,
        ours: pd.DataFrame,
        paper_runs: int | None = None,
        kind: str | None = None,
    ) -> None:
        if kind not in (None, *KINDS):
            raise ValueError(f"kind must be one of {KINDS}, not {kind!r}")
        self.table = table
        self.kind = kind or KINDS[(paper_runs or 0) > 1]
        self.keys = key_columns(printed)
        self._printed = printed.reset_index(drop=True)
        self._paper_runs = paper_runs
        self._ours, found = self._align(ours)
        if not found.all():
            raise ValueError(
                f"{title(table)}: ours has no row for {self._describe(~found)}. "
                "Where there is no value, give NaN and call undetermined() or nonexistent()."
            )
        self._first = self._judge(self._ours)
        self._other = np.full(len(printed), np.nan)
        self._in_block = np.zeros(len(printed), dtype=bool)
        self._remarks = np.full(len(printed), "", dtype=object)
        self._marks = {
            mark: np.full(len(printed), "", dtype=object)
            for mark in ("nonexistent", "differs", "explained", "impossible", "undetermined")
        }

    def explain(self, other: pd.DataFrame, note: str, block: str | ArrayLike | None = None) -> bool:
        """Mark as ``explained`` the differing cells that another computation reproduces.

        ``other`` is laid out like ours, and may cover only some cells. A cell keeps the first
        explanation that fits it.

        ``block`` picks cells that have one cause. If, by the rule for tables, ``other`` reproduces
        them and ours does not, all are explained, wherever chance put each; the result is then
        True. Otherwise the block's cells are taken one by one.
        """
        values, found = self._align(other)
        if not found.any():
            raise ValueError(f"{title(self.table)}: no row of the explanation names a printed cell")
        values["scale"] = values["scale"].fillna(self._ours["scale"])
        theirs = np.array([j.verdict for j in self._judge(values)])
        fits, whole = theirs == "reproduced", False
        if block is not None:
            mask = self._mask(block)
            if (lacking := mask & ~found).any():
                raise ValueError(f"{title(self.table)}: no row explains {self._describe(lacking)}")
            first = np.array([j.verdict for j in self._first])
            whole = _reproduces(theirs[mask]) and not _reproduces(first[mask])
            fits = mask if whole else mask & fits
            self._in_block |= mask & whole
        fits &= self._marks["explained"] == ""
        self._mark("explained", fits, note)
        self._other[fits] = values["value"].to_numpy()[fits]
        return whole

    def remark(self, where: str | ArrayLike, note: str) -> None:
        """Add to the cells' notes, and leave their verdicts alone."""
        for row in np.flatnonzero(self._mask(where)):
            if note not in self._remarks[row]:
                self._remarks[row] = _sentences(self._remarks[row], note)

    def differs(self, where: str | ArrayLike, note: str) -> None:
        """Mark cells that fail a sharper test, named in ``note``, than the standard error gives.

        This is for averages with tails so heavy that their standard error is no guide.
        """
        self._mark("differs", self._mask(where), note)

    def impossible(self, where: str | ArrayLike, note: str) -> None:
        """Mark as ``impossible`` the differing cells that break the bound named in ``note``.

        A cell that breaks it and yet agrees with ours keeps its verdict, and gets the note.
        """
        self._mark("impossible", self._mask(where), note)

    def undetermined(self, where: str | ArrayLike, note: str) -> None:
        """Mark cells for which no fair comparison exists, whether or not they agree."""
        self._mark("undetermined", self._mask(where), note)

    def nonexistent(self, where: str | ArrayLike, note: str) -> None:
        """Say that the quantity does not exist (ours is NaN or infinite), so the cell differs."""
        mask = self._mask(where)
        if (finite := mask & np.isfinite(self._ours["value"].to_numpy())).any():
            raise ValueError(f"{title(self.table)}: ours is finite for {self._describe(finite)}")
        self._mark("nonexistent", mask, note)

    @property
    def frame(self) -> pd.DataFrame:
        """A copy of the table, one printed number a row.

        The keys, ``printed`` and ``repair`` are strings; ``value`` is the printed number. Then
        come ``ours``, ``mcse``, ``runs``, ``tolerance``, ``verdict``, ``note``, and ``other``,
        the result of the computation that explains the cell.
        """
        blank = (self._printed["printed"] == "").tolist()
        verdicts, notes = zip(*map(self._settle, range(len(blank)), blank), strict=True)
        return self._printed.assign(
            ours=self._ours["value"],
            mcse=self._ours["mcse"],
            runs=self._ours["runs"],
            tolerance=[first.tolerance for first in self._first],
            verdict=list(verdicts),
            note=list(map(_sentences, self._ours["note"], notes, self._remarks)),
            other=np.where(np.array(verdicts) == "explained", self._other, np.nan),
        )

    @property
    def counts(self) -> pd.Series:
        """The number of cells with each verdict."""
        return self._settled()["verdict"].value_counts().reindex(VERDICTS, fill_value=0)

    @property
    def verdict(self) -> str:
        """The verdict on the whole table, such as ``"does not reproduce"``."""
        return judge_table(self._settled()["verdict"])[0]

    @property
    def random_tests(self) -> int:
        """How many cells were put to a test that chance alone can fail."""
        random = self._ours[["runs", "paper_mcse"]].notna().any(axis=1)
        return int((random & (self._settled()["verdict"] != "undetermined")).sum())

    def picture(self, by: str | Sequence[str] | None = None) -> "Figure":
        """Ours against printed, with a panel for each value of the key or keys ``by``.

        By default the panels follow a key named ``measure``; ``by=[]`` gives a single panel.
        """
        from lifetest.compendium.picture import picture

        panels = None if by is None else self._some_keys(by)
        return picture(self._settled(), title(self.table), panels)

    def html(self, columns: str | Sequence[str] | None = None) -> str:
        """The whole table, folded. The keys in ``columns`` run across and the rest run down."""
        across = None if columns is None else self._some_keys(columns)
        return folded_table(self._settled(), title(self.table), across)

    def fold(self, columns: str | Sequence[str] | None = None) -> None:
        """Display the folded table (:meth:`html`), under a line that gives its verdict."""
        output.rich({"text/html": self.html(columns)}, f"{title(self.table)}: {self.verdict}")

    def show(
        self, by: str | Sequence[str] | None = None, columns: str | Sequence[str] | None = None
    ) -> None:
        """Display the :meth:`picture`, with the folded table (:meth:`html`) beneath it."""
        tally = ", ".join(f"{count} {verdict}" for verdict, count in self.counts.items() if count)
        output.figure(
            self.picture(by),
            alt=f"{title(self.table)}: our values plotted against the printed ones, with a "
            f"diagonal line where they would be equal. Verdicts: {tally}.",
        )
        self.fold(columns)

    def table_row(self, paper: str, caveat: str = "") -> dict[str, Any]:
        """The table's row of ``tables.csv``. ``caveat`` joins the reason if we simulated."""
        frame = self._settled()
        verdict, reason = judge_table(frame["verdict"])
        return {
            "paper": paper,
            "table": self.table,
            "verdict": verdict,
            "reason": _sentences(caveat if frame["runs"].notna().any() else "", reason),
            "kind": self.kind,
            **{name: int((frame["verdict"] == name).sum()) for name in VERDICTS},
            "all": len(frame),
        }

    def ledger_rows(self, paper: str, caveat: str = "") -> list[dict[str, str]]:
        """The table's rows of the ledger. ``caveat`` joins the note of each simulated one."""
        frame = self._settled()
        return [
            {
                "paper": paper,
                "table": self.table,
                "cell": cell,
                "printed": row["printed"],
                "ours": number_text(row["ours"], 7),
                "mcse": number_text(row["mcse"], 3),
                "verdict": row["verdict"],
                "note": _sentences(
                    "" if math.isnan(row["runs"]) else caveat,
                    row["note"],
                    "" if math.isnan(row["other"]) else f"That gives {row['other']:.6g}",
                    row["repair"] and f"Transcription: {row['repair']}",
                ),
            }
            for cell, row in zip(cell_names(frame), frame.to_dict("records"), strict=True)
        ]

    def _settle(self, row: int, unreadable: bool) -> tuple[str, str]:
        """A cell's verdict and note, from the rules and then the marks, in order of precedence."""
        verdict, _, note = self._first[row]
        marks = {mark: notes[row] for mark, notes in self._marks.items()}
        if (reason := marks["nonexistent"] or marks["differs"]) and not unreadable:
            verdict, note = "differs", reason
        if marks["undetermined"]:
            verdict, note = "undetermined", _sentences(note * unreadable, marks["undetermined"])
        elif self._in_block[row] and verdict and not unreadable:
            return "explained", _sentences(marks["explained"], "Judged with the rest of its block")
        if verdict == "differs" and marks["explained"]:
            return "explained", _sentences(note, marks["explained"])
        if verdict == "reproduced" and marks["impossible"]:
            note = _sentences(note, "Within our tolerance, but it breaks a bound")
        if verdict == "differs" and marks["impossible"]:
            verdict = "impossible"
        return verdict, _sentences(note, marks["impossible"])

    def _settled(self) -> pd.DataFrame:
        frame = self.frame
        if (waiting := (frame["verdict"] == "").to_numpy()).any():
            raise ValueError(
                f"{title(self.table)}: ours is NaN for {self._describe(waiting)}. "
                "Say why, with undetermined() or nonexistent()."
            )
        return frame

    def _align(self, values: pd.DataFrame) -> tuple[pd.DataFrame, NDArray[np.bool_]]:
        """``values`` in the order of the printed cells, and which of those cells it has."""
        if missing := [name for name in [*self.keys, "value"] if name not in values.columns]:
            raise ValueError(f"{title(self.table)}: the values given lack the columns {missing}")
        rows: dict[tuple[str, ...], list[int]] = {}
        for position, key in enumerate(_match_keys(values[self.keys])):
            rows.setdefault(key, []).append(position)
        matches = [rows.get(key, []) for key in _match_keys(self._printed[self.keys])]
        count = np.array([len(match) for match in matches])
        if (count > 1).any():
            raise ValueError(f"{title(self.table)}: several rows for {self._describe(count > 1)}")
        aligned = (
            values.reset_index(drop=True)
            .reindex(index=[m[0] if m else -1 for m in matches], columns=[*_NUMBERS, "note"])
            .reset_index(drop=True)
        )
        notes = ["" if pd.isna(note) else str(note) for note in aligned["note"]]
        return aligned[_NUMBERS].astype(float).assign(note=notes), count == 1

    def _judge(self, values: pd.DataFrame) -> list[Judgement]:
        rest = values[_NUMBERS[1:]].to_dict("records")
        return [
            judge(printed, value, paper_runs=self._paper_runs, **row)  # type: ignore[arg-type]
            for printed, value, row in zip(
                self._printed["printed"], values["value"], rest, strict=True
            )
        ]

    def _mask(self, where: str | ArrayLike) -> NDArray[np.bool_]:
        if isinstance(where, str):
            names = "|".join(map(re.escape, self.keys))
            if bare := re.search(rf"\b({names})\b`?\s*([=!<>]=?|(not\s+)?in)[\s(\[]*-?\d", where):
                raise ValueError(f"keys are strings: put the value of {bare[1]} in quotes")
            where = np.asarray(self.frame.eval(where, engine="python"))
        mask = np.array(where)
        if mask.dtype != bool or mask.shape != (len(self._printed),):
            raise ValueError(f"where must give {len(self._printed)} booleans, one for each cell")
        return mask

    def _mark(self, mark: str, mask: NDArray[np.bool_], note: str) -> None:
        if not note.strip():
            raise ValueError(f"a cell marked {mark} needs a note that says why")
        notes = self._marks[mark]
        notes[mask & (notes == "")] = note

    def _some_keys(self, names: str | Sequence[str]) -> list[str]:
        chosen = [names] if isinstance(names, str) else list(names)
        if unknown := [name for name in chosen if name not in self.keys]:
            raise ValueError(f"{title(self.table)} has no key {unknown}; its keys are {self.keys}")
        return chosen

    def _describe(self, mask: NDArray[np.bool_]) -> str:
        first, *rest = cell_names(self._printed[mask])
        return f"the cell {first!r}" + (f" and {len(rest)} more" if rest else "")


def _reproduces(verdicts: NDArray[np.str_]) -> bool:
    """The rule for tables, where a cell without a value counts against."""
    return judge_table(verdict or "differs" for verdict in verdicts)[0] == "reproduces"


def _match_keys(keys: pd.DataFrame) -> list[tuple[str, ...]]:
    """Each row's keys in a form in which ``"0.50"`` and ``0.5`` are the same."""

    def plain(key: Any) -> str:
        try:
            return number_text(float(key), 12)
        except (TypeError, ValueError):
            return "" if key is None or key is pd.NA else str(key).strip()

    return [tuple(map(plain, row)) for row in keys.itertuples(index=False)]


def _sentences(*parts: str) -> str:
    """The non-empty parts as one note, each ending in a full stop."""
    return " ".join(part.strip().removesuffix(".") + "." for part in parts if part.strip())
