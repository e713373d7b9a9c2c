"""The rules that turn buildings and kilometres into people."""

from collections.abc import Mapping
from dataclasses import dataclass

from tankzones.catalog.files import load
from tankzones.catalog.problems import InputError, Problem, unknown_name
from tankzones.catalog.wording import Message


@dataclass(frozen=True)
class Rule:
    """``status`` is one of a method's, and ``declared`` when the study ``changed`` the value."""

    key: str
    value: float
    source: Message
    status: str
    changed: bool

    @property
    def label(self) -> Message:
        return Message(f"counting.rule.{self.key}")

    @property
    def unit(self) -> Message:
        return Message(f"counting.unit.{self.key}")


def rules(overrides: Mapping[str, float] | None = None, file: str = "") -> dict[str, Rule]:
    """Every rule by its key, with the study's values in place of the defaults."""
    defaults, overrides = load("counting"), overrides or {}
    faults = ((key, _fault(key, value)) for key, value in overrides.items())
    if problems := [Problem(fault, file, field=f"counting.{key}") for key, fault in faults if fault]:
        raise InputError(problems)
    found = {}
    for key, entry in defaults.items():
        value = float(overrides.get(key, entry["value"]))
        changed = value != entry["value"]
        source, status = ("study", "declared") if changed else (entry["source"], entry["status"])
        found[key] = Rule(key, value, Message(f"counting.source.{source}"), status, changed)
    return found


def _fault(key: str, value: object) -> Message | None:
    defaults = load("counting")
    if key not in defaults:
        return unknown_name(str(key), defaults)
    low, high = float(defaults[key].get("least", 0)), float(defaults[key]["most"])
    if isinstance(value, int | float) and not isinstance(value, bool) and low <= value <= high:
        return None
    unit = Message(f"counting.unit.{key}")
    return Message("catalog.out_of_range", value=repr(value), low=low, high=high, unit=unit)
