"""A result as files: GeoPackage, tables, web map, calculation note, draft e-mail and CAD drawing."""

from tankzones.exports.documents import FILE_NAMES
from tankzones.exports.writer import Written, check_directory, with_message, write_outputs

__all__ = ["FILE_NAMES", "Written", "check_directory", "with_message", "write_outputs"]
