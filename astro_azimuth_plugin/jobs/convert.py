"""The job of turning an azimuth from one north to the others."""

from __future__ import annotations

from dataclasses import replace

from ..formats import columns
from ..formats.documents import Paragraph
from ..formats.layouts import Column, Layout
from ..formats.numbers import METRES
from ..formats.rows import Row, Rows, Spelling
from ..formats.tables import Table
from ..messages import Progress, counted, tr
from .line_results import Found, in_every_north, line_basis, line_headers, lines_result
from .options import Settings
from .outcome import Outcome, Prepared, Survey, fingerprint


def layout() -> Layout:
    own = (
        columns.station_column(),
        Column("azimuth", tr("The azimuth to convert"), "az bearing", True),
        columns.north_column(),
        Column("sigma", tr("Of the azimuth, in arcseconds"), "sigmaazimuth", True),
        Column("zenith", tr("For the second Laplace term. Blank is level"), "zenithangle", True),
        Column("distance", tr("In metres, for t − T"), "length", True),
        columns.mark_column(False),
    )
    return Layout("conversions", tr("Azimuths"), own, ("station", "azimuth", "north"), is_form=True)


def compute(table: Table, survey: Survey, settings: Settings, progress: Progress) -> Outcome:
    rows = Rows(table, Spelling.of(settings))
    found = [(row, _found(row, survey)) for row in rows]
    results = [_result(row, each, rows, survey, settings) for row, each in counted(found, progress)]
    method = tr(
        "α = A − η tan φ − (ξ sin A − η cos A) cot z, and t = α − γ + (t − T). With no σ given, σ "
        "is that of the conversion alone."
    )
    return Outcome(line_headers(), results, line_basis(table.source), [Paragraph(method)])


def _found(row: Row, survey: Survey) -> Found:
    return Found(
        station=columns.station_of(row, survey.stations),
        mark=row.name("mark"),
        azimuth_deg=row.need("azimuth", row.angle_deg("azimuth")),
        north=columns.north_of(row),
        sigma_arcsec=columns.sigma_arcsec(row) or 0.0,
        place=row.place("north"),
        zenith_deg=columns.zenith_deg(row),
        length_m=row.quantity("distance", METRES, (0.01, 1e6)),
    )


def _result(row: Row, found: Found, rows: Rows, survey: Survey, settings: Settings) -> Prepared:
    line = in_every_north(found, "converted", survey, settings)
    result = lines_result("convert", [line], [row], [], [*survey.notices, *rows.notices()], False)
    result.used = replace(result.used, fingerprints=[fingerprint("convert", row.stored())])
    return result
