"""The options of every job that reads a field book: the instrument, the clock and the Earth."""

from __future__ import annotations

from dataclasses import replace

from ..formats.documents import Cell, arcsec, number
from ..formats.field_book_table import field_book_from
from ..formats.stopwatch import Stopwatch
from ..formats.tables import Table
from ..formats.time_text import parse_lap_s, parse_time
from ..geodesy.field_book import FieldBook
from ..geodesy.hour_angle import ReductionOptions
from ..geodesy.instruments import DEFAULT_PRESET, Instrument, instrument_presets
from ..geodesy.sky import EPHEMERIS
from ..messages import InputError, tr
from .job import Survey
from .options import (
    Option,
    Settings,
    Takes,
    bare_angles_option,
    grid_option,
    spelling_of,
    time_options,
)


def _sigmas() -> dict[str, tuple[str, str]]:
    """The option's key and label, by the field of `Instrument` that it overrides."""
    return {
        "pointing_arcsec": ("sigma_pointing", tr("σ of a pointing on the body (″)")),
        "mark_arcsec": ("sigma_mark", tr("σ of a pointing on the mark (″)")),
        "tilt_arcsec": ("sigma_tilt", tr("σ of a recorded tilt (″)")),
        "levelling_arcsec": ("sigma_levelling", tr("σ of levelling, with no tilt (″)")),
        "timing_s": ("sigma_timing", tr("σ of one time (s)")),
        "clock_s": ("sigma_clock", tr("σ of the clock (s)")),
    }


def field_book_options() -> tuple[Option, ...]:
    presets = {key: instrument.name for key, instrument in instrument_presets().items()}
    from_preset, from_tables = tr("From the instrument"), tr("From the IERS tables")
    watch = (
        ("stopwatch_start", tr("Stopwatch started at"), tr("The times are then its laps")),
        ("stopwatch_check", tr("Checked at"), tr("A later time signal")),
        ("stopwatch_check_lap", tr("Lap at the check"), tr("Such as 1:02:03.45")),
    )
    earth = (
        ("dut1", tr("DUT1 (s)")),
        ("pole_x", tr("Polar motion x (″)")),
        ("pole_y", tr("Polar motion y (″)")),
    )
    return (
        Option("instrument", tr("Instrument"), Takes.CHOICE, "", DEFAULT_PRESET, presets),
        grid_option(),
        bare_angles_option(),
        *time_options(),
        *(
            Option(key, label, Takes.TEXT, text, group=tr("Time"), is_spelling=True)
            for key, label, text in watch
        ),
        *(
            Option(key, label, Takes.NUMBER, from_tables, limits=(-1, 1), group=tr("Earth"))
            for key, label in earth
        ),
        *(
            Option(key, label, Takes.NUMBER, from_preset, group=tr("Accuracy"))
            for key, label in _sigmas().values()
        ),
    )


def book_of(table: Table, survey: Survey, settings: Settings) -> FieldBook:
    book = field_book_from(table, spelling_of(settings), _stopwatch(settings))
    return replace(book, notices=survey.notices + book.notices)


def _stopwatch(settings: Settings) -> Stopwatch | None:
    start, check, lap = (settings[f"stopwatch_{key}"] for key in ("start", "check", "check_lap"))
    if bool(check) != bool(lap) or (check and not start):
        raise InputError(tr("A stopwatch's check needs its start, the check's time, and its lap."))
    if not start:
        return None
    spelling = spelling_of(settings)
    started = parse_time(start, spelling.zone, spelling.date_order)
    if not check:
        return Stopwatch(started)
    checked = parse_time(check, spelling.zone, spelling.date_order)
    return Stopwatch(started, (checked, parse_lap_s(lap)))


def _instrument(settings: Settings) -> Instrument:
    own = {field: settings[key] for field, (key, _) in _sigmas().items()}
    changes = {field: sigma for field, sigma in own.items() if sigma is not None}
    return replace(instrument_presets()[settings["instrument"]], **changes)


def reduction_options(survey: Survey, settings: Settings) -> ReductionOptions:
    pole = settings["pole_x"], settings["pole_y"]
    if pole.count(None) == 1:
        raise InputError(tr("Polar motion needs both its x and its y."))
    return ReductionOptions(
        instrument=_instrument(settings),
        grid_crs=settings["grid"],
        dut1_s=settings["dut1"],
        pole_arcsec=None if None in pole else pole,
        earth=survey.earth,
    )


def field_book_basis(book: FieldBook, options: ReductionOptions) -> list[list[Cell]]:
    instrument, earth = options.instrument, options.sky.earth
    accuracy = tr(
        "σ: body {body}, mark {mark}, tilt {tilt}, levelling {levelling}, each time {timing}, "
        "clock {clock}",
        body=arcsec(instrument.pointing_arcsec),
        mark=arcsec(instrument.mark_arcsec),
        tilt=arcsec(instrument.tilt_arcsec),
        levelling=arcsec(instrument.levelling_arcsec),
        timing=number(instrument.timing_s, 2, " s"),
        clock=number(instrument.clock_s, 2, " s"),
    )
    span = tr(
        "measured to {measured}, predicted to {last}",
        measured=earth.last_measured_day,
        last=earth.last_day,
    )
    return [
        [tr("Azimuths"), tr("clockwise from north, with 1σ")],
        [tr("Field book"), book.source],
        [tr("Instrument"), instrument.name, accuracy],
        [tr("Sky"), f"{EPHEMERIS}, Hipparcos, IAU 2006/2000A"],
        [tr("Earth orientation"), earth.source, span],
    ]
