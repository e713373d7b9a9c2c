"""Draw the GeoPackages of the two fictional sample sites. Their tables and study files are plain text."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import shapely
from shapely import LineString, Point, Polygon, affinity, box

SAMPLES = Path(__file__).resolve().parents[1] / "sample_sites"


class Plan:
    """A site drawn in metres from its own origin, then turned and set on the map."""

    def __init__(self, path: Path, crs: str, origin: tuple[float, float], degrees: float) -> None:
        self.path, self.crs, self.origin, self.degrees = path, crs, origin, degrees
        path.unlink(missing_ok=True)

    def layer(self, name: str, columns: str, rows: Sequence[Sequence[Any]]) -> None:
        """Each row ends with its geometry."""
        turned = (affinity.rotate(row[-1], self.degrees, origin=(0, 0)) for row in rows)
        shapes = [shapely.transform(shape, lambda xy: (xy + self.origin).round(2)) for shape in turned]
        table = {column: [row[rank] for row in rows] for rank, column in enumerate(columns.split())}
        gpd.GeoDataFrame(table, geometry=shapes, crs=self.crs).to_file(
            self.path,
            layer=name,
            dataset_options={"VERSION": "1.2"},
            layer_options={"DESCRIPTION": "Fictional data / Données fictives"},
        )


def curve(points: Sequence[tuple[float, float]]) -> LineString:
    """A smooth line near the points, by cutting their corners."""
    line = np.array(points, dtype=float)
    for _ in range(3):
        cuts = np.stack([0.75 * line[:-1] + 0.25 * line[1:], 0.25 * line[:-1] + 0.75 * line[1:]], axis=1)
        line = np.vstack([line[:1], cuts.reshape(-1, 2), line[-1:]])
    return LineString(line)


def street_houses(street: LineString, random: np.random.Generator, taken: list[Polygon]) -> list[tuple]:
    """Houses on both sides, some with a garage, wherever nothing is ``taken`` yet."""
    rows = []
    for along in np.arange(14, street.length - 8, 27):
        here, ahead = (np.array(street.interpolate(along + step).coords[0]) for step in (0, 1))
        angle = np.degrees(np.arctan2(*(ahead - here)[::-1]))
        for side in (-1, 1):
            width, depth, back = random.uniform(9, 13), random.uniform(8, 11), random.uniform(9, 13)
            parts = [("house", 1, box(-width / 2, side * back, width / 2, side * (back + depth)))]
            if random.random() < 0.3:
                parts.append(("garage", 0, box(width / 2 + 1, side * back, width / 2 + 5, side * (back + 6))))
            for use, dwellings, shape in parts if random.random() < 0.88 else ():
                placed = affinity.translate(affinity.rotate(shape, angle, origin=(0, 0)), *here)
                if not shapely.intersects(taken, placed).any():
                    taken.append(placed)
                    rows.append((use, dwellings, placed))
    return rows


def river_depot() -> None:
    plan = Plan(SAMPLES / "river_depot" / "depot.gpkg", "EPSG:2169", (94_000, 72_000), -14)
    large, small = (31.25, 30.0, 18_000.0, 20.0), (18.05, 30.0, 6_000.0, 20.0)
    plan.layer(
        "tanks",
        "id kind product roof diameter height volume_m3 temperature_c rupture_mbar vents burst_bar",
        [
            ("T1", "tank", "gasoline", "fixed", *large, 40.0, "no", None, Point(0, 0)),
            ("T2", "tank", "gasoline", "internal_floating", *large, 40.0, "yes", None, Point(52, 0)),
            ("T3", "tank", "diesel", "fixed", *large, 40.0, "no", None, Point(0, -66)),
            ("T4", "tank", "diesel", "fixed", *large, 40.0, "yes", None, Point(52, -66)),
            ("T5", "tank", "diesel", "fixed", *small, 60.0, "no", None, Point(98, -78)),
            ("T6", "tank", "gasoline", "fixed", *small, 60.0, "no", None, Point(112, 10)),
            ("T7", "tank", "diesel", "fixed", *small, 60.0, "yes", None, Point(112, -24)),
            ("VRU", "vessel", None, None, None, None, 8.5, None, None, None, 1.3, Point(139, 32)),
        ],
    )
    plan.layer(
        "bunds",
        "id",
        [
            ("Bund A", box(-27, -27, 79, 27)),
            ("Bund B", Polygon([(-27, -96), (116, -96), (116, -60), (79, -60), (79, -39), (-27, -39)])),
            ("Bund C", Polygon([(92, -44), (132, -44), (132, 20), (122, 29), (92, 29)])),
        ],
    )
    fence = [(-68, -138), (196, -138), (206, -20), (198, 84), (40, 104), (-68, 92)]
    plan.layer("boundary", "name", [("Fictional river depot", Polygon(fence))])
    track = curve([(-190, -800), (-92, -300), (-90, 200), (-20, 800)])
    plan.layer(
        "railways",
        "name usage trains_per_day",
        [
            ("Valley line, track 1", "passenger", 48, track),
            ("Valley line, track 2", "passenger", 48, track.offset_curve(4.2)),
            ("Depot siding", "freight", None, curve([(-77, 290), (-60, 130), (0, 80), (120, 72)])),
        ],
    )
    road = curve([(-260, -800), (-125, -300), (-120, 200), (-70, 800)])
    streets = [
        curve([(-200, -230), (-215, -60), (-205, 110), (-240, 260)]),
        curve([(-215, -20), (-330, -5), (-450, -40), (-620, -20)]),
        curve([(-330, -5), (-320, 120), (-370, 270)]),
        curve([(-330, -5), (-345, -130), (-300, -270)]),
    ]
    links = [LineString([(-123, -20), (-215, -20)]), curve([(-165, -440), (-190, -330), (-200, -230)])]
    named = [("Valley road", 6200, road), *(("Village street", 300, line) for line in (*streets, *links))]
    plan.layer("roads", "name vehicles_per_day", named)
    river = curve([(420, -800), (250, -300), (265, 150), (470, 800)])
    plan.layer("waterways", "name barges_per_day", [("The river", 22, river)])
    plan.layer("border", "name", [("National border", river.offset_curve(-35))])
    public = [("School", 140, box(-425, 25, -385, 45)), ("Village hall", 80, box(-290, -62, -264, -42))]
    plan.layer("public_buildings", "name occupancy", public)
    taken = [*(row[-1].buffer(6) for row in public), *(line.buffer(6) for line in (road, *streets, *links))]
    random = np.random.default_rng(2169)
    houses = [row for street in streets for row in street_houses(street, random, taken)]
    plan.layer("housing", "use dwellings", [*houses, ("office", 0, box(150, -128, 185, -112))])
    gantry = ("Loading gantry", "Vapour cloud explosion", "overpressure", 18, 26, 70, "Fictional figures")
    plan.layer(
        "loading_gantry", "id phenomenon effect SELS SEL SEI reference", [(*gantry, box(30, 48, 85, 64))]
    )
    pipe = ("Barge pipeline", "Pool fire", "thermal", 12, 17, 24, "Fictional figures")
    line = LineString([(136, -52), (200, -52), (238, -60)])
    plan.layer("pipeline", "id phenomenon effect SELS SEL SEI reference", [(*pipe, line)])


def crude_terminal() -> None:
    plan = Plan(SAMPLES / "crude_terminal" / "terminal.gpkg", "EPSG:2154", (640_000, 6_650_000), 0)
    plan.layer(
        "cuvettes",
        "nom",
        [
            ("Cuvette 1", box(-50, -50, 160, 50)),
            ("Cuvette 2", box(-45, -165, 150, -75)),
            (
                "Cuvette 3",
                Polygon([(200, -150), (310, -150), (310, -95), (255, -95), (255, -35), (200, -35)]),
            ),
        ],
    )
    fence = [(-140, -260), (420, -260), (450, -60), (420, 140), (-140, 140)]
    plan.layer("limite", "nom", [("Terminal fictif", Polygon(fence))])
    track = curve([(-1700, 520), (-400, 260), (600, 250), (1800, 480)])
    plan.layer(
        "voies_ferrees", "nom usage trains_par_jour", [("Ligne du littoral", "Voyageur et fret", 30, track)]
    )
    roads = [
        ("Route départementale", 8500, curve([(-1700, 700), (-300, 390), (700, 400), (1800, 700)])),
        ("Route du port", 900, curve([(560, 402), (520, 0), (480, -330), (-300, -330)])),
    ]
    plan.layer("routes", "nom tmja", roads)
    channel = curve([(-1700, -800), (-300, -470), (700, -500), (1800, -900)])
    plan.layer("chenal", "nom peniches_par_jour", [("Chenal", 14, channel)])
    random = np.random.default_rng(2154)
    cells = [
        (round(float(people * random.uniform(0.7, 1.3)), 1), box(x, y, x + 200, y + 200))
        for x in range(-1400, 1600, 200)
        for y in range(400, 1600, 200)
        if (people := 230 * np.exp(-((x - 100) ** 2 + (y - 1000) ** 2) / 420**2)) > 4
    ]
    plan.layer("carroyage", "ind", cells)
    public = [("Capitainerie", 25, box(560, -380, 590, -360)), ("Collège", 420, box(150, 880, 230, 920))]
    plan.layer("erp", "nom effectif", public)


if __name__ == "__main__":
    river_depot()
    crude_terminal()
