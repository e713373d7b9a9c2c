"""Drawing zones and counting buildings, against QGIS's own algorithms in the same process."""

from typing import Any

import geopandas as gpd
import shapely
from qgis.analysis import QgsNativeAlgorithms
from qgis.core import (
    QgsApplication,
    QgsFeature,
    QgsGeometry,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProperty,
    QgsVectorLayer,
)

import tankzones
from tankzones.exposure import Assessor
from tankzones.scenarios import compute
from tankzones.site.load import load_site
from tankzones.site.stakes import load_stakes
from tankzones.zones import draw_zones
from tankzones.zones.shapes import VERTICES
from tankzones.zones.window import READ_MARGIN, window
from tools.bench.common import best_of, report
from tools.bench.scenes import buildings, tank_farms


def memory_layer(shapes: Any, values: Any) -> QgsVectorLayer:
    layer = QgsVectorLayer(
        f"{shapes[0].geom_type}?crs=EPSG:2154&field=value:double&index=yes", "layer", "memory"
    )
    features = []
    for wkb, value in zip(shapely.to_wkb(shapes), values, strict=True):
        feature, geometry = QgsFeature(layer.fields()), QgsGeometry()
        geometry.fromWkb(wkb)
        feature.setGeometry(geometry)
        feature.setAttributes([float(value)])
        features.append(feature)
    layer.dataProvider().addFeatures(features)
    return layer


def native(name: str, **parameters: Any) -> int:
    """Runs an algorithm into memory, and returns the number of features that it made."""
    context, algorithm = QgsProcessingContext(), QgsApplication.processingRegistry().createAlgorithmById(name)
    results, _ = algorithm.run(parameters | {"OUTPUT": "memory:"}, context, QgsProcessingFeedback())
    return int(context.getMapLayer(results["OUTPUT"]).featureCount())


def compared(work: str, seconds: float, name: str, baseline: float, times: int) -> None:
    measured = f"{seconds:.2f} s, {baseline / seconds:.1f} times as fast"
    report(work, measured, f"{times} times", baseline >= times * seconds, f"`{name}`: {baseline:.2f} s")


def polygons() -> None:
    settings = tankzones.make_settings(
        tank_farms(12_000).assign(product="gasoline"), phenomena=["tank_explosion"]
    )
    site = load_site(settings)
    scenarios = compute(site, settings)
    table = scenarios.distances
    points = memory_layer(site.sources.geometry[table["tank_id"].astype(str)].to_numpy(), table["distance_m"])
    options = {"INPUT": points, "DISTANCE": QgsProperty.fromField("value"), "SEGMENTS": VERTICES // 4}
    baseline = best_of(lambda: native("native:buffer", **options))
    compared(
        f"{len(table):,} zone polygons",
        best_of(lambda: draw_zones(site, scenarios)),
        "native:buffer",
        baseline,
        2,
    )


def exposure() -> None:
    houses: gpd.GeoDataFrame = buildings(100_000, 5000)
    settings = tankzones.make_settings(tank_farms(100), housing=houses)
    site = load_site(settings)
    scenarios = compute(site, settings)
    zones = draw_zones(site, scenarios)

    def count() -> int:
        box = window(site, zones, READ_MARGIN)
        found = Assessor(settings, site, load_stakes(settings, site, box)).assess(
            site, scenarios.distances, zones, box
        )
        return int(found.exposure["count"].sum())

    name, pairs = "native:joinattributesbylocation", []
    layers = {"INPUT": memory_layer(houses.geometry.to_numpy(), houses.index)}
    layers["JOIN"] = memory_layer(zones.geometry.to_numpy(), zones.index)
    options = {"PREDICATE": [0], "METHOD": 0, "DISCARD_NONMATCHING": True}
    baseline = best_of(lambda: pairs.append(native(name, **layers, **options)), repeats=1)
    if pairs != [count()]:
        raise RuntimeError(f"QGIS finds {pairs[0]} buildings in zones, and Tank Zones {count()}")
    compared("Exposure of 100 tanks' zones to 100,000 buildings", best_of(count), name, baseline, 5)


def main() -> None:
    application = QgsApplication([], False)
    application.initQgis()
    QgsApplication.processingRegistry().addProvider(QgsNativeAlgorithms())
    polygons()
    exposure()
    application.exitQgis()


if __name__ == "__main__":
    main()
