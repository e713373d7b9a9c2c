"""Slow pressurisation of a fixed-roof tank, after the French refining working group's note of 2008."""

from typing import NamedTuple

import numpy as np

from tankzones.physics.constants import ATMOSPHERE, GRAVITY, Array
from tankzones.physics.fireball import EMISSIVE_POWER, Fireball, fireball_duration, rich_limit_radius


class Release(NamedTuple):
    """The aerosol factor, the depth of superheated liquid [m], and the mass in the fireball [kg]."""

    aerosol_factor: Array
    superheated_depth: Array
    mass: Array


def rupture_temperature(overpressure: Array, antoine_a: Array, antoine_b: Array, antoine_c: Array) -> Array:
    """Boiling temperature [K] at the rupture overpressure [Pa]: ``B / (A − ln(0.0075 P)) − C``, 5.2.1.

    >>> round(float(rupture_temperature(0.0, 15.8366, 2697.55, -48.78)))
    342
    """
    return antoine_b / (antoine_a - np.log(0.0075 * (ATMOSPHERE + overpressure))) - antoine_c


def flash_fraction(
    temperature: Array, boiling_point: Array, heat_capacity: Array, latent_heat: Array
) -> Array:
    """``β = max(0, 1 − exp(Cp (Tb − T) / Hvap))``: 5.3.1."""
    return np.maximum(0, 1 - np.exp(heat_capacity * (boiling_point - temperature) / latent_heat))


def release(
    diameter: Array,
    height: Array,
    overpressure: Array,
    flash: Array,
    liquid_density: Array,
    gas_density: Array,
) -> Release:
    """What the tank lets out at the worst filling, when it holds the superheated layer alone: 5.3.2 to 5.3.5.

    ``F = 3^(min(β, 0.3)/0.3)``, ``hs = min(h, ΔP/(ρl g))``, ``M = S (h − hs) ρg + min(1, Fβ) S hs ρl``.
    """
    factor = 3 ** (np.minimum(flash, 0.3) / 0.3)
    depth = np.minimum(height, overpressure / (liquid_density * GRAVITY))
    load = (height - depth) * gas_density + np.minimum(1, factor * flash) * depth * liquid_density
    return Release(factor, depth, np.pi / 4 * diameter**2 * load)


def ground_fireball(mass: Array, gas_density: Array, upper_flammability: Array) -> Fireball:
    """The fireball, which rests on the ground: section 6."""
    radius = rich_limit_radius(mass, gas_density, upper_flammability)
    return Fireball(radius, radius, fireball_duration(mass), EMISSIVE_POWER)
