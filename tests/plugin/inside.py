"""What the tests have the QGIS desktop call."""

import json
import os
import sys
from importlib.util import find_spec
from pathlib import Path

import pytest
from tools import qgis_desktop

HEAVY = ("numpy", "pandas", "scipy", "shapely", "pyproj", "geopandas", "pyogrio", "matplotlib", "folium")


class _Recorder:
    def pytest_configure(self, config):
        self.config = config

    def pytest_runtest_logreport(self, report):
        data = self.config.hook.pytest_report_to_serializable(config=self.config, report=report)
        with Path(os.environ["TANKZONES_TEST_REPORTS"]).open("a") as stream:
            stream.write(json.dumps(data) + "\n")


def run_pytest(*names):
    options = ["-q", "--capture=sys", "--tb=short", "-p", "no:cacheprovider", "-p", "no:faulthandler"]
    pytest.main([*options, "-p", "no:hypothesispytest", *names], plugins=[_Recorder()])


def install_without_libraries(archive, report):
    """Install the plugin where a library is absent, and write down what the user then sees."""
    from qgis import processing
    from qgis.core import QgsProcessingException

    sys.modules["pyogrio"] = None
    seen = {"importable_before": [name for name in ("folium", "tankzones") if find_spec(name)]}
    loaded = set(sys.modules)
    plugin = qgis_desktop.install(archive)
    seen["loaded_at_start"] = [name for name in HEAVY if name in sys.modules.keys() - loaded]
    plugin.actions["sample"].trigger()
    seen["message"], seen["dock"] = plugin.notice.text(), plugin.dock is not None
    plugin.notice.close()
    try:
        processing.run("tankzones:effectzones", {"OUTPUT": "TEMPORARY_OUTPUT"})
    except QgsProcessingException as error:
        seen["algorithm"] = str(error)
    Path(report).write_text(json.dumps(seen))
