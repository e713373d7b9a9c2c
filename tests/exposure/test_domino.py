import pytest
from shapely import box

import tankzones
from support import DIESEL, LOCAL, PETROL, layer, tanks_at

REACH = 2.73 * (31.25**2 * 30) ** (1 / 3)
"""Of the 200 mbar zone of a PETROL tank."""


def links(*placed, **options):
    result = tankzones.run(tanks_at(*placed, **options), phenomena=["tank_explosion"])
    return result, list(zip(result.domino["source_id"], result.domino["target_id"], strict=True))


@pytest.mark.parametrize("crs", [2154, 4326, 3857])
def test_a_tank_is_threatened_as_soon_as_its_shell_is_reached(crs):
    shell = REACH + 18.05 / 2
    result, found = links((0, 0, PETROL), (0, shell - 0.1, DIESEL), (shell + 0.2, 0, DIESEL), crs=crs)
    assert found == [("T1", "T2")]
    assert result.domino["distance_m"][0] == pytest.approx(REACH - 0.1, abs=0.02)
    assert result.domino.to_crs(LOCAL).geometry[0].coords[-1] == pytest.approx((0, shell - 0.1), abs=0.01)


def test_chains_and_ranking():
    result, found = links(
        (0, 0, PETROL), (90, 0, PETROL), (180, 0, PETROL), (260, 0, DIESEL), (900, 0, PETROL)
    )
    assert sorted(found) == [("T1", "T2"), ("T2", "T1"), ("T2", "T3"), ("T3", "T2"), ("T3", "T4")]
    assert result.chains.query("source_id == 'T1'")["path"].tolist() == ["T1 → T2 → T3", "T1 → T2 → T3 → T4"]
    assert result.ranking.to_numpy().tolist() == [["T2", 2, 3], ["T3", 2, 3], ["T1", 1, 3], ["T5", 0, 0]]


def test_a_bund_fire_threatens_its_own_tanks_and_those_near_its_edge():
    tanks = tanks_at((0, 0, DIESEL), (50, 0, DIESEL), (200, 0, DIESEL))
    found = tankzones.run(
        tanks, bunds=layer([box(-20, -20, 20, 20)], id=["B"]), phenomena=["bund_fire"]
    ).domino
    assert found["target_id"].tolist() == ["T1", "T2"]
    assert found["distance_m"].tolist() == pytest.approx([0, 30 - 18.05 / 2], abs=0.02)
