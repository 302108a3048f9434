"""The answer of `rnimap distance` over its bands and modes: its figures, its JSON and its notes."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

from rnimap.cli.bands import band_text
from rnimap.common.language import language, say
from rnimap.common.notes import Flag, Remark, flag_remark, in_order
from rnimap.common.quantities import spectrum_text
from rnimap.physics.formula import DEFAULT_K
from rnimap.physics.limits import LimitSet
from rnimap.physics.working import Working

DIRECTIVE_SIZE_WAVELENGTHS = 2
_Phrase = Callable[..., str]


class Case(NamedTuple):
    """One band in one mode. The names are empty where numbers were typed."""

    band: str
    mode: str
    working: Working


@dataclass(frozen=True)
class Answer:
    """The bands and modes are used one at a time, so the worst governs."""

    cases: list[Case]
    limits: LimitSet | None
    """None for a fixed limit."""
    at_m: float | None
    k_is_default: bool

    @property
    def workings(self) -> list[Working]:
        return [case.working for case in self.cases]

    @property
    def distance_m(self) -> float:
        return max(working.distance_m for working in self.workings)

    def as_json(self) -> dict[str, Any]:
        """One object for the worst case. Several bands or modes add `rows`; a mere list of frequencies does not."""
        result = self._figures(self.workings) | {"notes": [each.text for each in self.remarks(hints=False)]}
        is_mere_list = len({(case.band, case.mode, case.working.duty) for case in self.cases}) == 1
        if not is_mere_list:
            result["rows"] = [
                {"amateur_band": case.band or None, "mode": case.mode or None} | self._figures([case.working])
                for case in self.cases
            ]
        return result

    def _figures(self, workings: list[Working]) -> dict[str, Any]:
        worst = max(workings, key=lambda working: working.formula_m)
        _, limit, effect = worst.governing
        spectrum = tuple(sorted({ends for working in workings for ends in working.spectrum}))
        figures = {
            "distance_m": max(working.distance_m for working in workings),
            "e_ref_v_m": limit.value,
            "eirp_w": worst.eirp_w,
            "k": worst.k,
            "duty": worst.duty,
            "frequency_mhz": spectrum_text(spectrum) or None,
            "wavelength_m": max(working.wavelength_m for working in workings),
            "limits": self.limits.name if self.limits else None,
            "level": worst.level.name,
            "effect": effect,
            "band": limit_band_text(worst),
        }
        if caps := [working.cap for working in workings if working.cap]:
            figures |= {
                "cap_w_m2": max(cap.density_w_m2 for cap in caps),
                "cap_v_m": max(cap.field_v_m for cap in caps),
                "cap_within_limit": all(cap.within_limit for cap in caps),
            }
        if self.at_m is not None:
            figures |= {
                "at_m": self.at_m,
                "field_v_m": max(working.field_v_m(self.at_m) for working in workings),
                "greatest_power_w": min(working.greatest_power_w(self.at_m) for working in workings),
                "power_is": worst.power_is,
            }
        return figures

    def remarks(self, hints: bool = True) -> list[Remark]:
        phrase = language().advise if hints else say
        flags = [flag for flag in Flag if any(flag in working.flags for working in self.workings)]
        if any(working.distance_m > max(working.formula_m, working.floor_m) for working in self.workings):
            flags.append(Flag.SMALL_BOUND)
        if any(working.reactive.noted for working in self.workings):
            flags.append(Flag.REACTIVE_LARGE)
        remarks = [flag_remark(flag, phrase(f"flag.{str(flag.name).lower()}")) for flag in flags]
        remarks += self._on_reactive_field(phrase) + self._on_gain(phrase)
        if any(case.mode and case.working.duty < 1 for case in self.cases):
            remarks.append(Remark(phrase("distance.mode_factor"), warning=False))
        if self.limits and self.k_is_default:
            remarks += [
                Remark(note.text(language(), hints), note.warning) for note in self.limits.notes_on_k(DEFAULT_K)
            ]
        return in_order(remarks)

    def _on_reactive_field(self, phrase: _Phrase) -> list[Remark]:
        words = language()
        texts = []
        if bounds_m := [working.bound_m for working in self.workings if working.reactive.warned]:
            texts.append(phrase("note.reactive_up_to", distance=words.up(max(bounds_m))))
        if self.at_m is not None:
            powers_w = [working.doubted_power_w(self.at_m) for working in self.workings]
            if doubted_w := [power_w for power_w in powers_w if power_w is not None]:
                at, power = words.number(self.at_m), words.down(min(doubted_w))
                texts.append(phrase("distance.reactive_power", at=at, power=power))
        remarks = [Remark(text, warning=True) for text in texts]
        if wires_m := [distance_m for working in self.workings if (distance_m := working.if_a_wire_m)]:
            remarks.append(Remark(phrase("distance.if_a_wire", distance=words.up(max(wires_m))), warning=False))
        return remarks

    def _on_gain(self, phrase: _Phrase) -> list[Remark]:
        highest = min(self.workings, key=lambda working: working.wavelength_m)
        if highest.kind == "dish" and highest.gain_is_assumed:
            gain_dbi = language().fixed(10 * math.log10(highest.gain_ratio), 1)
            return [Remark(phrase("distance.gain_from_size", gain=gain_dbi), warning=False)]
        is_directive = highest.kind == "panel" or highest.size_m > DIRECTIVE_SIZE_WAVELENGTHS * highest.wavelength_m
        if is_directive and highest.gain_is_assumed:
            return [Remark(phrase("distance.gain_too_low"), warning=True)]
        return []


def limit_band_text(working: Working) -> str | None:
    """The line of the table that gives E_ref; None for a fixed limit."""
    band = working.governing.limit.band
    if working.level.is_threshold or not band:
        return None
    frequencies, limit = band_text(band)
    return say("distance.limit_band", limit=limit, frequencies=frequencies)
