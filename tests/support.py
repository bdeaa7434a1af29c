"""What many tests need."""

import csv
import shutil
import sqlite3
from contextlib import closing, contextmanager
from pathlib import Path

from astro_azimuth_plugin import api
from astro_azimuth_plugin.formats.station_table import station_layout
from astro_azimuth_plugin.jobs import all_jobs

ROOT = Path(__file__).resolve().parent.parent
DATA = ROOT / "tests" / "data"
EXAMPLES = ROOT / "examples"
PUBLISHED, REFERENCE = DATA / "published", DATA / "reference"
HAMILTON = PUBLISHED / "hamilton"
THIRD_PARTY = ROOT.parent / "shared" / "third-party"


def degrees(whole, minutes, seconds):
    return whole + minutes / 60 + seconds / 3600


SUMMIT_GEODETIC = degrees(357, 23, 3.08)


def gap(first_deg, second_deg):
    """In arcseconds, the shorter way round."""
    return ((float(first_deg) - float(second_deg) + 180) % 360 - 180) * 3600


def rows_of(path):
    with path.open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def run(job, table, stations=None, **options):
    return api.run(job, table, stations, **options).to_json()


def lines(table, stations, **options):
    return run("reduce", table, stations, **options)["lines"]


def warns(entry, words):
    return any(words in warning for warning in entry["warnings"])


def copy_of(path, folder):
    from astro_azimuth_plugin.register.register import Register

    with closing(sqlite3.connect(path)) as database:
        database.execute("PRAGMA wal_checkpoint(TRUNCATE)")
    return Register(Path(shutil.copyfile(path, folder / "register.gpkg")))


def add_stations(register, source):
    from astro_azimuth_plugin.register.importing import import_table

    table = api._table(source, station_layout(), None)
    return import_table(register, table, register.usual_datum, {})


def save(register, key, source, replaces=None, **settings):
    from astro_azimuth_plugin.register.running import run_and_save

    job = all_jobs()[key]
    return run_and_save(register, job, api._table(source, job.layout, None), settings, replaces)[1]


def query(register, statement, *values):
    """Reads the file with no help from the plugin."""
    with closing(sqlite3.connect(register.path)) as database:
        return database.execute(statement, values).fetchall()


def stale_titles(register):
    return [title for (title,) in query(register, "SELECT title FROM results WHERE stale")]


@contextmanager
def editing(register, table, where="true"):
    """Yields a layer and its first such feature, and then commits, as QGIS's own tools do."""
    layer = register.storage.layer(table, for_project=True)
    layer.startEditing()
    yield layer, next(layer.getFeatures(where), None)
    assert layer.commitChanges(), layer.commitErrors()


def change(register, table, where, **values):
    with editing(register, table, where) as (layer, feature):
        for name, value in values.items():
            layer.changeAttributeValue(feature.id(), layer.fields().indexOf(name), value)
