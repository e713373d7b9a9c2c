"""The closed forms against a sum over small patches of the flame's surface."""

import numpy as np
import pytest

from tankzones.physics.cylinder import view_factors
from tankzones.physics.prism import Prism, prism_flux

CLEAR_AIR = 0.0


def patches(outline, bottom, top, shift, rows=300):
    """Centres and outward area vectors of a sheared wall; the outline is x + iy, anticlockwise."""
    edge, middle = np.roll(outline, -1) - outline, (np.roll(outline, -1) + outline) / 2
    z = bottom + (np.arange(rows) + 0.5) / rows * (top - bottom)
    plan = middle[:, None] + (z - bottom) * shift
    centres = np.stack([plan.real, plan.imag, np.broadcast_to(z, plan.shape)], axis=-1)
    along = np.stack([edge.real, edge.imag, 0 * edge.real], axis=-1)
    areas = np.cross(along, np.array([shift.real, shift.imag, 1]) * (top - bottom) / rows)
    return centres, np.broadcast_to(areas[:, None], centres.shape)


def view_vector(centres, areas, target, hidden=False):
    ray = centres - target
    squared = (ray**2).sum(axis=-1)
    facing = np.where(hidden, 0, np.maximum(-(ray * areas).sum(axis=-1), 0))
    return (ray * (facing / (np.pi * squared**2))[..., None]).sum(axis=(0, 1))


@pytest.mark.parametrize(
    ("distance", "bottom", "top", "lean"),
    [
        (2, 0, 2, 0),
        (1.2, 0, 7, 0),
        (9, 0, 3, 0),
        (3, 2, 5, 0),
        (3, -1, 2, 0),
        (4, 0, 2, 1.1),
        (2.5, 1.5, 3.5, 1.4),
        (5, -0.8, 1.5, 0.7),
    ],
)
def test_cylinder_agrees_with_the_surface_integral(distance, bottom, top, lean):
    circle = np.exp(2j * np.pi * np.arange(720) / 720)
    x, _, z = view_vector(*patches(circle, bottom, top, complex(lean)), np.array([distance, 0, 0]))
    assert view_factors(distance, 1.0, bottom, top, lean) == pytest.approx((-x, z), rel=2e-3, abs=2e-5)


@pytest.mark.parametrize(("x", "length"), [(1.5, 2.0), (4.0, 7.3), (12.0, 1.0)])
def test_upright_cylinder_is_the_formula_of_omega_13(x, length):
    a, b = (x + 1) ** 2 + length**2, (x - 1) ** 2 + length**2
    shared = np.arctan(np.sqrt(a * (x - 1) / (b * (x + 1)))) / np.sqrt(a * b)
    vertical = np.arctan(length / np.sqrt(x**2 - 1)) / (np.pi * x)
    vertical += length / np.pi * ((a - 2 * x) / x * shared - np.arctan(np.sqrt((x - 1) / (x + 1))) / x)
    horizontal = (np.arctan(np.sqrt((x + 1) / (x - 1))) - (x**2 - 1 + length**2) * shared) / np.pi
    assert view_factors(x, 1.0, 0.0, length, 0.0) == pytest.approx((vertical, horizontal), rel=1e-9)


def fine(corners, pieces=200):
    steps = np.arange(pieces) / pieces
    return (corners[:, None] + steps * (np.roll(corners, -1) - corners)[:, None]).ravel()


@pytest.mark.parametrize("target", [70 + 10j, 55 - 30j, -25 + 8j])
@pytest.mark.parametrize(("lean", "wind"), [(0, 0), (0.9, 0.3), (0.9, 2.5)])
def test_box_flame_agrees_with_the_surface_integral(target, lean, wind):
    corners = np.array([0, 40, 40 + 20j, 20j])
    flame = Prism(corners, np.roll(corners, -1), 18.0, lean, 1.0, True)
    wall = patches(fine(corners), 0, 18, lean * np.exp(1j * wind))
    expected = np.linalg.norm(view_vector(*wall, np.array([target.real, target.imag, 1.5])))
    assert prism_flux(np.array([target]), 1.5, wind, flame, CLEAR_AIR)[0] == pytest.approx(expected, rel=2e-3)


def test_one_wing_of_a_flame_hides_the_other():
    import shapely

    corners = np.array([0, 60, 60 + 15j, 15 + 15j, 15 + 50j, 50j])
    outline, target = fine(corners), 90 - 5j
    middle = (outline + np.roll(outline, -1)) / 2
    sights = [
        [(target.real, target.imag), (end.real, end.imag)] for end in target + 0.9999 * (middle - target)
    ]
    hidden = shapely.intersects(
        shapely.linestrings(sights), shapely.Polygon(np.c_[corners.real, corners.imag])
    )
    wall, eye = patches(outline, 0, 20, 0j), np.array([target.real, target.imag, 1.5])
    expected = np.linalg.norm(view_vector(*wall, eye, hidden[:, None]))
    assert expected < 0.95 * np.linalg.norm(view_vector(*wall, eye))
    flame = Prism(corners, np.roll(corners, -1), 20.0, 0.0, 1.0, False)
    assert prism_flux(np.array([target]), 1.5, 0.0, flame, CLEAR_AIR)[0] == pytest.approx(expected, rel=5e-3)
