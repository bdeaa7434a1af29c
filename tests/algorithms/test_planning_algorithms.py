import json

import pytest
from qgis.core import QgsProcessingException
from support import HAMILTON

from astro_azimuth_plugin import api
from astro_azimuth_plugin.algorithms.planning_algorithms import planning_algorithms

DAY = {"DATE": "2024-04-19", "ZONE": "-04:00"}


@pytest.fixture
def plan(qgis_processing):
    import processing

    algorithms = {algorithm.name(): algorithm for algorithm in planning_algorithms()}
    return lambda name, **parameters: processing.run(algorithms[name].create(), parameters)


@pytest.mark.parametrize("kind", ["when", "finder", "sun", "stars"])
def test_each_algorithm_gives_the_plan_of_the_api_and_its_files(plan, kind, tmp_path):
    names = {"REPORT": "r.html", "SHEET": "s.html", "FIELD_BOOK": "b.csv"}
    files = {key: str(tmp_path / name) for key, name in names.items()}
    outputs = plan(f"plan_{kind}", LATITUDE="51 N", LONGITUDE="70 W", **DAY, **files)
    own = api.plan(kind, latitude=51, longitude=-70, date=DAY["DATE"], zone=DAY["ZONE"])
    assert json.loads(outputs["JSON"]) == own.to_json()
    assert {path.name for path in tmp_path.iterdir()} == set(names.values())


def test_a_station_comes_from_a_file_and_bad_input_is_an_error(plan):
    stations = {"STATIONS": str(HAMILTON / "stations.csv"), "CRS": "EPSG:6318"}
    found = json.loads(plan("plan_sun", STATION="summit", **stations, **DAY)["JSON"])
    assert (found["station"], found["datum"]) == ("SUMMIT", "NAD83(2011)")
    with pytest.raises(QgsProcessingException, match="Did you mean “SUMMIT”"):
        plan("plan_sun", STATION="sumit", **stations, **DAY)
