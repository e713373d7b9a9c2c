"""The core's tables as QGIS features."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import geopandas as gpd
import pandas as pd
import shapely
from pyproj import CRS
from qgis.core import QgsCoordinateReferenceSystem, QgsFeature, QgsFields, QgsGeometry

from . import compat

Row = tuple[Any, ...]
_KINDS = {"floating": float, "mixed-integer-float": float, "integer": int, "boolean": bool}
_SHAPES = {
    "tanks": "Point",
    "domino": "LineString",
    "points": "MultiPoint",
    "lines": "MultiLineString",
}


@dataclass(frozen=True)
class Table:
    """One layer of the GeoPackage. A row holds its values, then its geometry's WKB or ``None``."""

    columns: dict[str, type]
    shape: str
    rows: list[Row]

    @classmethod
    def of(cls, name: str, frame: pd.DataFrame) -> "Table":
        geometry = frame.active_geometry_name if isinstance(frame, gpd.GeoDataFrame) else None
        columns, values = {}, []
        for column, series in frame.items():
            if column != geometry:
                kind = columns[column] = _KINDS.get(pd.api.types.infer_dtype(series), str)
                cells = series.to_numpy(dtype=object, na_value=None).tolist()
                if series.dtype == object:
                    cells = [cell if cell is None else kind(cell) for cell in cells]
                values.append(cells)
        shape = _SHAPES.get(name.split("_")[-1], "MultiPolygon") if geometry else "NoGeometry"
        values.append(shapely.to_wkb(frame.geometry.to_numpy()).tolist() if geometry else [None] * len(frame))
        return cls(columns, shape, list(zip(*values, strict=True)))

    def fields(self) -> QgsFields:
        fields = QgsFields()
        for name, kind in self.columns.items():
            fields.append(compat.field(name, kind))
        return fields

    def where(self, conditions: dict[str, str]) -> list[Row]:
        rows = self.rows
        for column, value in conditions.items():
            index = list(self.columns).index(column)
            rows = [row for row in rows if row[index] == value]
        return rows

    def features(self, rows: Iterable[Row]) -> list[QgsFeature]:
        fields, features = self.fields(), []
        for *values, wkb in rows:
            feature = QgsFeature(fields)
            feature.setAttributes(values)
            if wkb is not None:
                geometry = geometry_of(wkb)
                if self.shape.startswith("Multi"):
                    geometry.convertToMultiType()
                feature.setGeometry(geometry)
            features.append(feature)
        return features


def geometry_of(wkb: bytes) -> QgsGeometry:
    geometry = QgsGeometry()
    geometry.fromWkb(wkb)
    return geometry


def crs_of(crs: CRS | None) -> QgsCoordinateReferenceSystem:
    """QGIS's own entry for the CRS when it has a code, or else its definition."""
    if crs is None:
        return QgsCoordinateReferenceSystem()
    code = crs.to_authority(min_confidence=100)
    known = QgsCoordinateReferenceSystem(":".join(code) if code else "")
    return known if known.isValid() else QgsCoordinateReferenceSystem.fromWkt(crs.to_wkt())
