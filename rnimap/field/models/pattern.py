"""An antenna with a pattern: the formula, less what the pattern loses towards each point.

A far-field pattern is untrue near an antenna. So it counts by its greatest over the directions from any point of the
aperture, and not at all within a wavelength of the structure. docs/patterns.md gives every rule.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from rnimap.common.arrays import Floats, Indices, Mask, Metres, first_rows, number_rows, run_numbers
from rnimap.common.geodesy import Frames
from rnimap.common.notes import Flag
from rnimap.field.evaluate.cells import Cells, ChosenCells, by_block
from rnimap.field.evaluate.terms import PLAIN, Axes, Terms
from rnimap.field.models.beams import STAYS, Beams, Lobes, Sorts, beams_of, pattern_obstacles
from rnimap.field.models.chooser import Chooser, Formula
from rnimap.field.models.model import Falloff, Model, Nearness, Outline
from rnimap.field.models.sight import Bearings, Fans, Sight, VerticalForm, angular_radius_deg, with_bounce_m
from rnimap.field.models.underside import Undersides, column_foot_m, far_field_m, is_averaged, undersides_of_lit
from rnimap.field.sums import NEAREST_M
from rnimap.physics.msi import PatternFile
from rnimap.physics.patterns import STEP_DEG, Parabola, VerticalCut, gain_ratio_of
from rnimap.sites.structure.elements import MAST


@dataclass(frozen=True)
class Pattern(Model):
    beams: Beams
    file: PatternFile | None
    """With none, the beams' widths give the cuts."""
    is_symmetric: bool
    """False where the user has said which way the file's angles run."""

    @property
    def outline(self) -> Outline:
        return Outline.LOBE if self.is_symmetric else Outline.ANY

    def value(self, term: Terms, points: Metres, distance_m: Metres) -> Falloff:
        beam, axis = self.beams.take(term.variant), term.axes
        east, north, height = (points - [*axis.xy[0], 0]).T
        range_m = np.hypot(east, north)
        clockwise_deg = (np.degrees(np.arctan2(east, north)) - axis.bearing_deg + 180) % 360 - 180
        blur_deg = angular_radius_deg(np.maximum(axis.radius_m, beam.half_width_m), range_m)
        aside_deg = blur_deg + beam.swing_deg
        across = self._horizontal_gain(beam, clockwise_deg - aside_deg, clockwise_deg + aside_deg)

        near_m, far_m = np.maximum(range_m - axis.radius_m, 0), range_m + axis.radius_m
        drops_m = axis.bottom_m - height, with_bounce_m(axis.top_m - height)
        depressions_deg = np.degrees([np.arctan2(drop, each) for drop in drops_m for each in (near_m, far_m)])
        least_tilt_deg, most_tilt_deg = beam.tilts_deg(np.abs(clockwise_deg) + blur_deg)
        from_beam_deg = depressions_deg.min(0) - most_tilt_deg, depressions_deg.max(0) - least_tilt_deg
        upright = gain_ratio_of(self._vertical(beam).least_loss_db(*from_beam_deg))
        if beam.column_m.any() and np.isfinite(axis.bottom_m).all():
            drop_m = column_foot_m(term, beam) - height
            below = Undersides(drop_m, near_m, far_m, beam.column_m, far_field_m(beam), most_tilt_deg, beam.upright_deg)
            upright = np.where(is_averaged(beam, drop_m, far_m), np.minimum(upright, below.gain(self.file)), upright)

        least_gain = gain_ratio_of(beam.most_loss_db)
        gain = np.maximum(across * upright, least_gain)
        if self._form.lobes is Lobes.GRATING:
            gain = np.maximum(gain, _steep_falloff(least_gain, far_m, distance_m) * distance_m**2)
        return Falloff.alike(np.where(distance_m <= beam.wavelength_m, 1, gain) / distance_m**2)

    def bound(self, terms: Terms, cells: Cells, nearness: Nearness) -> Falloff:
        beam = self._beams_by_block(terms, cells)
        seen = Bearings.of(terms.axes, cells, beam)
        least_gain = gain_ratio_of(beam.most_loss_db)
        low_deg, high_deg = seen.least_off_axis_deg - beam.swing_deg, seen.most_off_axis_deg + beam.swing_deg
        if not self.is_symmetric:
            low_deg, high_deg = np.where(seen.is_left, -high_deg, low_deg), np.where(seen.is_left, -low_deg, high_deg)
        across = self._horizontal_gain(beam, low_deg, high_deg)
        if cells.has_heights and (self.file or np.isfinite(beam.upright_deg).any()):
            # Most cells get only the least gain. The dear work is kept for those that the beam lights.
            sight = Sight.of(terms.axes, cells, seen.range_m)
            fans = self._fans(beam, seen, sight, nearness)
            lit = ChosenCells((fans.top_deg <= fans.bottom_deg) & (across > least_gain))
            lit_fans = fans.only(lit)
            upright = lit_fans.greatest_falloff(self._form)
            if (sight.far_m.min(axis=(1, 2), keepdims=True) < far_field_m(beam)).any():  # else no column counts
                rows, below = undersides_of_lit(terms, cells, beam, sight, lit_fans, lit)
                least_m = np.maximum(lit_fans.least_m[rows], NEAREST_M)
                upright[rows] = np.minimum(upright[rows], below.gain(self.file) / least_m**2)
            falloff = least_gain * nearness.inverse_m2
            falloff.put(lit.position, np.maximum(lit.of(falloff), lit.of(across) * upright))
            if self._form.lobes is Lobes.GRATING:
                least_far_m = sight.far_m - 2 * cells.radius_m
                falloff = np.maximum(falloff, _steep_falloff(least_gain, least_far_m, nearness.least_m))
        else:
            falloff = np.maximum(across, least_gain) * nearness.inverse_m2
        return Falloff.alike(np.where(nearness.least_m <= beam.wavelength_m, nearness.inverse_m2, falloff))

    def reach(self, variant: Indices, gap_m: Metres, downward: bool) -> Falloff:
        """The pattern counts from the aperture, which may hang nearer than the structure. The formula still caps it."""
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
        # The aperture is centred on the body, and is taller where the beam is too narrow for the body's height.
        beyond_m = np.maximum(beam.half_height_m - (body.top_m - body.bottom_m) / 2, 0)
        bottom_m, top_m = body.bottom_m - beyond_m, body.top_m + beyond_m
        return replace(terms, axes=Axes(body.xy, body.radius_m + beam.lean_m, bottom_m, top_m, bearing_deg, beyond_m))

    @cached_property
    def _form(self) -> VerticalForm:
        return VerticalForm(self.file, Lobes(self.beams.lobes[0]))

    def _horizontal_gain(self, beam: Beams, low_deg: Floats, high_deg: Floats) -> Floats:
        """The greatest between two angles, clockwise from the azimuth."""
        if self.file and not self.is_symmetric:
            return gain_ratio_of(self.file.horizontal.least_loss_round_db(low_deg, high_deg))
        cut = self.file.horizontal if self.file else Parabola(beam.across_deg)
        return gain_ratio_of(cut.least_loss_db(low_deg, high_deg))

    def _vertical(self, beam: Beams) -> VerticalCut:
        return self._form.cut(beam.upright_deg, beam.lobes_deg)

    def _beams_by_block(self, terms: Terms, cells: Cells) -> Beams:
        beams = self.beams.take(terms.variant)
        columns: dict[str, Any] = {name: by_block(column, cells.x.dtype) for name, column in vars(beams).items()}
        return Beams(**columns)

    def _fans(self, beam: Beams, seen: Bearings, sight: Sight, nearness: Nearness) -> Fans:
        """The depressions at which each cell is seen, less those at which the loss is capped anyway."""
        least_tilt_deg, most_tilt_deg = beam.tilts_deg(seen.most_off_axis_deg)
        lobe_top_deg, lobe_bottom_deg = self._vertical(beam).span_deg(beam.most_loss_db)
        top_deg, bottom_deg = sight.depressions_deg
        return Fans(
            top_deg=np.maximum(top_deg, lobe_top_deg + least_tilt_deg),
            bottom_deg=np.minimum(bottom_deg, lobe_bottom_deg + most_tilt_deg),
            least_tilt_deg=least_tilt_deg,
            most_tilt_deg=most_tilt_deg,
            upright_deg=beam.upright_deg,
            lobes_deg=beam.lobes_deg,
            near_m=sight.near_m,
            length_m=sight.length_m,
            least_m=nearness.least_m,
            clear_m=sight.clear_m,
        )

    @cached_property
    def _downward_shares(self) -> Floats:
        return self._vertical_shares(downward=True)

    @cached_property
    def _upward_shares(self) -> Floats:
        return self._vertical_shares(downward=False)

    def _vertical_shares(self, downward: bool) -> Floats:
        """How far each beam's zone reaches down or up, as a share of its safety distance.

        That is the greatest, over steps of steepness, of the relative field times the sine.
        """
        steep_deg = np.arange(STEP_DEG, 90 + STEP_DEG / 2, STEP_DEG)
        middle_deg = (steep_deg - STEP_DEG / 2) * (1 if downward else -1)
        beams = self.beams.take(np.arange(len(self.beams))[:, None])
        least_deg, most_deg = beams.tilts_deg(np.array(180.0))
        ends_deg = middle_deg - STEP_DEG / 2 - most_deg, middle_deg + STEP_DEG / 2 - least_deg
        loss_db = np.minimum(self._vertical(beams).least_loss_db(*ends_deg), beams.most_loss_db)
        return np.asarray(np.max(np.sqrt(gain_ratio_of(loss_db)) * np.sin(np.radians(steep_deg)), axis=1))


def _steep_falloff(least_gain: Floats, range_m: Metres, distance_m: Metres) -> Floats:
    """A stack's downward lobe spills behind it too, where the horizontal cut would take it off.

    So the least gain is set against the range on the map, not the distance: it rises to the full gain overhead and
    underneath, and the footprint stays that of the horizontal cut. `range_m` is to the far side of the structure.
    """
    by_range = least_gain / np.maximum(range_m, NEAREST_M) ** 2
    return np.asarray(np.minimum(by_range, 1 / np.maximum(distance_m, NEAREST_M) ** 2))


class AimedAntennas(Chooser):
    name = "pattern"

    @cached_property
    def _obstacles(self) -> Indices:
        return pattern_obstacles(self.run.inventory, self.run.is_solved)

    @property
    def are_usable(self) -> Mask:
        """True for each antenna whose pattern counts with `directional`."""
        return np.asarray(self._obstacles == 0)

    @cached_property
    def _sorts(self) -> Sorts:
        return Sorts.of(self.run.inventory)

    def narrowed(self, formula: Formula) -> Formula:
        """Antennas share a model if their cuts have one form: the same file read the same way, or the same curve."""
        inventory, antennas = self.run.inventory, self.run.inventory.antennas
        beams = beams_of(inventory, self.run.bodies, self._sorts, self.run.pattern_cap_db)
        aimed = np.flatnonzero(self.are_usable)
        angles = np.where(pd.notna(antennas.pattern), antennas.pattern_angles, np.array(None))
        form, forms = number_rows(antennas.pattern[aimed], angles[aimed], beams.lobes[aimed])
        for users in (aimed[form == index] for index in range(forms)):
            variant, variants = number_rows(*vars(beams.take(users)).values())
            file, direction = inventory.patterns.get(antennas.pattern[users[0]]), angles[users[0]]
            distinct = beams.take(users[first_rows(variant, variants)])
            model = Pattern(distinct, file.running(direction) if file else None, is_symmetric=direction is None)
            formula = formula.with_model(users, model, variant, gain_ratio_of(beams.most_loss_db[users]))
        azimuth_deg = np.where(self.are_usable, antennas.azimuth_deg, 0) % 360
        return replace(formula, emissions=replace(formula.emissions, azimuth_deg=azimuth_deg))

    def flags(self) -> dict[Flag, Mask]:
        if not self.run.directional:
            return {}
        flags = {Flag(int(flag)): self._obstacles == flag for flag in np.unique(self._obstacles[~self.are_usable])}
        return flags | {
            Flag.STEERING_ASSUMED: self.are_usable & (self._sorts.lacks_steering | self._sorts.lacks_tilt_range),
            Flag.MAY_BE_STACKED: self.are_usable & self._sorts.may_be_stacked,
        }
