"""A comparison as a folded HTML table, laid out to be read beside the paper."""

import base64
import math
from html import escape
from itertools import groupby
from typing import Any

import pandas as pd

from lifetest.compendium.ledger import supported
from lifetest.compendium.published import key_columns
from lifetest.compendium.verdicts import VERDICTS, judge_table, last_digit

_SIGNS = dict(zip(VERDICTS, "●◇✕△□", strict=True))
_MOST_COLUMNS = 8

# Carried by each table, so that it also reads well in a downloaded notebook. The tints are
# translucent, and so suit light and dark pages alike.
_STYLE = """<style>
.ledger summary{cursor:pointer}
.ledger .scroll{overflow:auto;max-height:80vh}
.ledger table{border-collapse:separate;border-spacing:0;font-size:.78rem;line-height:1.25;
width:auto;margin:0;display:table;font-variant-numeric:tabular-nums}
.ledger th,.ledger td{padding:.2em .25em;text-align:right;
border:solid #8884;border-width:0 1px 1px 0}
.ledger td{white-space:nowrap}
.ledger td small{font-size:.8em;margin-right:.2em}
.ledger th{background:var(--pst-color-background,var(--jp-layout-color0,#fff))}
.ledger thead{position:sticky;top:0;z-index:2}
.ledger thead th{text-align:center}
.ledger th.label{position:sticky;left:0;z-index:1;text-align:left;font-weight:400;min-width:6em}
.ledger th.label span{white-space:nowrap}
.ledger p,.ledger ol{font-size:.8rem;margin:.5em 0}
.ledger td.reproduced{background:#0072b218}
.ledger td.explained{background:#009e7330}
.ledger td.impossible{background:#cc79a740}
.ledger td.differs{background:#d55e0024}
</style>"""


def folded_table(frame: pd.DataFrame, title: str, across: list[str] | None = None) -> str:
    """HTML for a settled comparison, with the keys ``across`` as columns and the rest as rows."""
    keys = key_columns(frame)
    across = _keys_across(frame, keys) if across is None else across
    down = [key for key in keys if key not in across]
    notes = list(dict.fromkeys(filter(None, frame["note"])))
    rows: dict[tuple[str, ...], dict[tuple[str, ...], str]] = {}
    columns: dict[tuple[str, ...], None] = {}
    for cell in frame.to_dict("records"):
        column = tuple(cell[key] for key in across)
        columns[column] = None
        rows.setdefault(tuple(cell[key] for key in down), {})[column] = _cell(cell, notes)

    body = []
    for row, cells in rows.items():
        # One cell has all of a row's keys, so that it can stay in view as the table scrolls.
        keyed = [_label(key, text) for key, text in zip(down, row, strict=True) if text]
        label = ", ".join(f"<span>{escape(text)}</span>" for text in keyed)
        values = "".join(cells.get(column, "<td></td>") for column in columns)
        body.append(f'<tr><th scope="row" class="label">{label}</th>{values}</tr>')
    present = set(frame["verdict"])
    signs = ", ".join(f"{_SIGNS[v]}&nbsp;{v}" for v in VERDICTS if v in present)
    footnotes = "".join(f"<li>{escape(note)}</li>" for note in notes)
    verdict, reason = judge_table(frame["verdict"])
    return (
        f'<details class="ledger">{_STYLE}<summary>{escape(title)}: <b>{verdict}</b>. {reason}'
        f"</summary><p>Each cell has the printed number above <b>ours</b>: {signs}. "
        f"{_download(frame, title)}</p>"
        f'<div class="scroll" tabindex="0"><table><thead>{_header(across, list(columns))}'
        f"</thead><tbody>{''.join(body)}</tbody></table></div>"
        f"{f'<ol>{footnotes}</ol>' if notes else ''}</details>"
    )


def _download(frame: pd.DataFrame, title: str) -> str:
    """A link that holds the table as CSV, so that it works in a notebook as on the site."""
    table = frame[[*key_columns(frame), "printed", "ours", "mcse", "verdict"]]
    text = table.to_csv(index=False, float_format="%.7g", lineterminator="\n")
    address = f"data:text/csv;base64,{base64.b64encode(text.encode()).decode()}"
    name = title.lower().replace(" ", "_")
    return f'<a href="{address}" download="{escape(name)}.csv">Download as CSV</a>'


def _label(key: str, text: str) -> str:
    return f"{key} = {text}" if text.lstrip("-").replace(".", "").isdigit() else text


def _keys_across(frame: pd.DataFrame, keys: list[str]) -> list[str]:
    """The most trailing keys that make a narrow table with few holes."""
    for split in range(1, len(keys)):
        height, width = (len(frame[k].drop_duplicates()) for k in (keys[:split], keys[split:]))
        if width <= _MOST_COLUMNS and len(frame) >= 0.7 * height * width:
            return keys[split:]
    return []


def _header(across: list[str], columns: list[tuple[str, ...]]) -> str:
    depth = max(len(across), 1)
    corner = f'<th class="label" rowspan="{depth}"></th>'
    if not across:
        return f'<tr>{corner}<th scope="col">value</th></tr>'
    lines = []
    for level, key in enumerate(across):
        line = corner if level == 0 else ""
        for prefix, group in groupby(column[: level + 1] for column in columns):
            label = _label(key, prefix[-1])
            line += f'<th scope="col" colspan="{len(list(group))}">{escape(label)}</th>'
        lines.append(f"<tr>{line}</tr>")
    return "".join(lines)


def _cell(cell: dict[Any, Any], notes: list[str]) -> str:
    details, ours = [cell["verdict"]], _like(cell["printed"], cell["ours"])
    if not math.isnan(cell["mcse"]):
        rounded, error = supported(cell["ours"], cell["mcse"])
        details.append(f"Monte Carlo standard error {error}")
        if math.isfinite(cell["ours"]) and cell["mcse"] > 0:
            ours = max(rounded, ours, key=last_digit)
    if not math.isnan(cell["other"]):
        details.append(f"the other computation gives {_like(cell['printed'], cell['other'])}")
    if cell["repair"]:
        details.append(f"transcription: {cell['repair']}")
    mark = f"<sup>{notes.index(cell['note']) + 1}</sup>" if cell["note"] else ""
    return (
        f'<td class="{cell["verdict"]}" title="{escape("; ".join(details))}">'
        f"{cell['printed'] or '?'}<br>"
        f"<small>{_SIGNS[cell['verdict']]}{mark}</small><b>{ours}</b></td>"
    )


def _like(printed: str, value: float) -> str:
    """``value`` with as many decimals as the printed number, unless that would hide it."""
    if not math.isfinite(value):
        return "none" if math.isnan(value) else f"{value}".replace("inf", "∞")
    if value.is_integer() and abs(value) < 1e15 and printed.lstrip("-").isdigit():
        return f"{value:.0f}"
    unit = last_digit(printed) if printed else 1.0
    if unit >= 1 or "e" in printed.lower() or abs(value) >= 1e5 or 0 < abs(value) < unit:
        return f"{value:.4g}"
    return f"{value:.{round(-math.log10(unit))}f}"
