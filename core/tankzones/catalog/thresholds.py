"""Threshold sets: which intensity bounds each zone, and how the zone looks."""

import tomllib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import Any

from tankzones.catalog.files import load
from tankzones.catalog.problems import InputError, Problem, unknown_name
from tankzones.catalog.wording import LANGUAGES, Message, number

UNITS = {"flux": "kW/m²", "dose": "(kW/m²)^(4/3)·s", "overpressure": "mbar"}
EFFECT_OF = {"flux": "thermal", "dose": "thermal", "overpressure": "overpressure"}
EFFECTS = ("thermal", "overpressure")
HUMAN_ZONES = ("SELS", "SEL", "SEI")
_LARGEST = {"flux": 1000.0, "dose": 100_000.0, "overpressure": 10_000.0}


@dataclass(frozen=True)
class Zone:
    """One level of a set. ``values`` maps ``flux``, ``dose`` or ``overpressure`` to its threshold."""

    code: str
    labels: Mapping[str, str]
    values: Mapping[str, float]
    on_structures: bool = False
    extra: bool = False

    def label(self, lang: str) -> str:
        return self.labels[lang]

    def threshold_text(self, effect: str, lang: str) -> str:
        """The thresholds for a legend, such as ``8 kW/m² / 1,800 (kW/m²)^(4/3)·s``."""
        return " / ".join(
            f"{number(value, lang)}\u00a0{UNITS[quantity]}"
            for quantity, value in self.values.items()
            if EFFECT_OF[quantity] == effect
        )

    def colour(self, effect: str) -> str:
        return str(self._style[effect])

    @property
    def dash(self) -> tuple[float, ...]:
        """Lengths of line and gap in line widths; empty for a solid outline."""
        return tuple(self._style["dash"])

    @property
    def _style(self) -> Mapping[str, Any]:
        styles = load("styles")
        return styles.get(self.code, styles["other"])


@dataclass(frozen=True)
class ThresholdSet:
    """``zones`` runs from the most to the least severe for people, then lists those on structures."""

    name: str
    source: str
    zones: Mapping[str, Zone]


def load_thresholds(path: Path | None = None) -> ThresholdSet:
    """France's set, or the user's own file."""
    if path is None:
        return _parse(load("thresholds/france"), "france.toml")
    try:
        data = tomllib.loads(path.read_text(encoding="utf-8-sig"))
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or str(error)
        raise InputError(Problem(Message("catalog.thresholds_unreadable", cause=cause), path.name)) from error
    return _parse(data, path.name)


def _parse(data: Mapping[str, Any], file: str) -> ThresholdSet:
    if faults := [Problem(message, file, field=key) for key, message in _faults(data)]:
        raise InputError(faults)
    french = load("thresholds/france")["zones"]
    zones = []
    for code, entry in data["zones"].items():
        usual = french.get(code, {})
        name = entry.get("label", usual.get("label", code))
        zones.append(
            Zone(
                code,
                {lang: str(name.get(lang, code) if isinstance(name, dict) else name) for lang in LANGUAGES},
                {quantity: float(entry[quantity]) for quantity in UNITS if quantity in entry},
                entry.get("on", usual.get("on")) == "structures",
                bool(entry.get("extra", False)),
            )
        )
    rank = {code: index for index, code in enumerate((*HUMAN_ZONES, "indirect", "domino"))}
    zones.sort(key=lambda zone: (zone.on_structures, rank.get(zone.code, len(rank))))
    name = str(data.get("name", Path(file).stem))
    return ThresholdSet(name, str(data.get("source", file)), {zone.code: zone for zone in zones})


def _faults(data: Mapping[str, Any]) -> Iterator[tuple[str, Message]]:
    for key in sorted(data.keys() - {"name", "source", "zones"}):
        yield key, unknown_name(key, ("name", "source", "zones"))
    zones = data.get("zones", {})
    if not isinstance(zones, dict) or not all(isinstance(entry, dict) for entry in zones.values()):
        yield "zones", Message("catalog.wrong_type", value=repr(zones), example="[zones.SEI]")
        return
    faults = [fault for code, entry in zones.items() for fault in _zone_faults(code, entry)]
    # Every phenomenon must have its three zones, and a domino zone: a gap would drop them from the map.
    required = [(code, quantity) for code in HUMAN_ZONES for quantity in UNITS]
    for code, quantity in [*required, ("domino", "flux"), ("domino", "overpressure")]:
        if quantity not in zones.get(code, {}):
            example = f"{quantity} = {load('thresholds/france')['zones'][code][quantity]}"
            faults.append((f"zones.{code}.{quantity}", Message("catalog.missing_key", example=example)))
    yield from faults
    for quantity in () if faults else UNITS:
        ladder = [zones[c][quantity] for c in (*HUMAN_ZONES, "indirect") if quantity in zones.get(c, {})]
        if any(inner < outer for inner, outer in pairwise(ladder)):
            yield quantity, Message("catalog.thresholds_order")


def _zone_faults(code: str, entry: Mapping[str, Any]) -> Iterator[tuple[str, Message]]:
    keys = ("label", "on", "extra", *UNITS)
    for key, value in entry.items():
        where = f"zones.{code}.{key}"
        if key not in keys:
            yield where, unknown_name(key, keys)
        elif key == "on" and value not in ("people", "structures"):
            yield where, unknown_name(str(value), ("people", "structures"))
        elif key == "extra" and not isinstance(value, bool):
            yield where, Message("catalog.wrong_type", value=repr(value), example="extra = true")
        elif key in UNITS and not (type(value) in (int, float) and 0.1 <= value <= _LARGEST[key]):
            limits = {"low": 0.1, "high": _LARGEST[key], "unit": UNITS[key]}
            yield where, Message("catalog.out_of_range", value=repr(value), **limits)
    if not entry.keys() & UNITS.keys():
        yield f"zones.{code}", Message("catalog.missing_key", example="flux = 3")
