"""Spherical fireballs: their size and life, and what they radiate to the ground."""

from typing import NamedTuple

import numpy as np

from tankzones.physics.atmosphere import thermal_dose, transmissivity
from tankzones.physics.constants import Array

EMISSIVE_POWER = 150e3  # W/m², shared by Ω-13 and the 2008 pressurisation note
RADIATED_FRACTION = 0.4  # the top of the CCPS range, and the Boumerdès thesis's choice
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(16)


class Fireball(NamedTuple):
    """Radius and height of the centre [m], duration [s], emissive power [W/m²]."""

    radius: Array
    height: Array
    duration: Array
    emissive_power: Array


def fireball_duration(mass: Array) -> Array:
    """Lifetime of a fireball [s] from the mass it burns [kg].

    ``t = 0.295 M^0.32``: High's correlation, INERIS Ω-13 (2010), equation 14.

    >>> round(float(fireball_duration(1e6)), 1)
    24.5
    """
    return 0.295 * mass**0.32


def rich_limit_radius(mass: Array, gas_density: Array, upper_flammability: Array) -> Array:
    """Radius [m] of a mass of vapour [kg] diluted to its upper flammability limit (a fraction).

    ``R = (3 M / (4π ρg UFL))^(1/3)``: Ω-13, equations 11 to 13.
    """
    return np.cbrt(3 * mass / (4 * np.pi * gas_density * upper_flammability))


def ccps_fireball(mass: Array, heat_of_combustion: Array) -> Fireball:
    """The static fireball of CCPS (2000), from its mass [kg] and heat of combustion [J/kg].

    ``D = 5.8 M^(1/3)``; ``t = 0.45 M^(1/3)`` under 30 t, else ``2.6 M^(1/6)``: Boumerdès thesis, V-1-3-2.

    >>> round(float(ccps_fireball(1e6, 4.6e7).duration), 1)
    26.0
    """
    duration = np.where(mass < 30_000, 0.45 * np.cbrt(mass), 2.6 * mass ** (1 / 6))
    return _radiating(mass, heat_of_combustion, 5.8 * np.cbrt(mass), duration)


def buang_fireball(mass: Array, heat_of_combustion: Array) -> Fireball:
    """The static fireball of Buang (2014): ``D = 5.95 M^0.328``, ``t = 1.04 M^0.253``.

    The thesis prints 0.253 for both exponents (V-1-3-3), but its results need 0.328 for the diameter.

    >>> round(2 * float(buang_fireball(1127708.4, 4.284e7).radius), 2)
    574.96
    """
    return _radiating(mass, heat_of_combustion, 5.95 * mass**0.328, 1.04 * mass**0.253)


def _radiating(mass: Array, heat_of_combustion: Array, diameter: Array, duration: Array) -> Fireball:
    power = RADIATED_FRACTION * mass * heat_of_combustion / (np.pi * diameter**2 * duration)
    return Fireball(diameter / 2, 0.75 * diameter, duration, power)


def casal_radiated_fraction(pressure: Array) -> Array:
    """``η = 0.00325 P^0.32``, from the vessel's absolute pressure at burst [Pa]: thesis, V-1-3-1-4."""
    return 0.00325 * pressure**0.32


def casal_fireball(mass: Array, heat_of_combustion: Array, radiated_fraction: Array = 1 / 3) -> Fireball:
    """Casal's (2017) fireball at a third of its life, when it is full grown and leaves the ground.

    ``D = 5.8 M^(1/3)``, ``t = 0.9 M^0.25``, ``E = 0.0133 η ΔHc M^(1/12)``: Boumerdès thesis, V-1-3-1.
    """
    radius = 2.9 * np.cbrt(mass)
    power = 0.0133 * radiated_fraction * heat_of_combustion * mass ** (1 / 12)
    return Fireball(radius, radius, 0.9 * mass**0.25, power)


def fireball_flux(
    distance: Array, radius: Array, height: Array, emissive_power: Array, water: Array
) -> Array:
    """Flux [W/m²] on a target that faces the ball, at a ground distance [m] from under its centre.

    ``q = E τ(X − R) (R/X)²`` with ``X² = L² + h²``: Ω-13, equations 18 to 22.
    """
    slant = np.maximum(np.hypot(distance, height), radius)
    return emissive_power * transmissivity(slant - radius, water) * (radius / slant) ** 2


def vertical_share(distance: Array, height: Array) -> Array:
    """The share of ``fireball_flux`` that an upright target receives, ``cos θ``: thesis, V-1-3-2-6."""
    return distance / np.hypot(distance, height)


def static_dose(
    distance: Array, radius: Array, height: Array, duration: Array, emissive_power: Array, water: Array
) -> Array:
    """Dose [(kW/m²)^(4/3)·s] from a ball that keeps its size, height and power all its life."""
    return thermal_dose(fireball_flux(distance, radius, height, emissive_power, water), duration)


def casal_dose(
    distance: Array, radius: Array, height: Array, duration: Array, emissive_power: Array, water: Array
) -> Array:
    """Dose from Casal's ball, which grows on the ground for a third of its life, then rises and fades.

    The power decays as ``3/2 (1 − t/T)``; the thesis prints 2/3, which would make it jump at T/3.
    """
    dose = 0.0
    for node, weight in zip((_NODES + 1) / 2, _WEIGHTS / 2, strict=True):
        # Growth is integrated over the radius, which goes as the cube root of time.
        growing = fireball_flux(distance, node * radius, node * height, emissive_power, water)
        rising = fireball_flux(distance, radius, (1 + 2 * node) * height, (1 - node) * emissive_power, water)
        dose = dose + weight * (
            thermal_dose(growing, node**2 * duration) + thermal_dose(rising, 2 / 3 * duration)
        )
    return dose
