"""The phenomena, and the methods by which each can be computed."""

from dataclasses import dataclass
from functools import cache

from tankzones.catalog.files import load
from tankzones.catalog.thresholds import EFFECT_OF
from tankzones.catalog.wording import Message


@dataclass(frozen=True)
class Method:
    """``quantity`` is what the thresholds apply to: ``flux``, ``dose`` or ``overpressure``."""

    phenomenon: str
    code: str
    quantity: str
    status: str
    source: str

    @property
    def effect(self) -> str:
        return EFFECT_OF[self.quantity]

    @property
    def limits(self) -> Message:
        """A paragraph on its assumptions and its range."""
        return Message(f"limits.{self.phenomenon}.{self.code}")


@cache
def methods() -> dict[str, dict[str, Method]]:
    """Phenomenon, then method code, to method. The first method of a phenomenon is its default."""
    return {
        phenomenon: {code: Method(phenomenon, code, **entry) for code, entry in entries.items()}
        for phenomenon, entries in load("methods").items()
    }
