"""Tables apart from their rendering, so that the note, its PDF and the workbook cannot differ."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from tankzones.catalog.wording import label, number, text

NOTHING = "–"
ASSUMED = "\u00a0*"
SIGNS = {"": "", "at_most": "≤\u00a0", "at_least": "≥\u00a0"}


class Marked(NamedTuple):
    """A cell that is more than words. ``value`` is the number as it is shown, for a spreadsheet."""

    words: str
    value: float | None = None
    sign: str = ""
    assumed: bool = False
    link: str = ""

    def __str__(self) -> str:
        return f"{self.sign}{self.words}{ASSUMED if self.assumed else ''}"


Cell = str | Marked


@dataclass(frozen=True, eq=False)
class Table:
    """``name`` is short enough for a worksheet's tab. ``notes`` say how to read it."""

    name: str
    title: str
    headers: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    notes: Sequence[str] = ()

    @cached_property
    def numeric(self) -> list[bool]:
        return [
            any(isinstance(cell := row[k], Marked) and cell.value is not None for row in self.rows)
            for k in range(len(self.headers))
        ]

    def trimmed(self) -> "Table":
        """Without the columns that are empty throughout."""
        kept = [k for k in range(len(self.headers)) if any(row[k] not in ("", NOTHING) for row in self.rows)]
        rows = [[row[k] for k in kept] for row in self.rows]
        return replace(self, headers=[self.headers[k] for k in kept], rows=rows)


def table(
    key: str, lang: str, headers: Sequence[str], rows: Iterable[Sequence[Cell]], notes: Iterable[str] = ()
) -> Table:
    """The table that the wording names ``key``."""
    name, title = (text(f"exports_tables.{part}.{key}", lang) for part in ("name", "title"))
    return Table(name, title, headers, list(rows), [note for note in notes if note])


def headings(lang: str, *keys: str) -> list[str]:
    return [text(f"exports_tables.heading.{key}", lang) for key in keys]


def say(key: str, lang: str, /, **arguments: object) -> str:
    return text(f"exports_tables.say.{key}", lang, **arguments)


def figure(value: float, lang: str, assumed: bool = False) -> Cell:
    """Four significant digits, or all those of the whole part."""
    if not math.isfinite(value):
        return ""
    shown = float(round(value)) if abs(value) >= 1000 else float(f"{value:.4g}")
    return Marked(number(value, lang), shown, assumed=assumed)


def rounded_up(value: float, lang: str, decimals: int = 0, bound: str = "", assumed: bool = False) -> Marked:
    shown = math.ceil(round(value * 10**decimals, 6) if decimals else value) / 10**decimals
    words = number(shown, lang, decimals)
    return Marked(words.rstrip("0").rstrip(".,") if decimals else words, shown, SIGNS[bound], assumed)


def metres(value: float, lang: str, bound: str = "") -> Cell:
    if math.isnan(value):
        return label("reach", "not_reached", lang)
    return rounded_up(value, lang, bound=bound)


def people(value: float, lang: str, at_least: bool = False, assumed: bool = False) -> Cell:
    """A count that could not be made is never shown as zero."""
    if math.isnan(value):
        return say("unknown", lang)
    return rounded_up(value, lang, 3 if value < 10 else 1, "at_least" if at_least and value else "", assumed)


def yes_or_no(value: object, lang: str) -> str:
    return say("yes" if value else "no", lang)
