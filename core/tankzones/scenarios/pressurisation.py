"""Slow pressurisation of a fixed-roof tank."""

from tankzones.physics import oil, pressurisation
from tankzones.scenarios.calculation import Batch, Calculation, Details, Series, warning
from tankzones.scenarios.fields import fireball_field
from tankzones.scenarios.fireballs import STATIC_EQUATIONS, ball_steps

_PROPERTIES = tuple(
    f"vapour_{name}"
    for name in (
        *("liquid_density", "gas_density", "boiling_point", "heat_capacity", "latent_heat"),
        *("upper_flammability", "antoine_a", "antoine_b", "antoine_c"),
    )
)
_ATMOSPHERIC_MBAR = 500.0


def calculate(batch: Batch) -> Calculation:
    liquid, gas_at_300, boiling, capacity, latent, limit, *antoine = batch.need(*_PROPERTIES)
    overpressure = 100 * batch["rupture_mbar"]
    temperature = pressurisation.rupture_temperature(overpressure, *antoine)
    gas = oil.gas_density(temperature, gas_at_300)
    flash = pressurisation.flash_fraction(temperature, boiling, capacity, latent)
    release = pressurisation.release(batch["diameter"], batch["height"], overpressure, flash, liquid, gas)
    ball = pressurisation.ground_fireball(release.mass, gas, limit)

    def describe() -> Details:
        mass = "π D²/4 ((H − hs) ρg + min(1, F β) hs ρl)"
        steps = [
            Series(
                "rupture_temperature", "T", temperature, "K", "B / (A − ln(0.0075 (101325 + 100 ΔP))) − C"
            ),
            Series("rupture_gas_density", "ρg", gas, "kg/m³", "ρg(300) × 300/T"),
            Series("flash_fraction", "β", flash, "", "max(0, 1 − exp(Cp (Tb − T) / Hvap))"),
            Series("aerosol_factor", "F", release.aerosol_factor, "", "3^(min(β, 0.3)/0.3)"),
            Series("superheated_depth", "hs", release.superheated_depth, "m", "min(H, 100 ΔP / (9.81 ρl))"),
            Series("fireball_mass", "Mf", release.mass, "kg", mass),
            *ball_steps(ball, ("(3 Mf / (4π ρg UFL))^(1/3)", "R", "0.295 Mf^0.32", "")),
            batch.water_step(),
        ]
        inputs = batch.inputs("diameter", "height", "rupture_mbar", *_PROPERTIES)
        return Details([*inputs, *batch.air()], steps, STATIC_EQUATIONS)

    remarks = [
        warning(batch.assumed("rupture_mbar"), "rupture_assumed"),
        warning(batch["rupture_mbar"] > _ATMOSPHERIC_MBAR, "rupture_range", high=_ATMOSPHERIC_MBAR),
        warning(batch["roof"] == "external_floating", "open_roof"),
    ]
    return Calculation(batch.method, batch.product.code, fireball_field(ball, batch.water), describe, remarks)
