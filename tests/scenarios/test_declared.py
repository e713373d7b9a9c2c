import numpy as np
import pandas as pd
import pytest
import shapely
from shapely import LineString, Point, box

import tankzones
from support import DIESEL, LOCAL, PETROL, keys, layer, metres, refusal, said, tanks_at

CLOUD = {
    "tank_id": "T1",
    "phenomenon": "UVCE",
    "effect": "surpression",
    "SELS": 30,
    "SEL": 45,
    "SEI": 120,
    "reference": "Phast 8",
}
TANKS = tanks_at((0, 0, DIESEL), (38, 0, PETROL))


def declare(*rows, **options):
    return tankzones.run(TANKS, declared=pd.DataFrame(rows), **options)


def test_a_declared_scenario_is_drawn_enveloped_and_counted():
    result = declare(CLOUD, phenomena=["tank_fire"], housing=layer([Point(0, 100), Point(0, 130)]))
    rows = result.zones.query("phenomenon == 'UVCE'")
    assert metres(rows, "UVCE") == {"SELS": 30, "SEL": 45, "SEI": 120, "indirect": 240, "domino": 30}
    assert set(zip(rows["status"], rows["reference"], strict=True)) == {("declared", "Phast 8")}
    assert "twice" in rows["notes"].iloc[3]
    envelope = result.envelopes.query("effect == 'overpressure' and zone == 'SEI'").to_crs(LOCAL)
    assert envelope.area.item() == pytest.approx(np.pi * 120**2, rel=2e-3)
    assert result.exposure.query("phenomenon == 'UVCE'")["count"].tolist() == [0, 0, 1, 2, 0]
    assert result.domino.query("phenomenon == 'UVCE'")["target_id"].tolist() == ["T2"]
    assert result.scenarios.intensity("T1", "UVCE", 45).value == pytest.approx(140)


@pytest.mark.parametrize("crs", ["EPSG:2154", "EPSG:4326"])
@pytest.mark.parametrize(
    "shape", [Point(200, 0), LineString([(200, 0), (400, 0), (400, 300)]), box(200, 0, 260, 40)]
)
def test_it_may_stand_on_a_point_a_line_or_an_area(shape, crs):
    own = layer([shape], crs, **{name: [value] for name, value in (CLOUD | {"tank_id": "Gantry"}).items()})
    row = (
        tankzones.run(TANKS, declared=own)
        .zones.query("tank_id == 'Gantry' and zone == 'SEI'")
        .to_crs(LOCAL)
        .iloc[0]
    )
    edge = shapely.points(shapely.get_coordinates(row.geometry.segmentize(1)))
    assert shapely.distance(shape, edge) == pytest.approx(120, rel=1e-3)
    assert row.measured_from == ("centre" if shape.geom_type == "Point" else "edge")


def test_it_replaces_the_computed_one_which_is_kept_beside_it():
    row = {
        "tank_id": "T1",
        "phenomenon": "boil-over couche mince",
        "SELS": 29,
        "SEL": 39,
        "SEI": 44,
        "reference": "INERIS",
    }
    result = declare(row)
    assert metres(result.distances, "thin_layer_boilover") == {"SELS": 29, "SEL": 39, "SEI": 44, "domino": 29}
    assert metres(result.scenarios.replaced, "thin_layer_boilover")["SEI"] == pytest.approx(47.5, abs=0.1)
    assert result.scenarios.trace("T1", "thin_layer_boilover") is not None
    assert "smaller or missing: SEI" in said(result.notices)


def test_a_zone_that_is_not_declared_is_not_taken_for_not_reached():
    result = declare(CLOUD | {"SELS": None}, CLOUD | {"tank_id": "T2", "SELS": "non atteint"})
    assert "SELS" not in metres(result.distances, "UVCE")
    assert np.isnan(metres(result.distances, "UVCE", "T2")["SELS"])
    assert "tank T1: UVCE. These zones were not declared, and are not drawn: SELS, domino" in said(
        result.notices
    )


def test_thresholds_as_headers_give_both_effects():
    row = {
        "Bac": "T1",
        "Phénomène": "UVCE",
        "Référence": "EDD 2019",
        "SELS (200 mbar)": "30 m",
        "140 mbar": 45,
        "50 mbar": 120,
    }
    result = declare(row | {"8 kW/m²": 10, "5 kW/m²": 12, "3 kW/m²": "15,5", "16 kW/m²": 7})
    found = result.distances.query("phenomenon == 'UVCE' and zone == 'SEI'")
    assert dict(zip(found["effect"], found["distance_m"], strict=True)) == {
        "overpressure": 120,
        "thermal": 15.5,
    }
    assert "field “16 kW/m²”: This column was not read" in said(result.notices)


@pytest.mark.parametrize(
    ("change", "key"),
    [
        ({"SEL": 20}, "declared.order"),
        ({"SEL": None, "SEI": 10}, "declared.order"),
        ({"SEI": "non atteint"}, "declared.order"),
        ({"SELS": -3}, "catalog.out_of_range"),
        ({"SELS": "n/a"}, "declared.na"),
        ({"SEI": "loin"}, "cells.not_a_number"),
        ({"tank_id": "T11"}, "declared.nowhere"),
        ({"reference": ""}, "columns.needed.reference"),
        ({"effect": ""}, "columns.needed.effect"),
        ({"effect": "toxique"}, "catalog.unknown_near"),
        ({"tank_id": "T2"}, "declared.twice"),
        (dict.fromkeys(["SELS", "SEL", "SEI"]), "declared.no_distance"),
    ],
)
def test_a_faulty_row_is_refused_even_when_skipping(change, key):
    problems = refusal(declare, CLOUD | {"tank_id": "T2"}, CLOUD | change, skip_invalid=True).problems
    assert [found.removesuffix("_near") for found in keys(problems)] == [key.removesuffix("_near")]
    assert problems[0].row == 2


def test_a_tank_s_id_on_another_place_is_refused():
    own = layer([Point(300, 0)], **{name: [value] for name, value in CLOUD.items()})
    assert keys(refusal(tankzones.run, TANKS, declared=own).problems) == ["declared.elsewhere"]
