"""An antenna with a pattern: the formula, less what the pattern loses towards each point.

A far-field pattern is untrue near an antenna. So it counts by its greatest over the directions from any point of the
aperture, and not at all within a wavelength of the structure.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from rnimap.common.arrays import Floats, Indices, Mask, Metres, first_rows, number_rows, run_numbers
from rnimap.common.geodesy import Frames
from rnimap.common.notes import Flag
from rnimap.field.evaluate.cells import Cells, by_block
from rnimap.field.evaluate.terms import PLAIN, Axes, Terms
from rnimap.field.models.beams import STAYS, Beams, beams_of, pattern_obstacles
from rnimap.field.models.chooser import Chooser, Formula
from rnimap.field.models.model import Falloff, Model, Nearness, Outline
from rnimap.field.models.sight import Fans, Sight, angular_radius_deg
from rnimap.field.sums import NEAREST_M
from rnimap.physics.msi import PatternFile
from rnimap.physics.patterns import STEP_DEG, Cut, Parabola, ParabolaWithSideLobes, gain_ratio_of
from rnimap.sites.structure.elements import MAST


@dataclass(frozen=True)
class Pattern(Model):
    beams: Beams
    file: PatternFile | None
    """With none, the beams' widths give the cuts."""

    @property
    def outline(self) -> Outline:
        return Outline.LOBE

    def value(self, term: Terms, points: Metres, distance_m: Metres) -> Falloff:
        beam, axis = self.beams.take(term.variant), term.axes
        east, north, height = (points - [*axis.xy[0], 0]).T
        range_m = np.hypot(east, north)
        off_axis_deg = np.abs((np.degrees(np.arctan2(east, north)) - axis.bearing_deg + 180) % 360 - 180)
        blur_deg = angular_radius_deg(np.maximum(axis.radius_m, beam.half_width_m), range_m)
        ranges_m = np.maximum(range_m - axis.radius_m, 0), range_m + axis.radius_m
        drops_m = axis.bottom_m - height, axis.top_m - height
        depressions_deg = np.degrees([np.arctan2(drop, each) for drop in drops_m for each in ranges_m])
        least_tilt_deg, most_tilt_deg = beam.tilts_deg(off_axis_deg + blur_deg)

        horizontal, vertical = self._cuts(beam)
        aside_deg = blur_deg + beam.swing_deg
        loss_db = horizontal.least_loss_db(off_axis_deg - aside_deg, off_axis_deg + aside_deg)
        loss_db += vertical.least_loss_db(
            depressions_deg.min(0) - most_tilt_deg, depressions_deg.max(0) - least_tilt_deg
        )
        loss_db = np.where(distance_m <= beam.wavelength_m, 0, np.minimum(loss_db, beam.most_loss_db))
        return Falloff.alike(gain_ratio_of(loss_db) / distance_m**2)

    def bound(self, terms: Terms, cells: Cells, nearness: Nearness) -> Falloff:
        beam = self._beams_by_block(terms, cells)
        sight, least_gain = Sight.of(terms.axes, cells, beam), gain_ratio_of(beam.most_loss_db)
        aside_deg = sight.least_off_axis_deg - beam.swing_deg, sight.most_off_axis_deg + beam.swing_deg
        across = gain_ratio_of(self._cuts(beam)[0].least_loss_db(*aside_deg))
        if cells.has_heights and (self.file or np.isfinite(beam.upright_deg).any()):
            falloff, fans = least_gain * nearness.inverse_m2, self._fans(beam, sight, nearness)
            is_lit = (fans.top_deg <= fans.bottom_deg) & (across > least_gain)
            falloff[is_lit] = np.maximum(
                falloff[is_lit], across[is_lit] * fans.only(is_lit).greatest_falloff(self.file)
            )
        else:
            falloff = np.maximum(across, least_gain) * nearness.inverse_m2
        return Falloff.alike(np.where(nearness.least_m <= beam.wavelength_m, nearness.inverse_m2, falloff))

    def reach(self, variant: Indices, gap_m: Metres, downward: bool) -> Falloff:
        share = (self._downward_shares if downward else self._upward_shares)[variant]
        beam = self.beams.take(variant)
        patterned = np.minimum(share / np.maximum(gap_m - beam.overhang_m, NEAREST_M), 1 / gap_m)
        return Falloff.alike(np.where(gap_m <= beam.wavelength_m, 1 / gap_m, patterned) ** 2)

    def place(self, terms: Terms, frames: Frames, bearing_deg: Floats) -> Terms:
        """The radiators are one part, and each mast another. No pattern is true of guys and radials."""
        mast_number = np.where(terms.role == MAST, np.arange(len(terms)), -1)
        model = np.where(np.isin(terms.role, STAYS), PLAIN, terms.model)
        part = run_numbers(terms.part, terms.role, mast_number)
        terms = replace(terms, model=model, part=part).with_axes(bearing_deg)
        body, beam = terms.axes, self.beams.take(terms.variant)
        beyond_m = np.maximum(beam.half_height_m - (body.top_m - body.bottom_m) / 2, 0)
        bottom_m, top_m = body.bottom_m - beyond_m, body.top_m + beyond_m
        return replace(terms, axes=Axes(body.xy, body.radius_m + beam.lean_m, bottom_m, top_m, bearing_deg))

    def _cuts(self, beam: Beams) -> tuple[Cut | Parabola, Cut | ParabolaWithSideLobes]:
        if self.file:
            return self.file.horizontal, self.file.vertical
        return Parabola(beam.across_deg), ParabolaWithSideLobes(beam.upright_deg)

    def _beams_by_block(self, terms: Terms, cells: Cells) -> Beams:
        beams = self.beams.take(terms.variant)
        columns: dict[str, Any] = {name: by_block(column, cells.x.dtype) for name, column in vars(beams).items()}
        return Beams(**columns)

    def _fans(self, beam: Beams, sight: Sight, nearness: Nearness) -> Fans:
        """The depressions at which each cell is seen, less those at which the loss is capped anyway."""
        least_tilt_deg, most_tilt_deg = beam.tilts_deg(sight.most_off_axis_deg)
        lobe_top_deg, lobe_bottom_deg = self._cuts(beam)[1].span_deg(beam.most_loss_db)
        top_deg, bottom_deg = sight.depressions_deg
        return Fans(
            top_deg=np.maximum(top_deg, lobe_top_deg + least_tilt_deg),
            bottom_deg=np.minimum(bottom_deg, lobe_bottom_deg + most_tilt_deg),
            least_tilt_deg=least_tilt_deg,
            most_tilt_deg=most_tilt_deg,
            upright_deg=beam.upright_deg,
            near_m=sight.near_m,
            length_m=sight.length_m,
            least_m=nearness.least_m,
        )

    @cached_property
    def _downward_shares(self) -> Floats:
        return self._vertical_shares(1)

    @cached_property
    def _upward_shares(self) -> Floats:
        return self._vertical_shares(-1)

    def _vertical_shares(self, sign: int) -> Floats:
        """How far each beam's zone reaches down (+1) or up, as a share of its safety distance."""
        steep_deg = np.arange(STEP_DEG, 90 + STEP_DEG / 2, STEP_DEG)
        middle_deg, beams = sign * (steep_deg - STEP_DEG / 2), self.beams.take(np.arange(len(self.beams))[:, None])
        least_deg, most_deg = beams.tilts_deg(np.array(180.0))
        ends_deg = middle_deg - STEP_DEG / 2 - most_deg, middle_deg + STEP_DEG / 2 - least_deg
        loss_db = np.minimum(self._cuts(beams)[1].least_loss_db(*ends_deg), beams.most_loss_db)
        return np.asarray(np.max(np.sqrt(gain_ratio_of(loss_db)) * np.sin(np.radians(steep_deg)), axis=1))


class AimedAntennas(Chooser):
    name = "pattern"

    @cached_property
    def _obstacles(self) -> Indices:
        return pattern_obstacles(self.run.inventory, self.run.is_solved)

    @property
    def are_usable(self) -> Mask:
        """True for each antenna whose pattern counts with `directional`."""
        return np.asarray(self._obstacles == 0)

    def narrowed(self, formula: Formula) -> Formula:
        inventory, antennas = self.run.inventory, self.run.inventory.antennas
        beams, aimed = beams_of(inventory, self.run.bodies, self.run.pattern_cap_db), np.flatnonzero(self.are_usable)
        kind, kinds = number_rows(antennas.pattern[aimed])
        for users in (aimed[kind == index] for index in range(kinds)):
            variant, variants = number_rows(*vars(beams.take(users)).values())
            file = inventory.patterns.get(antennas.pattern[users[0]])
            model = Pattern(beams.take(users[first_rows(variant, variants)]), file)
            formula = formula.with_model(users, model, variant, gain_ratio_of(beams.most_loss_db[users]))
        azimuth_deg = np.where(self.are_usable, antennas.azimuth_deg, 0) % 360
        return replace(formula, emissions=replace(formula.emissions, azimuth_deg=azimuth_deg))

    def flags(self) -> dict[Flag, Mask]:
        if not self.run.directional:
            return {}
        return {Flag(int(flag)): self._obstacles == flag for flag in np.unique(self._obstacles[~self.are_usable])}
