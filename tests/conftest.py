import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, max_examples=60, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def empty_register_file(qgis_app, tmp_path_factory):
    from astro_azimuth_plugin.register.register import Register

    return Register.create(tmp_path_factory.mktemp("empty") / "empty.gpkg", "EPSG:6564").path


@pytest.fixture
def register(empty_register_file, tmp_path):
    """Holds Hamilton's two stations, on NAD83(2011), with Pennsylvania South for its grid."""
    from support import HAMILTON, add_stations, copy_of

    register = copy_of(empty_register_file, tmp_path)
    add_stations(register, HAMILTON / "stations.csv")
    return register


@pytest.fixture
def project(qgis_app):
    from qgis.core import QgsProject

    yield QgsProject.instance()
    QgsProject.instance().clear()
