"""Reads figures.toml and works each figure out again."""

import tomllib
from dataclasses import dataclass
from pathlib import Path

from tankzones.validation.recipes import RECIPES


@dataclass(frozen=True)
class Check:
    """``below`` and ``above`` are how far ours may lie from the reference; ``None`` if it is only shown."""

    kind: str
    subject: str
    source: str
    name: str
    unit: str
    reference: float
    computed: float
    below: float | None
    above: float | None
    tolerance: str

    @property
    def holds(self) -> bool:
        if self.below is None or self.above is None:
            return True
        return -self.below <= self.computed - self.reference <= self.above


def checks() -> list[Check]:
    found = []
    for group in tomllib.loads(Path(__file__).with_name("figures.toml").read_text(encoding="utf-8"))["group"]:
        for name, reference, arguments in group["figures"]:
            own = {**group.get("with", {}), **arguments}
            unit, recipe = (own.pop(key, group.get(key, "")) for key in ("unit", "recipe"))
            margins = [group.get(side, group.get("within")) for side in ("below", "above")]
            below, above = (_margin(margin, reference) for margin in margins)
            tolerance = (
                "none"
                if below is None
                else f"± {margins[0]}"
                if "within" in group
                else "−{} / +{}".format(*margins)
            )
            where = (group["kind"], group["subject"], group["source"], name, unit)
            found.append(Check(*where, reference, float(RECIPES[recipe](**own)), below, above, tolerance))
    return found


def _margin(text: str | None, reference: float) -> float | None:
    """``5 m`` or ``20 %``."""
    if text is None:
        return None
    figure, _, unit = text.partition(" ")
    return float(figure) * (abs(reference) / 100 if unit == "%" else 1)
