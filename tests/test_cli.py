import json
import subprocess
import sys

import pytest
from support import HAMILTON, SUMMIT_GEODETIC, gap

from astro_azimuth_plugin import api
from astro_azimuth_plugin.cli import main

BOOK = HAMILTON / "fieldbook.csv"
STATIONS = ["--stations", str(HAMILTON / "stations.csv")]


def test_the_command_prints_the_json_of_the_contract_and_loads_no_qt():
    check = "import sys; from astro_azimuth_plugin.cli import main; main()"
    check += "; assert 'qgis' not in sys.modules"
    arguments = [
        "reduce",
        str(BOOK),
        *STATIONS,
        "--crs",
        "EPSG:4269",
        "--grid",
        "EPSG:26917",
        "--json",
    ]
    done = subprocess.run(
        [sys.executable, "-c", check, *arguments], capture_output=True, check=True
    )
    line = json.loads(done.stdout)["lines"][0]
    assert line.keys() >= {"station", "mark", "astronomic_azimuth", "sigma", "warnings"}
    assert abs(gap(line["geodetic_azimuth"], SUMMIT_GEODETIC)) < 0.01
    assert gap(line["geodetic_azimuth"], line["grid_azimuth"]) == pytest.approx(3099.0, abs=0.5)


def test_the_table_names_its_norths_and_follows_the_angle_style(capsys):
    assert main(["reduce", str(BOOK), *STATIONS, "--show", "gon", "--zone", "-04:00"]) == 0
    printed = capsys.readouterr().out
    assert "Astronomic" in printed
    assert "397.09354" in printed


def test_the_report_shows_the_steps_and_keeps_users_text_as_text(tmp_path):
    book, report = tmp_path / "book.csv", tmp_path / "report.html"
    book.write_text(
        BOOK.read_text().replace("SUMMIT RM", "<b>x</b>").replace("horizontal", "Kreis")
    )
    assert (
        main(
            [
                "reduce",
                str(book),
                *STATIONS,
                "--report",
                str(report),
                "--column",
                "Kreis=horizontal",
            ]
        )
        == 0
    )
    html = report.read_text(encoding="utf-8")
    assert "&lt;b&gt;x&lt;/b&gt;" in html
    assert "<b>x</b>" not in html
    for step in ("19:22:40.010", "LHA", "357°22′57.55″", "+5.53″", "357°23′03.08″"):
        assert step in html


@pytest.mark.parametrize(
    ("more", "cause"),
    [
        (["--stations", "absent.csv"], "absent.csv: The file cannot be read"),
        ([*STATIONS, "--crs", "EPSG:1"], "not a known CRS"),
        ([*STATIONS, "--crs", "foo"], "not a known CRS"),
        ([*STATIONS, "--grid", "EPSG:4326"], "needs a projected CRS"),
        ([*STATIONS, "--dut1", "5"], "between -1 and 1"),
        ([*STATIONS, "--report", str(BOOK)], "would overwrite"),
        ([*STATIONS, "--report", "absent/report.html"], "cannot be written"),
        ([], "row 2, column “station”"),
    ],
)
def test_bad_input_exits_with_2_and_its_cause(capsys, more, cause):
    assert main(["reduce", str(BOOK), *more]) == 2
    printed = capsys.readouterr()
    assert cause in printed.err
    assert printed.out == ""


def test_the_api_refuses_an_option_that_it_would_otherwise_ignore():
    with pytest.raises(api.InputError, match="no option “dut”"):
        api.run("reduce", BOOK, dut=0.3)
