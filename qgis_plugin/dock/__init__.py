"""The panel: its pages, and the commands of its buttons."""
