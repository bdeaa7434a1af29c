"""The options of every job that reads a field book: the instrument, the clock and the Earth."""

from __future__ import annotations

from ..geodesy.instruments import DEFAULT_PRESET, instrument_presets
from ..messages import tr
from .options import (
    Option,
    Takes,
    bare_angles_option,
    grid_option,
    time_options,
)


def instrument_sigmas() -> dict[str, tuple[str, str]]:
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
        Option(
            "instrument",
            tr("Instrument"),
            Takes.CHOICE,
            "",
            DEFAULT_PRESET,
            presets,
            is_lasting=True,
        ),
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
            Option(key, label, Takes.NUMBER, from_preset, group=tr("Accuracy"), is_lasting=True)
            for key, label in instrument_sigmas().values()
        ),
    )
