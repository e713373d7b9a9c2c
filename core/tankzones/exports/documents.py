"""The content of each output, made once even when another output embeds it."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

from tankzones.exports import geopackage, tables

if TYPE_CHECKING:
    from tankzones.result import Result


class Documents:
    def __init__(self, result: Result) -> None:
        self.result = result

    def write(self, kind: str, path: Path) -> None:
        if kind == "gpkg":
            geopackage.write(self.result, path)
        else:
            path.write_bytes(getattr(self, kind))

    @property
    def csv(self) -> bytes:
        return tables.spreadsheet_csv(self.result)
