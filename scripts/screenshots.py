"""Takes the manual's screenshots, in real QGIS, from the built ZIP."""

import shutil
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
IMAGES, EXAMPLES = ROOT / "docs" / "images", ROOT / "examples"


def show_result(app, job):
    dock = app.menu.windows.docks["results"]
    dock.setUserVisible(True)
    dock.view.choose([[result.job for result in dock.results].index(job)])
    dock.buttons[2].click()
    app.iface.messageBar().clearWidgets()


def guided_tie(app):
    from qgis.core import QgsCoordinateReferenceSystem, QgsProject

    QgsProject.instance().clear()
    dialog = app.click("new")
    dialog.file.setFilePath(str(Path.cwd() / "survey.gpkg"))
    dialog.crs.setCrs(QgsCoordinateReferenceSystem("EPSG:6564"))
    dialog.proceed()
    app.settle()
    guide = app.click("guide")
    guide.centre.setText("SIM TOWER")
    guide.mark.set_name("SIM GNSS")
    values = "39 57 22.04424 N", "79 46 16.44420 W", 351.204, 0.004, 0.003, 0.011, 3.42, -4.87
    for field, value in zip(guide.fields.values(), values):
        field.setText(str(value))
    app.photograph(guide, IMAGES / "guide.png")
    guide.proceed()
    app.settle()
    shot = app.menu.windows.dialogs["reduce"]
    shot.editor.open_file(EXAMPLES / "simulated-sun-shot.csv")
    shot.options.set_settings({"instrument": "total-station-1"})
    app.photograph(shot, IMAGES / "reduce.png")
    shot.save_button.click()
    app.settle()
    tie = app.menu.windows.dialogs["tie"]
    header, cells = (
        line.split(",") for line in (EXAMPLES / "simulated-tie.csv").read_text().splitlines()
    )
    tie.editor.model.set_cells((0, key, cell) for key, cell in list(zip(header, cells))[3:])
    app.photograph(tie, IMAGES / "tie.png")
    tie.save_button.click()
    app.settle()
    tie.close()
    app.iface.messageBar().clearWidgets()
    app.photograph(app.window, IMAGES / "tie-map.png")


def planning(app):
    from qgis.core import QgsProject
    from qgis.PyQt.QtCore import QDate

    app.click("plan")
    dock = app.menu.windows.docks["planning"]
    dock.setup.station.set_name("SIM OAK")
    dock.setup.mark.set_name("SIM MILL")
    dock.setup.zone.setEditText("America/New_York")
    dock.setup.date.setDate(QDate(2026, 4, 23))
    dock.pages["when"].options.set_settings({"wanted": 2.5, "body": "sun"})
    dock.tabs.setCurrentWidget(dock.pages["when"])
    dock.options_button.setChecked(False)
    app.settle()
    app.menu.windows.workspace.show_theme("azimuths")
    for layer in QgsProject.instance().layerTreeRoot().findLayers():
        if layer.name() == "Azimuths":
            layer.setItemVisibilityChecked(False)
    dock.pointer.slider.setValue(15 * 60)
    dock.pointer.centre_button.click()
    app.iface.mapCanvas().zoomScale(300_000)
    app.iface.messageBar().clearWidgets()
    app.photograph(app.window, IMAGES / "planning.png")


def inventory(app):
    dialog = app.click("stations")
    dialog.editor.open_file(EXAMPLES / "simulated-datasheet.txt")
    dialog.resize(1040, 480)
    app.photograph(dialog, IMAGES / "import.png")
    dialog.save_button.click()
    app.settle()
    dialog.close()
    app.click("browse")
    dock = app.menu.windows.docks["browser"]
    dock.view.choose([[station.name for station in dock.found].index("SIM PEAK")])
    app.iface.messageBar().clearWidgets()
    app.photograph(app.window, IMAGES / "browser.png")


def network(app):
    from qgis.core import QgsProject

    dialog = app.click("adjust")
    dialog.editor.open_file(EXAMPLES / "simulated-network.csv")
    dialog.options.set_settings({"control": "SIM FORD, SIM RIDGE"})
    app.settle()
    dialog.save_button.click()
    app.settle()
    dialog.close()
    for node in QgsProject.instance().layerTreeRoot().findLayers():
        node.setExpanded(node.name() == "Lines: w")
    app.iface.mapCanvas().zoomByFactor(0.93)
    app.iface.messageBar().clearWidgets()
    app.photograph(app.window, IMAGES / "network.png")


def steps(app):
    app.click("example")
    app.iface.messageBar().clearWidgets()
    app.photograph(app.window, IMAGES / "misclosures.png")
    show_result(app, "deflections")
    app.photograph(app.window, IMAGES / "deflections.png")
    show_result(app, "black")
    app.menu.windows.docks["results"].buttons[1].click()
    app.photograph(app.menu.windows.dialogs["black"], IMAGES / "black.png")
    app.menu.windows.dialogs["black"].close()
    planning(app)
    network(app)
    inventory(app)
    guided_tie(app)


if __name__ == "__main__":
    import real_qgis

    # Not in the temporary folder, where QGIS would mark every layer as temporary.
    profiles = ROOT / "build" / "screenshots"
    shutil.rmtree(profiles, ignore_errors=True)
    profiles.mkdir(parents=True)
    real_qgis.run(Path(__file__).resolve(), profiles)
