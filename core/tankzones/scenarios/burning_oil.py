"""What a long fire does to a tank of crude or heavy oil: the fuel left for a boil-over, and its onset."""

from functools import cached_property

import numpy as np

from tankzones.physics import boilover, hot_zone, oil
from tankzones.physics.constants import ZERO_CELSIUS, Array
from tankzones.physics.fireball import Fireball
from tankzones.scenarios.calculation import Batch, Remark, Series, warning
from tankzones.scenarios.fireballs import ball_steps

THESIS_PROPERTIES = ("density", "boiling_point", "latent_heat", "heat_of_combustion")
MODEL_PROPERTIES = (
    *THESIS_PROPERTIES,
    *("boiling_start", "boiling_end", "critical_temperature", "gas_density", "upper_flammability"),
)
_PROPENSITY = ("boiling_point", "boiling_start", "boiling_end", "viscosity")
_CP = "1000 (1.685 + 0.00339 Ts) / √(ρ/1000)"
_BALL = (
    "(3 Mf / (4π UFL ρg(300) 300/Tf))^(1/3)",
    "68.571 u / (2.857 + u) (Mf/Tf)^(1/3) + H ; u = t Tf^(10/3) / (10¹⁰ Mf^(1/3))",
    "0.295 Mf^0.32",
    "",
)


class BurningOil:
    """Each part is worked out when it is first asked for, and needs only its own properties."""

    def __init__(self, batch: Batch) -> None:
        self.batch = batch
        self.stored = batch["temperature_c"] + ZERO_CELSIUS

    @cached_property
    def velocity(self) -> Array:
        density, boiling, latent, heat, _, _, critical, *_ = self.batch.need(*MODEL_PROPERTIES)
        return boilover.burning_velocity(self.stored, density, boiling, critical, latent, heat)

    @cached_property
    def wave(self) -> boilover.HeatWave:
        velocity = self.velocity
        properties = self.batch.need("density", "boiling_start", "boiling_end", "critical_temperature")
        return boilover.heat_wave(self.stored, velocity, *properties)

    @cached_property
    def model_mass(self) -> Array:
        """Ω-13's fireball [kg]. A product that would leave less keeps the share of the 1989 instruction."""
        return np.maximum(1 - self.wave.burnt_fraction, boilover.FIREBALL_SHARE_1989) * self.batch.mass

    @cached_property
    def model_ball(self) -> Fireball:
        mass, flame = self.model_mass, boilover.flame_temperature(self.batch.ambient)
        vapour = self.batch.need("gas_density", "upper_flammability")
        return boilover.omega13_fireball(mass, self.batch["height"], vapour[0], vapour[1], flame)

    def model_remarks(self) -> list[Remark]:
        return [warning(1 - self.wave.burnt_fraction < boilover.FIREBALL_SHARE_1989, "no_fuel_left")]

    def model_steps(self) -> list[Series]:
        batch, wave = self.batch, self.wave
        density, critical = batch.need("density", "critical_temperature")
        warm = oil.liquid_density(self.stored, density, critical)
        distilled = "min(Tc, T15 (Xb/0.15)^a) ; a = ln(T85/T15) / ln(0.85/0.15)"
        flame = boilover.flame_temperature(batch.ambient)
        return [
            Series("heat_capacity", "Cp", oil.heat_capacity(self.stored, density), "J/kg/K", _CP),
            Series("warm_density", "ρ(Ts)", warm, "kg/m³", "ρ ((Tc − T)/(Tc − 288))^0.3 ; T = Ts + 273.15"),
            Series(
                "velocity", "v1", 1000 * self.velocity, "mm/s", "ΔHc / (ρ(√(T Tb)) (Lv + ∫Cp dT)) ; T … Tb"
            ),
            Series("wave_temperature", "Tw", wave.temperature, "K", distilled),
            Series(
                "burnt_fraction", "Xb", wave.burnt_fraction, "", "0.15 + 10⁻³ v1 ρ(Ts) Cp (Tw − T) / 60000"
            ),
            Series("fireball_mass", "Mf", self.model_mass, "kg", "max(1 − Xb, 0.1) M"),
            Series("flame_temperature", "Tf", flame, "K", "(150000 / (0.6 × 5.677·10⁻⁸) + Ta⁴)^(1/4)"),
            *ball_steps(self.model_ball, _BALL),
        ]

    @cached_property
    def _regression(self) -> Array:
        density, boiling, latent, heat = self.batch.need(*THESIS_PROPERTIES)
        return hot_zone.regression_rate(
            self.stored, boiling, oil.heat_capacity(self.stored, density), latent, heat
        )

    @cached_property
    def hot(self) -> hot_zone.HotZone:
        density, _, latent, _ = self.batch.need(*THESIS_PROPERTIES)
        capacity, depth = oil.heat_capacity(self.stored, density), self.batch["liquid_height"]
        return hot_zone.buang_hot_zone(depth, self.stored, density, capacity, latent, self._regression)

    @cached_property
    def _no_thesis_mass(self) -> Array:
        return ~((self.hot.vaporised > 0) & (self.hot.vaporised < 1))

    @cached_property
    def thesis_mass(self) -> Array:
        mass = self.batch.mass
        fallback = boilover.FIREBALL_SHARE_1989 * mass
        return np.where(self._no_thesis_mass, fallback, hot_zone.fireball_mass(mass, self.hot.vaporised))

    def thesis_remarks(self) -> list[Remark]:
        return [warning(self._no_thesis_mass, "no_fuel_left"), warning(self.stored > 373.15, "stored_hot")]

    def thesis_steps(self) -> list[Series]:
        capacity = oil.heat_capacity(self.stored, self.batch.product.density)
        burning = "1.27·10⁻³ ΔHc / (Lv + Cp (Tb − T)) ; T = Ts + 273.15"
        balance = "10⁻³ va ρ Cp (Thz − T) / (207054 − 10⁻³ va ρ Lv)"
        return [
            Series("heat_capacity", "Cp", capacity, "J/kg/K", _CP),
            Series("velocity", "va", 1000 * self._regression, "mm/s", burning),
            Series("wave_temperature", "Thz", self.hot.temperature, "K", "f(Xv), Riazi & Daubert"),
            Series("burnt_fraction", "Xv", self.hot.vaporised, "", balance),
            Series("fireball_mass", "Mf", self.thesis_mass, "kg", "Xv (1 − Xv) M"),
        ]

    def side_steps(self) -> list[Series]:
        """What is given for information, as far as the product's properties allow."""
        batch, steps = self.batch, []
        if batch.has(*_PROPENSITY):
            mean, start, end, viscosity = batch.need(*_PROPENSITY)
            formula = f"((1 − 393/{mean:g}) ({max(end - max(start, 393), 0):g}/60)² {viscosity:g}/0.73)^(1/3)"
            steps.append(Series("propensity", "PBO", oil.propensity(*batch.need(*_PROPENSITY)), "", formula))
        if batch.has(*THESIS_PROPERTIES, "critical_temperature", "critical_pressure"):
            oil_values = batch.need("boiling_point", "critical_temperature", "critical_pressure")
            depth, density = batch["liquid_height"], batch.product.density
            thrown = hot_zone.boilover_temperature(depth, density, self.hot.temperature, *oil_values)
            steps.append(Series("boilover_temperature", "Tbo", thrown, "K", "Thz + T*, Buang"))
        if batch.settings.spread and batch.has(*THESIS_PROPERTIES):
            volume = np.nan_to_num(1 - self.hot.vaporised, nan=1) ** 2 * batch["volume_m3"]
            steps.append(Series("spread_volume", "Vs", volume, "m³", "(1 − Xv)² M/ρ"))
            steps.append(
                Series("spread_radius", "Rs", hot_zone.spread_radius(volume), "m", "√(103.4 Vs^0.825 / π)")
            )
        return steps

    def onsets(self) -> dict[str, Array]:
        batch, depth = self.batch, self.batch["liquid_height"]
        found = {
            "heat_wave": hot_zone.onset_heat_wave(depth),
            "lastfire": hot_zone.onset_lastfire(depth),
            "yang": hot_zone.onset_yang(depth, batch["diameter"]),
        }
        if batch.has(*MODEL_PROPERTIES):
            found["omega13"] = self.wave.slowness * depth
        if batch.has(*THESIS_PROPERTIES):
            found["buang"] = self.hot.onset
        if batch.has("burning_rate"):
            found["kong"] = hot_zone.onset_kong(depth, *batch.need("density", "burning_rate"))
        if batch.has(*THESIS_PROPERTIES, "burning_rate"):
            density, *others = batch.need("density", "burning_rate", "latent_heat", "boiling_point")
            capacity = oil.heat_capacity(batch.ambient, density)
            found["casal"] = hot_zone.onset_casal(
                depth, batch.ambient, self.hot.temperature, density, capacity, *others
            )
        return found
