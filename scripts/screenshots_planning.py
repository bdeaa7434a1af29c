"""Takes the screenshot of the manual's page on planning."""

import shutil
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent


def steps(app):
    from qgis.core import QgsProject
    from qgis.PyQt.QtCore import QDate

    app.click("example")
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
    app.photograph(app.window, ROOT / "docs" / "images" / "planning.png")


if __name__ == "__main__":
    import real_qgis

    profiles = ROOT / "build" / "screenshots-planning"
    shutil.rmtree(profiles, ignore_errors=True)
    profiles.mkdir(parents=True)
    real_qgis.run(Path(__file__).resolve(), profiles)
