"""What the plugin keeps in a QGIS project. Nothing here imports numpy: it runs whenever a project opens."""
