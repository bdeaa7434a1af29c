"""Every job, in the order of the menu."""

from __future__ import annotations

from collections.abc import Iterator

from ..messages import tr
from .field_book_options import field_book_options
from .job import Job
from .network_catalogue import network_jobs
from .options import Option, Takes, bare_angles_option, date_order_option, grid_option, length_units


def all_jobs() -> dict[str, Job]:
    """By key, which is the name of the command and of the algorithm."""
    jobs = (*_main_jobs(), *_azimuth_jobs(), *_laplace_jobs(), *network_jobs())
    return {job.key: job for job in jobs}


def _number(
    key: str,
    label: str,
    default: float | None,
    least: float = 0.0,
    most: float = 1e4,
    help_text: str = "",
    group: str = "",
) -> Option:
    return Option(key, label, Takes.NUMBER, help_text, default, limits=(least, most), group=group)


def _line_options() -> tuple[Option, ...]:
    return grid_option(), bare_angles_option(), date_order_option()


def _line_picks() -> tuple[tuple[str, str], ...]:
    return ("station", tr("Station")), ("mark", tr("Mark"))


def _main_jobs() -> Iterator[Job]:
    yield Job(
        key="reduce",
        title=tr("Astronomic azimuth"),
        description=tr(
            "Reduces timed pointings on the Sun, the Moon, a planet or a star to the astronomic, "
            "geodetic and grid azimuth of a mark."
        ),
        table_title=tr("Field book"),
        options=field_book_options(),
        draws="azimuths",
        help_page="azimuths.md",
        picks=_line_picks()[:1],
    )
    ends = {
        "unknown": tr("The unknown end"),
        "centre": tr("The centre"),
        "eccentric": tr("The eccentric mark"),
    }
    accuracy = tr("Accuracy")
    yield Job(
        key="tie",
        title=tr("Eccentric tie"),
        description=tr(
            "Computes a control station from an eccentric mark, or the mark from the station, by "
            "an azimuth and a distance. Where both have coordinates, it tests their misclosure."
        ),
        table_title=tr("Ties"),
        options=(
            Option(
                "unit",
                tr("Lengths are in"),
                Takes.CHOICE,
                "",
                "m",
                length_units(),
                is_spelling=True,
            ),
            Option(
                "compute",
                tr("Compute"),
                Takes.CHOICE,
                tr("Name an end to supersede its coordinates"),
                "unknown",
                ends,
            ),
            _number("wanted", tr("Accuracy wanted (m)"), 0.003, 1e-4, 10),
            *_line_options(),
            _number("sigma_azimuth", tr("σ of a typed azimuth (″)"), 10.0, 0.001, group=accuracy),
            _number("sigma_angle", tr("σ of a turned angle (″)"), 5.0, group=accuracy),
            _number("sigma_distance", tr("σ of a distance (m)"), 0.002, 1e-6, 10, group=accuracy),
            _number("sigma_zenith", tr("σ of a zenith angle (″)"), 5.0, group=accuracy),
            _number(
                "sigma_heights", tr("σ of each set-up height (m)"), 0.002, most=10, group=accuracy
            ),
            _number(
                "sigma_centring", tr("σ of centring, each end (m)"), 0.0, most=10, group=accuracy
            ),
        ),
        draws="ties",
        help_page="ties.md#Eccentric tie",
        picks=(("eccentric", tr("Eccentric mark")), ("centre", tr("Centre"))),
        group=tr("Ties"),
        uses_azimuths=True,
    )
    yield Job(
        key="centre",
        title=tr("Reduction to centre"),
        description=tr(
            "Reduces latitudes, longitudes, azimuths and directions from an eccentric instrument, "
            "or to an eccentric target, to the line between the centres."
        ),
        table_title=tr("Eccentric sights"),
        options=(
            _number("sigma_azimuth", tr("σ of a typed azimuth (″)"), 1.0, 0.001),
            _number("sigma_angle", tr("σ of an angle or direction (″)"), 0.5),
            _number("sigma_eccentricity", tr("σ of an eccentricity (m)"), 0.002, most=10),
            *_line_options()[:2],
        ),
        draws="azimuths",
        help_page="ties.md#Reduction to centre",
        picks=(("station", tr("Instrument at")), ("centre", tr("Its centre"))),
        group=tr("Ties"),
        uses_azimuths=True,
    )


_SOURCE_HEADINGS = {
    "gnss": "GNSS pair",
    "gyro": "Gyrotheodolite",
    "published": "Published azimuth",
    "compare": "Compare azimuths",
    "convert": "Convert between norths",
}


def _azimuth_jobs() -> Iterator[Job]:
    def job(key: str, title: str, description: str, table_title: str, *options: Option) -> Job:
        return Job(
            key=key,
            title=title,
            description=description,
            table_title=table_title,
            options=(*options, *_line_options()),
            draws="" if key in ("compare", "convert") else "azimuths",
            help_page=f"sources.md#{_SOURCE_HEADINGS[key]}",
            picks=_line_picks()[: 1 if key == "convert" else 2],
            group=tr("Other azimuths"),
            uses_azimuths=key == "compare",
        )

    datum, convention = tr("Local datum"), tr("Position-vector convention")
    yield job(
        "gnss",
        tr("GNSS pair"),
        tr(
            "The azimuth of a GNSS vector, or of two positions, on the stations' own datum. With "
            "no vector, the stations' coordinates are used."
        ),
        tr("GNSS pairs"),
        _number("sigma_position", tr("σ, where none is given (m)"), 0.02, 1e-5, 100),
        _number(
            "sigma_twist",
            tr("σ of the datum's twist (″)"),
            None,
            help_text=tr("10 on an old datum, else 0"),
            group=datum,
        ),
        *(
            _number(
                f"rotation_{axis}",
                tr("Rotation about {axis} (″)", axis=axis.upper()),
                None,
                -100,
                100,
                convention,
                datum,
            )
            for axis in "xyz"
        ),
    )
    yield job(
        "gyro",
        tr("Gyrotheodolite"),
        tr("The azimuth of a mark from a gyroscope's north readings or turning points."),
        tr("Gyro readings"),
        _number(
            "constant",
            tr("Calibration constant E (″)"),
            None,
            -36_000,
            36_000,
            tr("Added to the azimuth"),
        ),
        _number("sigma_constant", tr("σ of the constant (″)"), 10.0),
        _number("sigma_north", tr("σ of one set (″)"), 20.0, 0.001),
    )
    yield job(
        "published",
        tr("Published azimuth"),
        tr(
            "Takes the published azimuth of an azimuth mark or an intersection station, counted "
            "from north or from south."
        ),
        tr("Published azimuths"),
    )
    yield job(
        "compare",
        tr("Compare azimuths"),
        tr("Sets all the azimuths of a line side by side, and tests their differences."),
        tr("Lines"),
    )
    yield job(
        "convert",
        tr("Convert between norths"),
        tr("Turns an azimuth from astronomic, geodetic or grid north to the other two."),
        tr("Azimuths"),
    )


def _laplace_jobs() -> Iterator[Job]:
    group = tr("Laplace stations")
    weights = {"husti": tr("Husti's equation 11"), "equal": tr("Equal")}
    yield Job(
        key="black",
        title=tr("Black's method"),
        description=tr(
            "Finds astronomic latitude, longitude and azimuth together, from horizontal directions "
            "to stars or to the Sun in three or more parts of the sky."
        ),
        table_title=tr("Field book"),
        options=(
            *field_book_options(),
            Option("weights", tr("Weights"), Takes.CHOICE, "", "husti", weights),
        ),
        draws="azimuths",
        help_page="laplace.md#Black's method",
        picks=_line_picks()[:1],
        group=group,
    )
    yield Job(
        key="nights",
        title=tr("Combine nights"),
        description=tr(
            "The mean of several nights' latitudes, longitudes and azimuths, with its internal and "
            "external accuracy. With an empty table, the station's stored nights are used."
        ),
        table_title=tr("Nights"),
        options=_line_options(),
        draws="azimuths",
        help_page="laplace.md#Combine nights",
        picks=_line_picks(),
        group=group,
        uses_azimuths=True,
    )
    yield Job(
        key="deflections",
        title=tr("Deflections of the vertical"),
        description=tr(
            "Fills in deflections from a geoid or from rasters of ξ and η, compares them with the "
            "observed ones, and draws them. An empty table stands for all the stations."
        ),
        table_title=tr("Chosen stations"),
        options=(
            Option("geoid", tr("Geoid raster"), Takes.RASTER, tr("Heights in metres")),
            Option("xi_raster", tr("Raster of ξ"), Takes.RASTER, tr("In arcseconds")),
            Option("eta_raster", tr("Raster of η"), Takes.RASTER, tr("In arcseconds")),
            _number("sigma", tr("σ of the model (″)"), None, 0.01, 100, tr("From its cells' size")),
            Option("local_model", tr("The model is for this local datum"), Takes.FLAG),
        ),
        draws="deflections",
        help_page="laplace.md#Deflections of the vertical",
        group=group,
        needs_table=False,
    )
    pairs = {"neighbours": tr("Neighbours"), "all": tr("Every pair")}
    yield Job(
        key="misclosures",
        title=tr("Laplace misclosures"),
        description=tr(
            "Tests a network's orientation at its Laplace stations, and names the station that "
            "best explains the failures. An empty table stands for all the stored azimuths."
        ),
        table_title=tr("Azimuths"),
        options=(
            Option("pairs", tr("Pairs"), Takes.CHOICE, "", "neighbours", pairs),
            Option("chain", tr("Chain"), Takes.TEXT, tr("Two or more names, as A, B, C")),
            _number("sigma_azimuth", tr("σ of a typed azimuth (″)"), 1.0, 0.001),
            _number("correlation", tr("Its correlation with Λ"), 0.0, -1, 1),
            _number(
                "sigma_network",
                tr("σ of a network azimuth (″)"),
                0.5,
                help_text=tr("Where the coordinates have no σ"),
            ),
            bare_angles_option(),
        ),
        draws="misclosures",
        help_page="laplace.md#Laplace misclosures",
        group=group,
        needs_table=False,
        uses_azimuths=True,
    )
