"""Files in, typed records out; reports. No Qt and no QGIS."""
