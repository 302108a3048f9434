"""The far-field safety distance, d = sqrt(30 · k · P · G) / E_ref."""

import math
from os import PathLike
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from rnimap.common.arrays import Floats
from rnimap.common.errors import InputError, quoted
from rnimap.common.language import say
from rnimap.common.quantities import Spectrum, has_joined_bands, parse_spectrum
from rnimap.physics.limits import Level, load_limits

DEFAULT_K = 2.0
UNKNOWN_GAIN_RATIO = 3.0
EIRP_PER_ERP = 1.64
LOWEST_DUTY = 0.001
LIGHT_SPEED_M_MHZ = 300.0


def field_at_one_metre_v_m(eirp_w: Any, k: Any) -> Any:
    """sqrt(30 · k · P · G). Divided by a distance, it is the field there."""
    return np.sqrt(30 * k * eirp_w)


def limit_distances_m(eirp_w: Any, k: Any, duty: Any, heating_v_m: Any, stimulation_v_m: Any) -> tuple[Any, Any]:
    """The distances at which the heating and the stimulation limits are met. Duty scales heating alone."""
    peak = field_at_one_metre_v_m(eirp_w, k)
    return peak * np.sqrt(np.maximum(duty, LOWEST_DUTY)) / heating_v_m, peak / stimulation_v_m


def averaging_minutes(frequency_mhz: float) -> float:
    """The window over which duty is taken: 6 minutes, or 68/f^1.05 above 10 GHz, with f in GHz (1999/519/EC)."""
    return min(6.0, 68 / math.pow(frequency_mhz / 1000, 1.05)) if frequency_mhz > 10_000 else 6.0


def checked(name: str, value: ArrayLike, lowest: float, highest: float = np.inf) -> Floats:
    """The value as floats, refused unless finite and within bounds."""
    try:
        numbers = np.asarray(value, dtype=float)
    except (TypeError, ValueError):
        raise InputError(say("formula.not_number", name=name, value=quoted(value))) from None
    wrong = ~(np.isfinite(numbers) & (numbers >= lowest) & (numbers <= highest))
    if wrong.any():
        figures = {"lowest": lowest, "highest": highest, "value": numbers[wrong].flat[0]}
        texts = {slot: f"{figure:g}".replace(".", say("numbers.decimal")) for slot, figure in figures.items()}
        raise InputError(say("formula.out_of_range" if np.isfinite(highest) else "formula.too_low", name=name, **texts))
    return numbers


def _joint_limits_v_m(level: Level, bands: Spectrum) -> tuple[float, float]:
    """The field that each band may have if all have the same: heating adds as squares, and stimulation linearly."""
    heating = math.hypot(*(1 / level.heating.worst((band,)).value for band in bands))
    stimulation = sum(1 / level.stimulation.worst((band,)).value for band in bands)
    return 1 / heating if heating else math.inf, 1 / stimulation if stimulation else math.inf


def _limits_v_m(level: Level, frequency_mhz: ArrayLike | None) -> tuple[Any, Any]:
    if frequency_mhz is None or isinstance(frequency_mhz, str):
        spectrum = () if frequency_mhz is None else level.ranges_for(parse_spectrum(frequency_mhz))
        if frequency_mhz and has_joined_bands(frequency_mhz):
            return _joint_limits_v_m(level, spectrum)
        return level.heating.worst(spectrum).value, level.stimulation.worst(spectrum).value
    frequency = checked("frequency_mhz", frequency_mhz, 0)
    outside = ~level.covers(frequency, frequency) | (frequency == 0)
    if outside.any():
        raise InputError(
            say("formula.frequency", value=f"{frequency[outside].flat[0]:g}", reason=level.outside_message())
        )
    return level.heating.at(frequency), level.stimulation.at(frequency)


def safety_distance(
    power_w: ArrayLike,
    frequency_mhz: ArrayLike | None = None,
    gain_dbi: ArrayLike | None = None,
    k: ArrayLike = DEFAULT_K,
    duty: ArrayLike = 1.0,
    limits: str | PathLike[str] = "eu",
    level: str = "public",
    e_ref_v_m: ArrayLike | None = None,
) -> Any:
    """The safety distance in metres, unrounded: a float, or an array if any argument is one.

    d = sqrt(30 · k · P · G) / E_ref.

    Args:
        power_w: peak power at the antenna.
        frequency_mhz: numbers, or text such as "1.8-30" or "7.1; 14.2" whose worst case governs.
            Bands joined as in "700+800" emit together, each at that power. With none, the level's lowest limit holds.
        gain_dbi: maximum gain. With none, a ratio of 3.
        k: reflection factor on power: 1 in free space, 2 near metal.
        duty: mean over peak power in the worst 6 minutes (68/f^1.05 minutes above 10 GHz, f in GHz).
            It scales heating limits, and counts as at least 0.001.
        limits: the name of a set that `rnimap limits` prints, such as "eu" or "fcc", or the path of a table.
        level: "public" or "occupational".
        e_ref_v_m: a fixed limit to use instead of the table, treated as a heating limit.

    Raises:
        InputError: for a value out of range, or a frequency outside the table.
    """
    gain_ratio = UNKNOWN_GAIN_RATIO if gain_dbi is None else 10 ** (checked("gain_dbi", gain_dbi, -100, 100) / 10)
    if e_ref_v_m is None:
        heating, stimulation = _limits_v_m(load_limits(limits).level(level), frequency_mhz)
    else:
        heating, stimulation = checked("e_ref_v_m", e_ref_v_m, 1e-9), np.inf
    eirp_w = checked("power_w", power_w, 0) * gain_ratio
    distance_m = np.maximum(
        *limit_distances_m(eirp_w, checked("k", k, 1), checked("duty", duty, 0, 1), heating, stimulation)
    )
    return float(distance_m) if np.ndim(distance_m) == 0 else distance_m
