"""A result as a group of layers in a project, updated in place from one run to the next."""

import json
from collections import Counter
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from qgis.core import (
    QgsExpression,
    QgsLayerTreeGroup,
    QgsProject,
    QgsRectangle,
    QgsVectorLayer,
)

from tankzones.catalog.thresholds import EFFECTS
from tankzones.exports import geopackage, qgis_styles
from tankzones.result import Result

from . import styling
from .features import Row, Table, crs_of
from .project.storage import KEY, ROOT, find_group, repoint, result_layers
from .words import name_of, tr

_SHELF = "tankzones/shelf"
"""The group property that keeps the styles of layers that a later run had no use for."""
_SHAPES = ("points", "lines", "areas")
_SITE = ("tanks", *(f"declared_{shape}" for shape in _SHAPES), "domino", "bunds", "boundary")
_TABLES = ("distances", "severity", "exposure", "left_out")


@dataclass(frozen=True)
class Spec:
    """One layer of the group: the rows of a GeoPackage table that meet the conditions."""

    table: str
    name: str
    group: str = ROOT
    conditions: dict[str, str] = field(default_factory=dict)
    visible: bool = True

    @property
    def key(self) -> str:
        return "/".join([self.table, *self.conditions.values()])

    @property
    def sql(self) -> str:
        quoted = {column: value.replace("'", "''") for column, value in self.conditions.items()}
        return " AND ".join(f"{QgsExpression.quotedColumnRef(c)} = '{value}'" for c, value in quoted.items())


class Drawing:
    """What the map needs of a result."""

    def __init__(self, result: Result) -> None:
        self.result = result
        self.frames = geopackage.layers(result)

    @cached_property
    def scenarios(self) -> list[tuple[str, str]]:
        """Each effect and phenomenon that the study holds, whether or not a threshold is reached."""
        rows = self.frames["distances"]
        found = dict.fromkeys(zip(rows["effect"].tolist(), rows["phenomenon"].tolist(), strict=True))
        return sorted(found, key=lambda pair: (EFFECTS.index(pair[0]), name_of("phenomenon", pair[1])))

    @cached_property
    def specs(self) -> list[Spec]:
        """From the top of the group to its bottom."""
        specs = [Spec(name, tr(f"layer.{name}"), visible=name != "domino") for name in _SITE]
        specs += [
            Spec(f"stakes_{shape}", tr(f"layer.stakes_{shape}"), "stakes", visible=shape != "lines")
            for shape in _SHAPES
        ]
        for effect in dict.fromkeys(effect for effect, _ in self.scenarios):
            specs.append(Spec("envelopes", tr("layer.envelopes"), effect, {"effect": effect}))
            specs += [
                Spec(
                    "zones",
                    name_of("phenomenon", code),
                    effect,
                    {"effect": effect, "phenomenon": code},
                    False,
                )
                for each, code in self.scenarios
                if each == effect
            ]
        specs += [Spec(name, tr(f"layer.{name}"), "tables") for name in _TABLES]
        return [spec for spec in specs if spec.table in self.frames]

    def style(self, spec: Spec) -> str:
        """Empty for a table."""
        if spec.table == "zones":
            return qgis_styles.zone_style(self.result, **spec.conditions)
        if spec.table == "envelopes":
            return qgis_styles.envelope_style(self.result, **spec.conditions)
        return self._styles.get(spec.table, "")

    def background_style(self, table: str) -> str:
        """A layer of stakes by their kind; empty for any other layer."""
        name, _, form = table.partition("_")
        if name != "stakes":
            return ""
        kinds = dict.fromkeys(self.frames[table]["stake"].tolist())
        return qgis_styles.plain_stake_style(kinds, form, self.result.settings.lang)

    @cached_property
    def _styles(self) -> dict[str, str]:
        return qgis_styles.styles(self.result)

    @cached_property
    def levels(self) -> frozenset[tuple[str, ...]]:
        """Two results of one study that have the same levels have the same styles."""
        rows = self.frames["distances"]
        return frozenset(
            zip(*(rows[name].tolist() for name in ("effect", "phenomenon", "zone")), strict=True)
        )


class ResultLayers:
    def __init__(self, project: QgsProject) -> None:
        self.project = project
        self._held: dict[str, tuple[dict[str, type], dict[tuple[Row, int], int]]] = {}
        """The columns of each layer that is in memory, and the feature id of each of its rows."""
        self._levels: frozenset[tuple[str, ...]] = frozenset()

    @property
    def in_memory(self) -> bool:
        return any(layer.providerType() == "memory" for layer in result_layers(self.project))

    def all(self) -> list[QgsVectorLayer]:
        return result_layers(self.project)

    def layer(self, key: str) -> QgsVectorLayer | None:
        return next((each for each in result_layers(self.project) if each.customProperty(KEY) == key), None)

    def show(self, drawing: Drawing, path: Path | None) -> None:
        """Show the GeoPackage that holds the result; with no file, change only what differs, in memory."""
        layers: dict[str, list[QgsVectorLayer]] = {}
        for layer in result_layers(self.project):
            layers.setdefault(layer.customProperty(KEY), []).append(layer)
        first = not layers
        restyle = path is not None or drawing.levels != self._levels
        self._levels = drawing.levels
        names = () if path else dict.fromkeys(spec.table for spec in drawing.specs)
        tables = {name: Table.of(name, drawing.frames[name]) for name in names}
        for spec in drawing.specs:
            found = layers.pop(spec.key, [])
            # The user's duplicates of a layer follow too.
            for layer in found or [QgsVectorLayer("", spec.name, "memory")]:
                if path:
                    self._read_file(layer, spec, path)
                else:
                    self._hold(layer, spec, tables[spec.table], drawing)
                if not found:
                    self._add(layer, spec, drawing)
                elif restyle and (qml := drawing.style(spec)):
                    styling.refresh(layer, qml)
        self._shelve([layer for unused in layers.values() for layer in unused])
        if first:
            self._unfold()

    def extent(self) -> QgsRectangle:
        """Of the tanks, the boundary and the zones, in their CRS."""
        shown = ("tanks", "envelopes", "boundary")
        layers = [layer for layer in self.all() if layer.customProperty(KEY).split("/")[0] in shown]
        extent, *others = (layer.extent() for layer in layers if layer.featureCount())
        for other in others:
            extent.combineExtentWith(other)
        return extent

    def _read_file(self, layer: QgsVectorLayer, spec: Spec, path: Path) -> None:
        self._held.pop(layer.id(), None)
        repoint(layer, f"{path.as_posix()}|layername={spec.table}", "ogr", layer.subsetString() or spec.sql)

    def _hold(self, layer: QgsVectorLayer, spec: Spec, table: Table, drawing: Drawing) -> None:
        columns, held = self._held.get(layer.id(), (None, {}))
        if columns != table.columns or layer.providerType() != "memory":
            repoint(
                layer, table.shape, "memory", "" if layer.subsetString() == spec.sql else layer.subsetString()
            )
            layer.dataProvider().addAttributes(table.fields().toList())
            layer.updateFields()
            layer.setCrs(crs_of(drawing.result.site.crs))
            held = {}
        seen: Counter[Row] = Counter()
        wanted: dict[tuple[Row, int], None] = {}
        for row in table.where(spec.conditions):
            seen[row] = rank = seen[row] + 1
            wanted[row, rank] = None
        gone = [held.pop(key) for key in held.keys() - wanted.keys()]
        new = [key for key in wanted if key not in held]
        self._held[layer.id()] = (table.columns, held)
        if gone or new:
            provider = layer.dataProvider()
            provider.deleteFeatures(gone)
            added, features = provider.addFeatures(table.features(row for row, _ in new))
            if not added:
                raise ValueError(provider.lastError())
            held.update(zip(new, (feature.id() for feature in features), strict=True))
            layer.updateExtents()
            layer.triggerRepaint()
            layer.dataChanged.emit()

    def _add(self, layer: QgsVectorLayer, spec: Spec, drawing: Drawing) -> None:
        if qml := drawing.style(spec):
            if shelved := json.loads(self._group(ROOT).customProperty(_SHELF, "{}")).get(spec.key):
                styling.restore(layer, shelved)
                styling.refresh(layer, qml)
            else:
                styling.apply(layer, qml)
        layer.setCustomProperty(KEY, spec.key)
        # Results that are in memory are written out when the project is saved.
        layer.setCustomProperty("skipMemoryLayersCheck", 1)
        layer.setReadOnly(True)
        self.project.addMapLayer(layer, False)
        group = self._group(spec.group)
        earlier = {each.key for each in drawing.specs[: drawing.specs.index(spec)]}
        before = [
            index
            for index, node in enumerate(group.children())
            if not isinstance(node, QgsLayerTreeGroup)
            and node.layer()
            and node.layer().customProperty(KEY) in earlier
        ]
        node = group.insertLayer(max(before, default=-1) + 1, layer)
        node.setItemVisibilityChecked(spec.visible)
        node.setExpanded(spec.table == "envelopes")

    def _group(self, key: str) -> QgsLayerTreeGroup:
        tree = self.project.layerTreeRoot()
        if group := find_group(tree, key):
            return group
        if key == ROOT:
            group = tree.insertGroup(0, tr("layer.results"))
        else:
            root, order = self._group(ROOT), ("stakes", *EFFECTS, "tables")
            later = order[order.index(key) + 1 :]
            places = [i for i, node in enumerate(root.children()) if node.customProperty(KEY) in later]
            name = name_of("effect", key) if key in EFFECTS else tr(f"layer.{key}")
            group = root.insertGroup(min(places, default=-1), name)
            group.setExpanded(key in EFFECTS)
        group.setCustomProperty(KEY, key)
        return group

    def _unfold(self) -> None:
        """The panel of layers cannot open a group that is still empty."""
        root = self._group(ROOT)
        for group in (root, *root.findGroups()):
            group.setExpanded(False)
            group.setExpanded(group.customProperty(KEY) in (ROOT, *EFFECTS))

    def _shelve(self, layers: list[QgsVectorLayer]) -> None:
        if not layers:
            return
        root = self._group(ROOT)
        shelf = json.loads(root.customProperty(_SHELF, "{}"))
        shelf.update({layer.customProperty(KEY): styling.export(layer) for layer in layers})
        root.setCustomProperty(_SHELF, json.dumps(shelf))
        self.project.removeMapLayers([layer.id() for layer in layers])
        for group in root.findGroups():
            if group.customProperty(KEY) and not group.children():
                root.removeChildNode(group)
