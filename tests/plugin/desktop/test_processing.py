import math

import pytest
from depot import (
    BOILOVER,
    FUEL,
    PETROL,
    X,
    Y,
    assert_discs,
    explosion,
    feature_of,
    memory_layer,
    pdf_pages,
    zones,
)
from qgis import core
from qgis.core import QgsApplication, QgsProcessingException, QgsProcessingFeedback
from tools.qgis_desktop import wait_until

ZONES, TEMPORARY = "tankzones:effectzones", "TEMPORARY_OUTPUT"


@pytest.fixture
def processing(user):
    from qgis import processing

    return processing


def test_the_dialog_adds_styled_zones_twice_in_the_background(user, tanks, processing):
    for count in (1, 2):
        values = {"INPUT": tanks.id(), "PHENOMENA": ["boilover", "tank_explosion"], "OUTPUT": TEMPORARY}
        dialog = processing.createAlgorithmDialog(ZONES, values)
        dialog.show()
        dialog.runButton().click()
        assert QgsApplication.taskManager().countActiveTasks()
        wait_until(dialog.runButton().isEnabled)
        dialog.close()
        added = user.project.mapLayersByName("PARTIAL · Effect zones")
        assert len(added) == count
    for layer in added:
        assert {each["phenomenon"] for each in layer.getFeatures()} == {"boilover", "tank_explosion"}
        assert_discs(zones(layer, "F1", "boilover"), BOILOVER, X, Y, margin=1)
        legend = [rule.label() for rule in layer.renderer().rootRule().children()]
        assert "Overpressure · SEI, irreversible effects · 50\u00a0mbar" in legend and layer.labelsEnabled()


def test_fields_values_and_methods(processing):
    layer = memory_layer([("A", 20, PETROL[-1])], "KEY:string&field=COTE:double")
    values = {"INPUT": layer, "ID_FIELD": "KEY", "DIAMETER_FIELD": "COTE", "PRODUCT": "essence", "HEIGHT": 15}
    values |= {"ASSUME": "fill=0,8", "METHODS": "tank_explosion=itm_nt02"}
    found = processing.run(ZONES, values | dict.fromkeys(("OUTPUT", "ENVELOPES", "DISTANCES"), TEMPORARY))
    assert_discs(zones(found["OUTPUT"], "A", "tank_explosion"), explosion(20, 15), X + 60, Y)
    assert found["DISTANCES"].featureCount() >= found["OUTPUT"].featureCount()
    assert found["ENVELOPES"].extent() == found["OUTPUT"].extent()


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ({"INPUT": None}, "Give a tank layer"),
        ({"METHODS": "boilover"}, "name=value"),
        ({"METHODS": "boilover=omega13_modl"}, "omega13_model"),
        ({"FIELDS": "height=mass_t"}, "F1"),
    ],
)
def test_bad_input_is_explained_without_a_traceback(processing, values, words):
    with pytest.raises(QgsProcessingException, match=words) as error:
        processing.run(ZONES, {"INPUT": memory_layer(), "OUTPUT": TEMPORARY, **values})
    assert "Traceback" not in str(error.value)


def test_skipped_tanks_are_named_in_the_log_and_mark_the_layer(user, processing):
    layer = memory_layer([FUEL, ("BAD", "gasoline", -1, 15, None, PETROL[-1])])
    feedback = QgsProcessingFeedback()
    processing.runAndLoadResults(
        ZONES, {"INPUT": layer, "SKIP_INVALID": True, "OUTPUT": TEMPORARY}, feedback=feedback
    )
    assert "with no zone: BAD" in feedback.textLog()
    assert [each.name() for each in user.project.mapLayers().values()] == ["INCOMPLETE · Effect zones"]


def test_exposure_of_the_selected_tanks(tanks, processing):
    rail = memory_layer(
        [("L", f"LINESTRING({X - 2000} {Y + 300}, {X + 2000} {Y + 300})")], "id:string", "LineString"
    )
    tanks.selectByIds([feature_of(tanks, "F1").id()])
    values = {"INPUT": core.QgsProcessingFeatureSourceDefinition(tanks.id(), True), "RAILWAYS": rail}
    values |= {
        "ASSUME": "railway.trains_per_day=10",
        **dict.fromkeys(("OUTPUT", "SEVERITY", "DOMINO"), TEMPORARY),
    }
    found = processing.run("tankzones:exposure", values)
    reached = zones(found["OUTPUT"], "F1", "boilover")["SEI"]
    assert reached["length_m"] == pytest.approx(2 * math.sqrt(BOILOVER["SEI"] ** 2 - 300**2), rel=0.005)
    assert reached["persons"] > 0
    assert {each["tank_id"] for each in found["SEVERITY"].getFeatures()} == {"F1"}
    assert {each["target_id"] for each in found["DOMINO"].getFeatures()} == {"P1"}


def test_export_leaves_the_project_alone(user, processing, tmp_path):
    values = {"INPUT": memory_layer(), "PHENOMENA": ["boilover"], "TITLE": "North quay"}
    processing.run("tankzones:export", values | {"FORMATS": ["map", "plan"], "OUTPUT": str(tmp_path / "new")})
    assert sorted(path.name for path in (tmp_path / "new").iterdir()) == ["map.html", "plan_A3.pdf"]
    (page,) = pdf_pages(tmp_path / "new/plan_A3.pdf")
    assert "North quay" in page and not user.project.mapLayers()


def test_a_batch(tanks, processing, tmp_path):
    from processing.gui.BatchAlgorithmDialog import BatchAlgorithmDialog

    algorithm = QgsApplication.processingRegistry().createAlgorithmById(ZONES)
    dialog = BatchAlgorithmDialog(algorithm)
    dialog.show()
    panel = dialog.mainWidget()
    panel.addRow()
    for row, phenomenon in enumerate(("boilover", "tank_explosion")):
        for name, value in {"INPUT": tanks.id(), "PHENOMENA": [phenomenon]}.items():
            panel.wrappers[row][panel.parameter_to_column[name]].setParameterValue(
                value, core.QgsProcessingContext()
            )
        panel.tblParameters.cellWidget(row + 1, panel.parameter_to_column["OUTPUT"]).setValue(
            f"{tmp_path}/{row}.gpkg"
        )
    dialog.runButton().click()
    wait_until(dialog.runButton().isEnabled)
    dialog.close()
    fireball, blast = (core.QgsVectorLayer(f"{tmp_path}/{row}.gpkg") for row in (0, 1))
    assert fireball.labelsEnabled() and blast.labelsEnabled()
    assert_discs(zones(fireball, "F1"), BOILOVER, X, Y, margin=1)
    assert_discs(zones(blast, "P1"), explosion(20, 15), X + 60, Y)


def test_zones_feed_the_next_step_of_a_model(tanks, processing):
    source = core.QgsProcessingModelChildParameterSource
    first, second = (
        core.QgsProcessingModelChildAlgorithm(ZONES),
        core.QgsProcessingModelChildAlgorithm("native:centroids"),
    )
    first.setChildId("zones")
    first.addParameterSources("INPUT", [source.fromStaticValue(tanks.id())])
    second.setChildId("centres")
    second.addParameterSources("INPUT", [source.fromChildOutput("zones", "OUTPUT")])
    output = core.QgsProcessingModelOutput("out")
    output.setChildId("centres")
    output.setChildOutputName("OUTPUT")
    second.setModelOutputs({"out": output})
    model = core.QgsProcessingModelAlgorithm("model")
    for child in (first, second):
        model.addChildAlgorithm(child)
    model.updateDestinationParameters()
    name = model.destinationParameterDefinitions()[0].name()
    centres = processing.run(model, {name: TEMPORARY})[name]
    assert zones(centres, "P1", "tank_explosion")["SEI"].geometry().asPoint().distance(X + 60, Y) < 0.01
