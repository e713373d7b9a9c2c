"""Radiation from a cylindrical flame, upright or leaning towards its target.

The flame's horizontal sections are circles. The view factor is the contour integral round the visible part of
its side: two arcs and two straight edges. For an upright flame on the target's level this is Fv and Fh of
Ω-13.
"""

import numpy as np

from tankzones.physics.atmosphere import transmissivity
from tankzones.physics.constants import Array


def view_factors(
    distance: Array, radius: Array, bottom: Array, top: Array, lean: Array
) -> tuple[Array, Array]:
    """View factors of a vertical and of a horizontal target outside the flame, and not above it.

    ``distance`` [m] is from the centre of the flame's base, downwind. ``bottom`` and ``top`` [m] are the
    heights of its ends over the target. ``lean`` is the tangent of its tilt. The vertical factor is the net
    one: under an overhang, what lies behind the target counts against it.

    >>> [round(float(factor), 3) for factor in view_factors(2.0, 1.0, 0.0, 2.0, 0.0)]
    [0.236, 0.126]
    """
    axis = distance + bottom * lean  # from the target to the axis, on the target's level
    cosine = radius / axis
    sine = np.sqrt(1 - cosine**2)
    half_tangent = sine / (1 + cosine)
    angle = 2 * np.arctan(half_tangent)
    low_v, low_h = _arc(distance, bottom, radius, half_tangent, angle)
    high_v, high_h = _arc(axis - top * lean, top, radius, half_tangent, angle)

    # Each straight edge counts for the angle that it subtends, along the normal of its plane of sight.
    ahead, aside = axis * sine**2, radius * sine
    normal = np.sqrt(ahead**2 + aside**2 * (1 + lean**2))
    ends = (ahead - bottom * lean) * (ahead - top * lean) + aside**2 + bottom * top
    edges = 2 * np.arctan2((top - bottom) * normal, ends) * aside / normal
    return (high_v - low_v + edges) / (2 * np.pi), (low_h - high_h + edges * lean) / (2 * np.pi)


def _arc(
    centre: Array, height: Array, radius: Array, half_tangent: Array, angle: Array
) -> tuple[Array, Array]:
    # The closed form divides by the distance to the centre, so keep off the point right under it.
    centre = np.where(np.abs(centre) < 1e-6 * radius, 1e-6 * radius, centre)
    near, far = (centre - radius) ** 2 + height**2, (centre + radius) ** 2 + height**2
    product = np.sqrt(near * far)
    plain = 4 * np.arctan2(half_tangent * far, product) / product
    with_cosine = ((near + far) / 2 * plain - 2 * angle) / (2 * centre)
    return height * with_cosine, centre * with_cosine - radius**2 * plain


def cylinder_flux(
    distance: Array,
    radius: Array,
    bottom: Array,
    top: Array,
    lean: Array,
    emissive_power: Array,
    water: Array,
) -> Array:
    """Flux [W/m²] on the worst-facing target, ``E τ √(Fv² + Fh²)``; the emissive power inside the flame.

    The transmissivity is that of the shortest path to the flame. Arguments are those of ``view_factors``.
    """
    gap = distance + bottom * lean - radius
    clear = np.maximum(gap, 1e-9 * radius)
    vertical, horizontal = view_factors(distance + (clear - gap), radius, bottom, top, lean)
    nearest = np.minimum(np.maximum(clear * lean / (1 + lean**2), bottom), top)
    path = np.sqrt((clear - nearest * lean) ** 2 + nearest**2)
    outside = np.sqrt(vertical**2 + horizontal**2) * transmissivity(path, water)
    return emissive_power * np.where((gap <= 0) & (bottom <= 0), 1.0, outside)
