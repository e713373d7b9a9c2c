from depot import PETROL, memory_layer, pdf_pages
from qgis.core import QgsApplication

LANGUAGE = "fr"


def test_the_panel_the_layers_and_the_documents_follow_qgis(user, tanks, tmp_path):
    assert user.plugin.actions["sample"].text() == "Ouvrir le site d'exemple"
    assert user.dock.buttons["run"].text() == "Calculer"
    user.keep_phenomena("tank_explosion")
    user.click("plan", tmp_path / "plan.pdf")
    layer = user.layer("zones/overpressure/tank_explosion")
    assert layer.name() == "Explosion de bac"
    assert layer.renderer().rootRule().children()[2].label().startswith("SEI, effets irréversibles")
    assert "Échelle" in pdf_pages(tmp_path / "plan.pdf")[0]


def test_problems_and_algorithms_are_in_french(user):
    user.use(memory_layer([("A", "gasolin", *PETROL[2:])]))
    user.click("run")
    assert user.dock.alert.text().startswith("Arrêt sur 1 erreur") and "«" in user.problems[1]
    algorithms = QgsApplication.processingRegistry().providerById("tankzones").algorithms()
    assert "Zones d'effets" in [each.displayName() for each in algorithms]
    for algorithm in algorithms:
        assert "Donnez une couche de bacs" in algorithm.shortHelpString()
