"""Classic boil-over, by each of its methods."""

from dataclasses import replace

import numpy as np

from tankzones.catalog.files import load
from tankzones.catalog.methods import methods
from tankzones.physics.boilover import distance_1989, power_law_distance
from tankzones.physics.constants import Array
from tankzones.scenarios import fireballs
from tankzones.scenarios.burning_oil import MODEL_PROPERTIES, THESIS_PROPERTIES, BurningOil
from tankzones.scenarios.calculation import Batch, Calculation, Details, Remark, Series, note, warning
from tankzones.scenarios.fields import Ladder, fireball_field

_COMPARED_T = (1000.0, 100_000.0)
"""The masses over which the correlation and the full model were compared. The report states no range."""
_POWER_LAWS = ("omega13_correlation", "ineris_2003")
_BALL = ("fireball_mass", "fireball_radius", "duration", "fireball_height")
"""What a correlation's trace shows of the full model, for information."""
_TANK = ("mass", "diameter", "height", "liquid_height", "temperature_c")


def calculate(batch: Batch) -> Calculation:
    code, table = batch.method.code, load("correlations")
    if code in _POWER_LAWS and batch.product.code not in table[code]:
        other = _POWER_LAWS[0] if batch.product.code in table[_POWER_LAWS[0]] else "omega13_model"
        found = calculate(replace(batch, method=methods()["boilover"][other]))
        say = note if code == _POWER_LAWS[0] else warning
        return replace(found, remarks=[say(True, "other_method", method=code, other=other), *found.remarks])
    oil = BurningOil(batch)
    if code == "omega13_model":
        return _full_model(batch, oil)
    return _correlation(batch, oil) if code in table else _thesis(batch, oil)


def _correlation(batch: Batch, oil: BurningOil) -> Calculation:
    code = batch.method.code
    table, modelled = load("correlations")[code], batch.has(*MODEL_PROPERTIES)
    if code in _POWER_LAWS:
        laws = table[batch.product.code]
        metres = [power_law_distance(batch.mass, *law) for law in laws]
        formulas = [f"{factor} M^{exponent}" for factor, exponent in laws]
    else:
        metres = [distance_1989(batch.mass, factor) for factor in table["factors"]]
        formulas = [f"{factor} (M/10)^(1/3)" for factor in table["factors"]]

    def duration() -> Array:
        return oil.model_ball.duration if modelled else np.full(len(batch.mass), np.nan)

    def describe() -> Details:
        equations = [f"d({dose}) = {law}" for dose, law in zip(table["thresholds"], formulas, strict=True)]
        ball = [step for step in oil.model_steps() if step.key in _BALL] if modelled else []
        steps = [*(step._replace(equation="omega13_model") for step in ball), *oil.side_steps()]
        return Details(batch.inputs(*_TANK, "density"), steps, equations, oil.onsets())

    remarks = _mass_range(batch) if code == _POWER_LAWS[0] else [warning(True, "superseded", method=code)]
    field = Ladder(table["thresholds"], np.array(metres), duration)
    return Calculation(batch.method, batch.product.code, field, describe, remarks)


def _full_model(batch: Batch, oil: BurningOil) -> Calculation:
    def describe() -> Details:
        inputs = [*batch.inputs(*_TANK, *MODEL_PROPERTIES), *batch.air()]
        steps = [*oil.model_steps(), batch.water_step(), *oil.side_steps()]
        return Details(inputs, steps, fireballs.STATIC_EQUATIONS, oil.onsets())

    field = fireball_field(oil.model_ball, batch.water)
    return Calculation(
        batch.method, batch.product.code, field, describe, [*oil.model_remarks(), *_mass_range(batch)]
    )


def _thesis(batch: Batch, oil: BurningOil) -> Calculation:
    code, radiated = batch.method.code, Series("radiated_fraction", "η", 1 / 3, "")
    ball = fireballs.thesis_fireball(
        code, oil.thesis_mass, batch.need("heat_of_combustion")[0], radiated.values
    )

    def describe() -> Details:
        inputs = [*batch.inputs(*_TANK, *THESIS_PROPERTIES), *batch.air()]
        steps = [*oil.thesis_steps(), *fireballs.thesis_steps(code, ball, radiated), batch.water_step()]
        return Details(inputs, [*steps, *oil.side_steps()], fireballs.thesis_equations(code), oil.onsets())

    remarks = [*oil.thesis_remarks(), warning(batch.product.code != "heavy_fuel_oil", "fuel_oil_curve")]
    field = fireball_field(ball, batch.water, grows=code == "casal")
    return Calculation(batch.method, batch.product.code, field, describe, remarks)


def _mass_range(batch: Batch) -> list[Remark]:
    low, high = _COMPARED_T
    return [warning((batch["mass_t"] < low) | (batch["mass_t"] > high), "mass_range", low=low, high=high)]
