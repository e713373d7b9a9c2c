"""Distances in, polygons and envelopes out."""

from tankzones.zones.draw import draw_zones
from tankzones.zones.envelopes import Merger

__all__ = ["Merger", "draw_zones"]
