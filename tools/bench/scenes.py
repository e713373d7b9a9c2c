"""Seeded tanks and buildings, in Lambert-93."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

ORIGIN = np.array([700_000.0, 6_600_000.0])
PRODUCTS = (
    "light_crude",
    "heavy_crude",
    "heavy_fuel_oil",
    "diesel",
    "heating_oil",
    "jet_a1",
    "gasoline",
    "ethanol",
)


def tank_table(count: int) -> pd.DataFrame:
    """Fixed-roof tanks, no two alike, of every liquid product."""
    random = np.random.default_rng(count)
    return pd.DataFrame(
        {
            "id": [f"T{rank}" for rank in range(count)],
            "product": random.choice(PRODUCTS, count),
            "diameter": random.uniform(8, 45, count),
            "height": random.uniform(8, 20, count),
            "fill": random.uniform(0.3, 1, count),
        }
    )


def tank_farms(count: int, spacing: float = 3000.0) -> gpd.GeoDataFrame:
    """Farms of 100 tanks, 70 m apart, on a square grid of farms."""
    rank, side = np.arange(count), int(np.ceil(np.sqrt(count / 100)))
    places = 70.0 * np.column_stack(divmod(rank % 100, 10)) + spacing * np.column_stack(
        divmod(rank // 100, side)
    )
    return gpd.GeoDataFrame(tank_table(count), geometry=shapely.points(ORIGIN + places), crs=2154)


def buildings(count: int, side: float) -> gpd.GeoDataFrame:
    """Houses spread evenly over a square of that side [m], centred on the first farm."""
    random = np.random.default_rng(count)
    corner = ORIGIN + 315 + random.uniform(-side / 2, side / 2, (count, 2))
    shapes = shapely.box(*corner.T, *(corner + random.uniform(6, 14, (count, 2))).T)
    return gpd.GeoDataFrame({"building": ["house"] * count}, geometry=shapes, crs=2154)


def save(path: str, tanks: int, houses: int) -> None:
    """A site with 800 houses a square kilometre, whatever their number."""
    tank_farms(tanks).to_file(path, layer="tanks")
    buildings(houses, 1000 * np.sqrt(houses / 800)).to_file(path, layer="buildings")
