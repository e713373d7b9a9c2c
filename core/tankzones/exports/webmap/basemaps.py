"""The optional base maps. The page asks for no tile until the reader picks one."""

from dataclasses import dataclass
from urllib.parse import urlsplit

from tankzones.catalog.wording import text

_IGN = (
    "https://data.geopf.fr/wmts?SERVICE=WMTS&VERSION=1.0.0&REQUEST=GetTile&STYLE=normal"
    "&TILEMATRIXSET=PM_0_19&TILEMATRIX={z}&TILEROW={y}&TILECOL={x}"
)
_SERVICES = {
    "ign": (f"{_IGN}&FORMAT=image/png&LAYER=GEOGRAPHICALGRIDSYSTEMS.PLANIGNV2", "© IGN"),
    "ign_aerial": (f"{_IGN}&FORMAT=image/jpeg&LAYER=ORTHOIMAGERY.ORTHOPHOTOS", "© IGN"),
    "luxembourg": (
        "https://wmts1.geoportail.lu/opendata/wmts/basemap/GLOBAL_WEBMERCATOR/{z}/{x}/{y}.png",
        "© geoportail.lu",
    ),
}
# West, south, east and north of what each service covers.
_COVERAGE = (
    (("luxembourg",), (5.73, 49.44, 6.54, 50.19)),
    (("ign", "ign_aerial"), (-5.3, 41.3, 9.7, 51.2)),  # France
    (("ign", "ign_aerial"), (-63.2, 14.3, -60.7, 18.2)),  # Antilles
    (("ign", "ign_aerial"), (-54.7, 2.1, -51.5, 5.9)),  # Guyane
    (("ign", "ign_aerial"), (55.1, -21.5, 55.9, -20.8)),  # La Réunion
    (("ign", "ign_aerial"), (44.9, -13.1, 45.4, -12.6)),  # Mayotte
)


@dataclass(frozen=True)
class Basemap:
    name: str
    url: str
    credit: str


def basemaps(setting: str, lon: float, lat: float, lang: str) -> list[Basemap]:
    """What ``Settings.basemap`` offers for a site at that place."""
    if setting == "none":
        return []
    if setting == "auto":
        codes = [c for group, (w, s, e, n) in _COVERAGE if w <= lon <= e and s <= lat <= n for c in group]
    elif setting in _SERVICES:
        codes = [setting]
    else:
        return [Basemap(text("exports_map.basemaps.own", lang), setting, urlsplit(setting).hostname or "")]
    return [Basemap(text(f"exports_map.basemaps.{code}", lang), *_SERVICES[code]) for code in codes]
