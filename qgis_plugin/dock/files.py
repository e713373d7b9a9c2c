"""File dialogs that start where the last one ended."""

from pathlib import Path

from qgis.core import QgsProject, QgsSettings
from qgis.PyQt.QtWidgets import QFileDialog, QWidget

_LAST = "tankzones/folder"


def to_open(parent: QWidget, title: str, types: str) -> Path | None:
    return _remembered(QFileDialog.getOpenFileName(parent, title, str(_start()), types)[0])


def to_save(parent: QWidget, title: str, name: str, types: str, replaces: bool = True) -> Path | None:
    """The file takes the suffix of ``name`` unless another is typed. Replacing one is confirmed."""
    dialog = QFileDialog(parent, title, str(_start()), types)
    dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
    dialog.setOption(QFileDialog.Option.DontConfirmOverwrite, not replaces)
    dialog.setDefaultSuffix(Path(name).suffix[1:])
    dialog.selectFile(name)
    chosen = dialog.selectedFiles()[0] if dialog.exec() else ""
    dialog.deleteLater()
    return _remembered(chosen)


def folder(parent: QWidget, title: str) -> Path | None:
    return _remembered(QFileDialog.getExistingDirectory(parent, title, str(_start())))


def _start() -> Path:
    return Path(QgsSettings().value(_LAST, "") or QgsProject.instance().homePath() or Path.home())


def _remembered(name: str) -> Path | None:
    if not name:
        return None
    path = Path(name)
    QgsSettings().setValue(_LAST, str(path if path.is_dir() else path.parent))
    return path
