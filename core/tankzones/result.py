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
    """Each stake feature near the zones, its people, and the worst zone on it (empty if none)."""
    exposure: pd.DataFrame
    """A row for each zone and kind of stake: ``count``, ``length_m`` and ``persons`` (NaN if unknown)."""
    severity: pd.DataFrame
    """One row a scenario: its class, ``leaves_site`` (NA with no boundary), its people and its verdict."""
    domino: gpd.GeoDataFrame
    """``source_id``, ``target_id``, ``phenomenon``, ``effect``, ``distance_m`` to the shell; an arrow."""
    chains: pd.DataFrame
    """``source_id``, ``target_id``, ``steps``, ``path``: the shortest chains of two steps or more."""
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
