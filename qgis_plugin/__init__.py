"""The Tank Zones plugin for QGIS.

This module, ``plugin`` and ``runtime`` must load on any Python that QGIS 3.22 comes with and with no
other library, so that they can say what is missing.
"""

from typing import Any


def classFactory(iface: Any) -> Any:
    from .plugin import Plugin

    return Plugin(iface)
