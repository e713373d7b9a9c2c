"""The fireball of a vessel of liquefied gas."""

import numpy as np

from tankzones.physics.constants import ATMOSPHERE
from tankzones.physics.fireball import casal_radiated_fraction
from tankzones.scenarios import fireballs
from tankzones.scenarios.calculation import Batch, Calculation, Details, Series
from tankzones.scenarios.fields import fireball_field


def calculate(batch: Batch) -> Calculation:
    code, (heat,) = batch.method.code, batch.need("heat_of_combustion")
    unknown = np.isnan(batch["burst_bar"])
    share = np.where(unknown, 1 / 3, casal_radiated_fraction(batch["burst_bar"] * 1e5 + ATMOSPHERE))
    ball = fireballs.thesis_fireball(code, batch.mass, heat, share)

    def describe() -> Details:
        radiated = Series("radiated_fraction", "η", share, "", "0.00325 (10⁵ ΔP + 101325)^0.32", unknown)
        inputs = batch.inputs(
            "volume_m3", "mass", *(["burst_bar"] if code == "casal" else []), "heat_of_combustion"
        )
        steps = [
            Series("fireball_mass", "Mf", batch.mass, "kg", "M"),
            *fireballs.thesis_steps(code, ball, radiated),
        ]
        return Details(
            [*inputs, *batch.air()], [*steps, batch.water_step()], fireballs.thesis_equations(code)
        )

    return Calculation(
        batch.method, batch.product.code, fireball_field(ball, batch.water, code == "casal"), describe
    )
