"""Zones measured again with geodesics, in every kind of CRS."""

import geopandas as gpd
import numpy as np
import pytest
import shapely
from pyproj import Geod

import tankzones
from support import CRUDE, PETROL, table, tanks_at

HUGE = {"product": "heavy_fuel_oil", "diameter": 120, "height": 22}
SMALL = {"product": "gasoline", "diameter": 1.1, "height": 1.1}


@pytest.mark.parametrize(
    ("crs", "lon", "lat"),
    [
        ("EPSG:2154", 2.3, 51.0),
        ("EPSG:2154", 9.4, 41.5),
        ("EPSG:2169", 6.4, 49.6),
        ("EPSG:27572", 5.0, 43.4),
        ("EPSG:4326", 0.2, 49.5),
        ("EPSG:4326", 23.7, 70.7),
        ("EPSG:3857", 0.2, 49.5),
        ("EPSG:3857", 55.3, -20.9),
        ("EPSG:2278", -95.1, 29.7),
    ],
)
def test_vertices_and_edges_are_within_a_thousandth(crs, lon, lat):
    places = gpd.points_from_xy([lon, lon + 0.01], [lat, lat])
    result = tankzones.run(gpd.GeoDataFrame(table(HUGE, SMALL), geometry=places, crs=4326).to_crs(crs))
    assert result.zones.crs == crs
    assert result.zones["distance_m"].max() > 3000
    assert len(result.zones) == result.distances["distance_m"].notna().sum()
    for zone in result.zones.itertuples():
        corners = shapely.get_coordinates(zone.geometry)
        points = gpd.GeoSeries(shapely.points([*corners, *(corners[1:] + corners[:-1]) / 2]), crs=crs).to_crs(
            4326
        )
        start = np.full((2, len(points)), [[lon + 0.01 * (zone.tank_id == "T2")], [lat]])
        ratio = Geod(ellps="WGS84").inv(*start, points.x.to_numpy(), points.y.to_numpy())[2] / zone.distance_m
        assert ratio.min() >= 0.999 and ratio.max() <= 1.001


def test_envelopes_are_unions_and_rings_share_them_out():
    result = tankzones.run(tanks_at((0, 0, CRUDE), (300, 0, PETROL), (340, 30, PETROL), (5000, 0, PETROL)))
    assert len(result.envelopes) == 9
    for envelope in result.envelopes.itertuples():
        own = result.zones[
            (result.zones["effect"] == envelope.effect) & (result.zones["zone"] == envelope.zone)
        ]
        assert envelope.geometry.symmetric_difference(own.union_all()).area < 1e-3
    for effect, rings in result.rings.groupby("effect"):
        whole = result.zones[
            (result.zones["effect"] == effect) & (result.zones["zone"] != "domino")
        ].union_all()
        assert rings.area.sum() == pytest.approx(whole.area, rel=1e-9)
        assert rings.union_all().area == pytest.approx(whole.area, rel=1e-9)
