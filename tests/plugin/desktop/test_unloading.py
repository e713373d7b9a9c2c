import sys

from depot import X, Y, assert_discs, explosion, zones
from qgis import utils
from qgis.core import QgsApplication
from qgis.PyQt.QtWidgets import QDockWidget
from tools.qgis_desktop import PLUGIN, install, wait_until


def test_the_bundle_never_shadows_a_library_of_qgis(user):
    import folium

    import tankzones

    assert f"{PLUGIN}/vendor/" in folium.__file__ and f"{PLUGIN}/lib/" in tankzones.__file__
    libraries = [entry for entry in sys.path if entry.endswith(("-packages", "/vendor"))]
    assert libraries[-1].endswith(f"{PLUGIN}/vendor")


def test_unloading_during_a_run_leaves_nothing_and_an_upgrade_goes_on(user, tanks, archive):
    user.click("live")
    user.click("probe")
    user.click_map(X, Y)
    before = set(user.project.mapLayers())
    user.dock.buttons["run"].click()
    assert utils.unloadPlugin(PLUGIN)
    wait_until(lambda: not QgsApplication.taskManager().countActiveTasks())
    assert not [name for name in sys.modules if name.startswith(("tankzones", "folium"))]
    assert not [entry for entry in sys.path if PLUGIN in entry]
    assert QgsApplication.processingRegistry().providerById("tankzones") is None
    assert utils.iface.mainWindow().findChild(QDockWidget, "TankZonesDock") is None
    assert "Tank Zones" not in [action.text() for action in utils.iface.vectorMenu().actions()]
    assert {layer.providerType() for layer in user.project.mapLayers().values()} == {"ogr"}

    assert utils.loadPlugin(PLUGIN) and utils.startPlugin(PLUGIN)
    user.__init__(install(str(archive)))
    user.click("run")
    assert set(user.project.mapLayers()) == before
    assert_discs(zones(user.layer("zones/overpressure/tank_explosion"), "P1"), explosion(20, 15), X + 60, Y)
