"""The outlines within which a flame on a polygon exceeds each flux, found along rays from its edge."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely

from tankzones.physics import bund_fire
from tankzones.physics.constants import Array
from tankzones.physics.prism import Prism

MESH = 1.0
"""Scales the spacing of the rays. Tests halve it to check that the outlines have converged."""
_FAN = np.radians(7.5)
_CHORD_ALLOWANCE = 1.003
"""Lengthens the rays by more than the chords between their ends cut off."""
_MOST_EDGES = {True: 128, False: 32}
"""For a convex flame, and for one with recesses, whose cost grows as the square."""


class Rays(NamedTuple):
    """As x + iy [m], in turn round each part of the outline.

    ``following`` is the position of the next one.
    """

    origin: Array
    heading: Array
    following: Array


def flame_base(outline: shapely.Geometry, diameter: float) -> shapely.Geometry:
    """The outline in metres, with fewer vertices where it has too many. It always covers the true one."""
    base, tolerance = shapely.simplify(outline, 1e-3), 0.002 * diameter
    if shapely.hausdorff_distance(hull := base.convex_hull, base) < tolerance and base.geom_type == "Polygon":
        base = hull if shapely.buffer(base, tolerance).covers(hull) else base
    while shapely.get_num_coordinates(base) > _MOST_EDGES[is_convex(base)] * shapely.get_num_geometries(base):
        simple = shapely.simplify(outline, tolerance)
        cut = shapely.distance(simple, shapely.points(shapely.get_coordinates(outline))).max()
        parts = shapely.get_parts(shapely.buffer(simple, cut, join_style="mitre", mitre_limit=20))
        base, tolerance = (
            shapely.union_all(shapely.polygons(shapely.get_exterior_ring(parts))),
            1.5 * tolerance,
        )
    return base


def is_convex(base: shapely.Geometry) -> bool:
    return bool(base.area >= base.convex_hull.area * (1 - 1e-9))


def corners(base: shapely.Geometry) -> list[Array]:
    """Those of each part, anticlockwise."""
    rings = shapely.get_exterior_ring(shapely.get_parts(shapely.remove_repeated_points(base)))
    points = [shapely.get_coordinates(ring)[:-1] @ np.array([1, 1j]) for ring in rings]
    return [ring if ccw else ring[::-1] for ring, ccw in zip(points, shapely.is_ccw(rings), strict=True)]


def contours(
    base: shapely.Geometry, flame: Prism, water: float, levels: Sequence[tuple[float, bool]], scale: float
) -> list[shapely.Geometry]:
    """The zone of each flux [W/m²], on people or on structures. ``scale`` [m] is the least reach expected."""
    rays = _rays(corners(base), scale)
    level, on_structures = (np.repeat(values, len(rays.origin)) for values in zip(*levels, strict=True))
    origin, heading = (np.tile(values, len(levels)) for values in (rays.origin, rays.heading))
    limit = np.full(origin.shape, np.inf)
    if not flame.convex:
        middle, across = (np.tile(values, len(levels)) for values in _recesses(rays, flame, base, scale))
        # A ray that is still in the zone half way across a recess goes on, to the far side if there is one.
        limit = middle.copy()
        for free in (False, True):
            some = np.flatnonzero(np.isfinite(middle) & (on_structures == free))
            flux = bund_fire.worst_flux(origin[some] + middle[some] * heading[some], free, flame, water)
            limit[some] = np.where(flux >= level[some], across[some], middle[some])
    lengths = bund_fire.reach(origin, heading, limit, level, on_structures, flame, water).reshape(
        len(levels), -1
    )
    for row, (flux, free) in enumerate(levels):
        # A zone holds those of higher fluxes, and one on structures holds that on people.
        inner = [k for k, (other, its) in enumerate(levels) if other >= flux and its <= free]
        lengths[row] = lengths[inner].max(axis=0)
    return [_swept(base, rays, _CHORD_ALLOWANCE * length + 1e-3) for length in lengths]


def _rays(parts: list[Array], scale: float) -> Rays:
    origins: list[complex] = []
    headings: list[complex] = []
    following = []
    for ring in parts:
        first, edges = len(origins), np.roll(ring, -1) - ring
        normals = -1j * edges / np.abs(edges)
        for corner, edge, normal, before in zip(ring, edges, normals, np.roll(normals, 1), strict=True):
            turn = np.angle(normal / before)
            count = int(np.ceil(abs(turn) / (_FAN * MESH))) if turn > 0 else 0
            fan = before * np.exp(1j * turn * (np.arange(count) + 0.5) / max(count, 1))
            shares = _stations(abs(edge), scale)
            origins += [*[corner] * count, *(corner + shares * edge)]
            headings += [*fan, *[normal] * len(shares)]
        following += [*range(first + 1, len(origins)), first]
    return Rays(np.array(origins), np.array(headings), np.array(following))


def _stations(length: float, scale: float) -> Array:
    """Shares of an edge: close together near its ends, where the contour bends, and wider apart between."""
    step, growth = MESH * scale / 8, MESH * 0.2
    if length < step:
        return np.empty(0)
    count = int(np.ceil(np.log1p(growth * length / 2 / step) / growth))
    half = np.expm1(growth * np.arange(count + 1))
    half = np.maximum(half / half[-1] / 2, 1e-3 * step / length)
    return np.concatenate([half, 1 - half[-2::-1]])


def _recesses(rays: Rays, flame: Prism, base: shapely.Geometry, scale: float) -> tuple[Array, Array]:
    """For each ray: where another edge becomes nearer than its own, and where it meets one; infinite if
    never.
    """
    points = shapely.get_coordinates(shapely.segmentize(base, max(scale / 8, base.length / 2000))) @ np.array(
        [1, 1j]
    )
    seen = (points - rays.origin[:, None]) / rays.heading[:, None]
    starts, ends = (
        (corner - rays.origin[:, None]) / rays.heading[:, None] for corner in (flame.starts, flame.ends)
    )
    with np.errstate(all="ignore"):
        middle = np.where(seen.real > 1e-6, np.abs(seen) ** 2 / (2 * seen.real), np.inf).min(axis=1)
        ahead = starts.real + (ends - starts).real * starts.imag / (starts - ends).imag
    across = np.where((starts.imag * ends.imag <= 0) & (ahead > 1e-9), ahead, np.inf).min(axis=1)
    return np.minimum(middle, across / 2), across


def _swept(base: shapely.Geometry, rays: Rays, lengths: Array) -> shapely.Geometry:
    tips = rays.origin + lengths * rays.heading
    quads = np.stack([rays.origin, tips, tips[rays.following], rays.origin[rays.following]], axis=1)
    patches = shapely.convex_hull(shapely.multipoints(np.stack([quads.real, quads.imag], axis=-1)))
    zone = shapely.union_all([base, *patches[shapely.get_dimensions(patches) == 2]])
    # Rounding leaves slivers between the patches. A true clearing, in a wide courtyard, is kept.
    least = np.median(lengths) ** 2 / 100
    parts = [
        shapely.Polygon(
            part.exterior, [hole for hole in part.interiors if shapely.Polygon(hole).area > least]
        )
        for part in shapely.get_parts(zone)
    ]
    return shapely.simplify(shapely.union_all(parts), 1e-4)
