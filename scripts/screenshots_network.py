"""Takes the picture for the manual's page on the network, in real QGIS."""

from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent


def steps(app):
    from qgis.core import QgsProject

    app.click("example")
    dialog = app.click("adjust")
    dialog.editor.open_file(ROOT / "examples" / "simulated-network.csv")
    dialog.options.set_settings({"control": "SIM FORD, SIM RIDGE"})
    app.settle()
    dialog.save_button.click()
    app.settle()
    dialog.close()
    for node in QgsProject.instance().layerTreeRoot().findLayers():
        node.setExpanded(node.name() == "Lines: w")
    app.iface.mapCanvas().zoomByFactor(0.93)
    app.iface.messageBar().clearWidgets()
    app.photograph(app.window, ROOT / "docs" / "images" / "network.png")
