"""The explosion of a tank's vapour space."""

import numpy as np

from tankzones.catalog.files import load
from tankzones.physics.blast import tank_explosion_distance
from tankzones.physics.constants import ATMOSPHERE
from tankzones.scenarios.calculation import Batch, Calculation, Details, Series, warning
from tankzones.scenarios.fields import Ladder

_GLASS_MBAR = 20


def calculate(batch: Batch) -> Calculation:
    table, diameter, height = load("correlations")[batch.method.code], batch["diameter"], batch["height"]
    if batch.method.code == "itm_nt02":
        case, names, scale = batch["roof"] == "internal_floating", ("internal_floating", "fixed"), 1.0
        assumed, formula = batch.assumed("roof"), "(D² H)^(1/3)"
    else:
        case, names, scale = height > diameter, ("tall", "squat"), np.cbrt(ATMOSPHERE)
        assumed, formula = False, "(101325 D² H)^(1/3)"
    factors = np.where(case, *(np.array(table[name])[:, None] for name in names))
    metres = tank_explosion_distance(diameter, height, scale * factors)

    def describe() -> Details:
        mbars = table["thresholds"]
        steps = [
            Series("blast_length", "L", tank_explosion_distance(diameter, height, scale), "m", formula),
            *(
                Series(f"factor_{p}", f"k{p}", k, "", "", assumed)
                for p, k in zip(mbars, factors, strict=True)
            ),
        ]
        equations = [*(f"d({p} mbar) = k{p} L" for p in mbars), f"d({_GLASS_MBAR} mbar) = 2 d(50 mbar)"]
        return Details(batch.inputs("diameter", "height"), steps, equations)

    field = Ladder([*table["thresholds"], _GLASS_MBAR], np.vstack([metres, 2 * metres[-1]]))
    remarks = [warning(batch["roof"] == "external_floating", "open_roof")]
    return Calculation(batch.method, batch.product.code, field, describe, remarks)
