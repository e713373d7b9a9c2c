"""Where the result layers' GeoPackage lives.

Windows cannot replace a file that QGIS has open, so none is ever replaced. Each run writes a new file in
QGIS's temporary folder and the layers move to it. Saving the project copies that file beside the project,
so a saved project always holds the results of the settings that were saved with it.
"""

import shutil
import tempfile
from datetime import datetime
from pathlib import Path

from qgis.core import (
    QgsApplication,
    QgsDataProvider,
    QgsLayerTreeGroup,
    QgsProcessingUtils,
    QgsProject,
    QgsProviderRegistry,
    QgsVectorLayer,
)

KEY = "tankzones/key"
"""The property that marks a result layer or group, and says which it is."""
ROOT = "results"
SAVED_FILES = "zones-????????-??????-??????.gpkg"


def result_layers(project: QgsProject) -> list[QgsVectorLayer]:
    return [layer for layer in project.mapLayers().values() if layer.customProperty(KEY)]


def find_group(parent: QgsLayerTreeGroup, key: str) -> QgsLayerTreeGroup | None:
    for group in parent.findGroups():
        if found := group if group.customProperty(KEY) == key else find_group(group, key):
            return found
    return None


def file_of(layer: QgsVectorLayer) -> Path | None:
    if layer.providerType() != "ogr":
        return None
    return Path(QgsProviderRegistry.instance().decodeUri("ogr", layer.source())["path"])


def results_file(project: QgsProject) -> Path | None:
    return next((path for layer in result_layers(project) if (path := file_of(layer))), None)


def scratch_folder() -> Path:
    """A new folder that QGIS deletes when it closes."""
    return Path(tempfile.mkdtemp(prefix="tankzones-", dir=QgsProcessingUtils.tempFolder()))


def saved_folder(project: QgsProject) -> Path:
    if project.projectStorage() is not None:
        name = "".join(letter if letter.isalnum() else "_" for letter in project.baseName())
        return Path(QgsApplication.qgisSettingsDirPath(), "tankzones", name)
    path = Path(project.absoluteFilePath())
    return path.with_name(f"{path.stem}_zones")


def repoint(layer: QgsVectorLayer, source: str, provider: str, subset: str) -> None:
    """Give a layer other data. Its id, name, style and place in the tree stay."""
    # In QGIS 3.22, filtering a GeoPackage's layer once it is open leaves the file's other layers empty.
    in_source = f"|subset={subset}" if subset and provider == "ogr" else ""
    layer.setDataSource(source + in_source, layer.name(), provider, QgsDataProvider.ProviderOptions())
    if provider != "ogr":
        layer.setSubsetString(subset)
    layer.removeSelection()
    layer.triggerRepaint()


def move_beside(project: QgsProject) -> None:
    """Copy the results to the folder of a project that is being saved. Raises ``OSError``."""
    source, folder = results_file(project), saved_folder(project)
    if source is None or not source.is_file() or source.parent.resolve() == folder.resolve():
        return
    folder.mkdir(parents=True, exist_ok=True)
    target = folder / f"zones-{datetime.now():%Y%m%d-%H%M%S-%f}.gpkg"
    shutil.copyfile(source, target)
    for layer in result_layers(project):
        table = layer.customProperty(KEY).split("/")[0]
        repoint(layer, f"{target.as_posix()}|layername={table}", "ogr", layer.subsetString())
