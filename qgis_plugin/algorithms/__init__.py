"""The Processing algorithms. They load at QGIS's start, so only ``running`` imports the libraries."""
