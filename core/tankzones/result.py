"""What a study produces. docs/outputs.md describes each table's columns."""

from dataclasses import dataclass
from datetime import date

import geopandas as gpd
import pandas as pd

from tankzones.catalog.problems import Problem
from tankzones.scenarios import Scenarios
from tankzones.site.model import InputRecord, Site
from tankzones.site.settings import Settings


@dataclass(frozen=True, eq=False)
class Result:
    """A scenario is one ``(tank_id, phenomenon, effect)``. Every geometry is in the tanks' CRS."""

    settings: Settings
    site: Site
    scenarios: Scenarios
    zones: gpd.GeoDataFrame
    """The rows of ``distances`` whose threshold is reached, each with its whole polygon."""
    envelopes: gpd.GeoDataFrame
    """``effect``, ``zone``: the union over all sources."""
    rings: gpd.GeoDataFrame
    """The envelopes of the zones on people, less the more severe ones of the same effect."""
    stakes: gpd.GeoDataFrame
    """Each stake feature that was read: ``stake``, ``feature_id``, ``name``, ``persons``, ``assumed``,
    ``on_site``, and the worst zone on it: ``zone``, ``effect``, ``tank_id``, ``phenomenon`` (empty if none)."""
    exposure: pd.DataFrame
    """``tank_id``, ``phenomenon``, ``effect``, ``zone``, ``stake``, ``count``, ``length_m``, ``persons`` (NaN if
    unknown), ``assumed_count``, and ``at_least`` when some people could not be counted."""
    severity: pd.DataFrame
    """One row a scenario: ``severity``, ``at_least``, ``leaves_site`` (NA with no boundary), ``persons_SELS``,
    ``persons_SEL``, ``persons_SEI``, ``verdict_en``, ``verdict_fr``, and ``verdict`` in the study's language."""
    domino: gpd.GeoDataFrame
    """``source_id``, ``target_id``, ``phenomenon``, ``effect``, ``distance_m`` to the shell, and the arrow."""
    chains: pd.DataFrame
    """``source_id``, ``target_id``, ``steps``, ``path``: the shortest domino chains of two steps or more."""
    ranking: pd.DataFrame
    """``tank_id``, ``direct``, ``total``: how many tanks each source threatens, the worst first."""
    notices: tuple[Problem, ...]
    """The warnings of every stage."""
    inputs: tuple[InputRecord, ...]
    created: date

    @property
    def tanks(self) -> gpd.GeoDataFrame:
        return self.site.tanks

    @property
    def distances(self) -> pd.DataFrame:
        return self.scenarios.distances

    @property
    def left_out(self) -> pd.DataFrame:
        return self.scenarios.left_out

    @property
    def skipped(self) -> tuple[Problem, ...]:
        return self.site.skipped
