"""What the plugin adds to QGIS's start, by QGIS's own profiler, in a new profile each time."""

import statistics
import sys
import tempfile
from contextlib import redirect_stdout
from io import StringIO
from pathlib import Path


def steps(app):
    from qgis.core import QgsApplication

    profiler = QgsApplication.profiler()
    own = profiler.profileTime("Load plugins/astro_azimuth_plugin", "startup")
    total = sum(
        profiler.profileTime(name, "startup") for name in profiler.childGroups("", "startup")
    )
    print(own, total)


def main():
    sys.path.append(str(Path(__file__).resolve().parent.parent / "scripts"))
    import real_qgis

    runs = []
    for _ in range(5):
        with tempfile.TemporaryDirectory() as folder, redirect_stdout(StringIO()) as printed:
            real_qgis.run(Path(__file__).resolve(), Path(folder))
        runs.append([float(word) for word in printed.getvalue().split()])
    own, total = map(statistics.median, zip(*runs))
    print(f"The plugin takes {1000 * own:.0f} ms, or {own / total:.1%} of QGIS's start.")


if __name__ == "__main__":
    main()
