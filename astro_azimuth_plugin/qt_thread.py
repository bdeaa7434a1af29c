"""Lets a background task have a call made on Qt's main thread."""

from __future__ import annotations

from collections.abc import Callable
from concurrent.futures import Future
from typing import Any

from qgis.PyQt.QtCore import QObject, Qt, QThread, pyqtSignal, pyqtSlot


class MainThread(QObject):
    _requested = pyqtSignal(object, object)

    def __init__(self) -> None:
        super().__init__()
        self._requested.connect(self._call, Qt.ConnectionType.QueuedConnection)

    def __call__(self, call: Callable[[], Any]) -> Any:
        if QThread.currentThread() == self.thread():
            return call()
        future: Future[Any] = Future()
        self._requested.emit(call, future)
        return future.result()

    @pyqtSlot(object, object)
    def _call(self, call: Callable[[], Any], future: Future[Any]) -> None:
        try:
            future.set_result(call())
        except Exception as error:
            future.set_exception(error)
