"""The fireballs that several phenomena share, with their traces."""

from collections.abc import Sequence

from tankzones.physics import fireball
from tankzones.physics.constants import Array
from tankzones.physics.fireball import Fireball
from tankzones.scenarios.calculation import Series

TRANSMISSIVITY = "τ(x) = min(1, 2.02 (pw x)^−0.09)"
_FLUX = ("X = √(d² + h²)", TRANSMISSIVITY, "q(d) = E τ(X − R) (R/X)²")
STATIC_EQUATIONS = (*_FLUX, "dose(d) = q(d)^(4/3) t")
_CASAL_EQUATIONS = (
    "0 ≤ s ≤ t/3 : R(s) = h(s) = R (3s/t)^(1/3), E(s) = E",
    "t/3 < s ≤ t : R(s) = R, h(s) = 3 R s/t, E(s) = 1.5 E (1 − s/t)",
    *_FLUX,
    "dose(d) = ∫ q(d, s)^(4/3) ds",
)
_RADIATED = "0.4 Mf ΔHc / (4π R² t) / 1000"
_FORMULAS = {
    "ccps": ("2.9 Mf^(1/3)", "1.5 R", "0.45 Mf^(1/3) (Mf < 30 t) ; 2.6 Mf^(1/6)", _RADIATED),
    "buang": ("5.95 Mf^0.328 / 2", "1.5 R", "1.04 Mf^0.253", _RADIATED),
    "casal": ("2.9 Mf^(1/3)", "R", "0.9 Mf^0.25", "0.0133 η ΔHc Mf^(1/12) / 1000"),
}


def thesis_fireball(method: str, mass: Array, heat_of_combustion: float, radiated: Array) -> Fireball:
    """``radiated``, the fraction of the heat, serves ``casal`` alone."""
    if method == "casal":
        return fireball.casal_fireball(mass, heat_of_combustion, radiated)
    return {"ccps": fireball.ccps_fireball, "buang": fireball.buang_fireball}[method](
        mass, heat_of_combustion
    )


def thesis_steps(method: str, ball: Fireball, radiated: Series) -> list[Series]:
    return [*([radiated] if method == "casal" else []), *ball_steps(ball, _FORMULAS[method])]


def thesis_equations(method: str) -> tuple[str, ...]:
    return _CASAL_EQUATIONS if method == "casal" else STATIC_EQUATIONS


def ball_steps(ball: Fireball, formulas: Sequence[str]) -> list[Series]:
    """``formulas``: those of the radius, the height, the duration and the emissive power."""
    return [
        Series("fireball_radius", "R", ball.radius, "m", formulas[0]),
        Series("duration", "t", ball.duration, "s", formulas[2]),
        Series("fireball_height", "h", ball.height, "m", formulas[1]),
        Series("emissive_power", "E", ball.emissive_power / 1000, "kW/m²", formulas[3]),
    ]
