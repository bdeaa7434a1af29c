"""Run by QGIS as it starts. Calls `steps(Driver())` of the script that STEPS names, and exits."""

import os
import runpy
import sys
import time
import traceback

import qgis.utils
from qgis.core import QgsApplication
from qgis.PyQt.QtCore import QEvent, QTimer
from qgis.PyQt.QtWidgets import QApplication, QDockWidget


class Driver:
    def __init__(self):
        self.iface = qgis.utils.iface
        self.window = self.iface.mainWindow()
        self.window.setGeometry(0, 0, 1366, 768)
        self.window.findChild(QDockWidget, "Browser").hide()

    @property
    def menu(self):
        return qgis.utils.plugins["astro_azimuth_plugin"].menu

    def click(self, action):
        """Returns the action's dialog, if it has one."""
        self.menu.actions[action].trigger()
        self.settle()
        return self.menu.windows.dialogs.get(action)

    def settle(self, quiet_s=0.6):
        """Until QGIS has been idle for this long, which a busy machine cannot cut short."""
        idle_turns, turn_s = 0, 0.005
        while idle_turns < quiet_s / turn_s:
            QApplication.processEvents()
            QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
            time.sleep(turn_s)
            tasks = QgsApplication.taskManager().countActiveTasks()
            idle_turns = 0 if tasks or self.iface.mapCanvas().isDrawing() else idle_turns + 1

    def photograph(self, widget, path):
        self.settle()
        widget.grab().save(str(path))


def main():
    faults = []

    def note_fault(*error):
        faults.append(error)
        traceback.print_exception(*error, file=sys.__stdout__)

    def refuse_questions():
        dialog = QApplication.activeModalWidget()
        if dialog:
            faults.append(dialog)
            print("Traceback: nobody can answer the dialog", dialog.windowTitle())
            dialog.reject()

    watch = QTimer()
    watch.timeout.connect(refuse_questions)
    watch.start(5000)
    sys.excepthook, sys.stdout = note_fault, sys.__stdout__
    try:
        runpy.run_path(os.environ["STEPS"])["steps"](Driver())
    except BaseException:
        note_fault(*sys.exc_info())
    sys.stdout.flush()
    os._exit(bool(faults))


QTimer.singleShot(0, main)
