"""The array solvers against scipy's, and against brute force."""

import numpy as np
import pytest
from scipy.integrate import quad, solve_bvp
from scipy.optimize import brentq

from tankzones.physics import fireball, pool_fire, thin_layer
from tankzones.physics.roots import outermost


def test_the_outermost_of_two_crossings_is_found():
    peaks = np.array([1.0, 5.0, 20.0])
    found = outermost(
        lambda x, at: np.exp(-((x - at) ** 2) / at**2), [0.5, 2.0], 0 * peaks, 3 * peaks, (peaks,), True
    )
    assert found[0] == pytest.approx(peaks * (1 + np.sqrt(np.log(2))), rel=1e-6)
    assert np.isnan(found[1]).all()


def test_fireball_distance_is_brentq_s():
    def dose(d):
        slant = np.hypot(d, 120)
        return (150 * 2.02 * (1200 * (slant - 100)) ** -0.09 * (100 / slant) ** 2) ** (4 / 3) * 20

    found = outermost(fireball.static_dose, [600], 0.0, 400.0, (100.0, 120.0, 20.0, 150e3, 1200.0))
    assert found[0, 0] == pytest.approx(brentq(lambda d: dose(d) - 600, 0, 5000), rel=1e-6)


@pytest.mark.parametrize("distance", [150.0, 400.0, 1200.0])
def test_casal_s_dose_is_the_integral_of_the_thesis_s_laws(distance):
    mass, heat = 2e5, 4.6e7
    life, widest, power = 0.9 * mass**0.25, 5.8 * mass ** (1 / 3), 0.0133 / 3 * heat / 1000 * mass ** (1 / 12)

    def load(time):
        growing = time <= life / 3
        size = 8.66 * mass**0.25 * time ** (1 / 3) if growing else widest
        slant = np.hypot(distance, size / 2 if growing else 1.5 * widest * time / life)
        emitted = power * (1 if growing else 1.5 * (1 - time / life))
        return (emitted * 2.02 * (1200 * (slant - size / 2)) ** -0.09 * (size / 2 / slant) ** 2) ** (4 / 3)

    expected = quad(load, 0, life, points=[life / 3])[0]
    assert fireball.casal_dose(distance, *fireball.casal_fireball(mass, heat), 1200.0) == pytest.approx(
        expected, rel=3e-3
    )


@pytest.mark.parametrize(
    ("radius", "base", "rise", "lean"), [(9, 30, 14, 1.3), (20, 15, 40, 0), (2, 3, 4, 2), (50, 12, 45, 0.9)]
)
def test_raised_flame_agrees_with_a_scan_of_distances_and_heights(radius, base, rise, lean):
    flame = pool_fire.RoundFlame(*(np.array([float(value)]) for value in (radius, base, rise, lean, 30e3)))
    distances = np.linspace(radius, 6 * radius + 4 * rise, 6000)
    heights = base + rise * np.linspace(0, 0.999, 200)[:, None]
    on_shells = pool_fire.flux_at_height(distances, heights, *flame, 1200.0).max(axis=0)
    reach = pool_fire.reach_on_structures(8e3, flame, 1200.0)[0][0]
    assert reach == pytest.approx(distances[on_shells >= 8e3].max(), rel=4e-3)
    on_people = pool_fire.flux_at_height(distances, 1.5, *flame, 1200.0)
    levels = [0.97 * on_people.max(), 1.03 * on_people.max()]
    just, never = pool_fire.reach_on_people(levels, flame, 1200.0)[:, 0]
    assert just == pytest.approx(distances[on_people >= levels[0]].max(), rel=4e-3)
    assert np.isnan(never)


def test_hot_layer_solves_the_heat_equation():
    advection, absorption, source, stored, surface = 90.0, 260.0, 2.2e4, 293.0, 506.0

    def slopes(z, t):
        return np.array([t[1], -advection * t[1] - absorption * source * np.exp(-absorption * z)])

    depths = np.linspace(0, 0.3, 600)
    ends = lambda top, bottom: [top[0] - surface, bottom[0] - stored]  # noqa: E731
    solution = solve_bvp(slopes, ends, depths, np.full((2, 600), stored), tol=1e-6, max_nodes=50_000)
    expected = brentq(lambda z: solution.sol(z)[0] - 373.15, 0, 0.3)
    assert thin_layer.hot_layer(stored, surface, advection, absorption, source)[0] == pytest.approx(
        expected, rel=1e-4
    )
