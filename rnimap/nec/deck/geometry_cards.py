"""What each geometry card does to a structure. Where dialects differ, a card has several outcomes."""

from dataclasses import dataclass, replace

import numpy as np

from rnimap.common.arrays import Indices, Mask
from rnimap.common.errors import InputError
from rnimap.common.language import say
from rnimap.nec.deck import wire_cards
from rnimap.nec.deck.cards import Fields
from rnimap.nec.deck.wire_cards import check_size
from rnimap.nec.wires import NO_WIRES, Wires, rotation

_SHAPES = {"GW": wire_cards.straight, "GA": wire_cards.arc, "GH": wire_cards.helix}
_LARGEST_INTEGER = 2**31 - 1


class BadTaper(InputError):
    """A fault in a GC card, which leaves the wires where they are."""


class NoSuchRange(InputError):
    """NEC-4's fields on a GM card name no segments."""


@dataclass(frozen=True)
class DeckGeometry:
    """After GX or GR, NEC-2 treats the structure as `sections` like parts, until a card breaks the symmetry."""

    wires: Wires = NO_WIRES
    sections: int = 1
    sections_over_ground: int = 1


def apply_card(structure: DeckGeometry, name: str, fields: Fields) -> list[DeckGeometry]:
    """The structure after one card, in each way that the card can be meant."""
    if max(map(abs, fields[:2])) > _LARGEST_INTEGER:
        raise InputError(say("deck.huge_count"))
    first, second = int(fields[0]), round(fields[1])
    reals = fields[2:]
    wires = structure.wires
    if name in _SHAPES:  # The two integers are the tag and the number of segments.
        if second < 0:
            raise InputError(say("deck.no_segment"))
        check_size(wires.segment_count + second)
        outcomes = [DeckGeometry(Wires.join([wires, each])) for each in _SHAPES[name](first, second or 1, reals)]
        return outcomes if second else [structure, *outcomes]  # NEC-2 leaves out a wire with no segments
    if not len(wires):
        raise InputError(say("deck.no_wire_yet"))
    changed = {"GC": _taper, "GM": _move, "GR": _rotate, "GX": _reflect, "GS": _scale}[name]
    return changed(structure, first, second, reals)


def _taper(structure: DeckGeometry, form: int, _second: int, reals: Fields) -> list[DeckGeometry]:
    """GC changes the last wire."""
    try:
        last = wire_cards.tapered(structure.wires.take(slice(-1, None)), form, reals)
    except InputError as error:
        raise BadTaper(error) from None
    return [DeckGeometry(Wires.join([structure.wires.take(slice(-1)), last]))]


def _move(structure: DeckGeometry, tag_step: int, copies: int, reals: Fields) -> list[DeckGeometry]:
    """GM turns and shifts some segments. With `copies`, they stay, and each copy is moved on from the one before."""
    if copies < 0:
        raise InputError(say("deck.negative_copies"))
    outcomes = []
    for chosen in _moved_segments(structure.wires, reals[6:]):
        check_size(len(chosen) + copies * int(chosen.sum()))
        wires = structure.wires.cut_before(np.flatnonzero(np.diff(chosen)) + 1)
        moving = chosen[np.cumsum(wires.segments) - 1]
        turn, shift_m = rotation(*reals[:3]), np.array(reals[3:6])
        moved = [wires.take(moving).moved(turn, shift_m, tag_step)]
        while len(moved) < copies:
            moved.append(moved[-1].moved(turn, shift_m, tag_step))
        if copies:
            outcomes.append(DeckGeometry(Wires.join([wires, *moved])))
        elif not moving.all():
            outcomes.append(DeckGeometry(_in_place_of(wires, moving, moved[0])))
        else:  # The whole structure keeps its symmetry, except that over a ground it must also stay upright.
            is_tilted = any(reals[:2])
            sections_over_ground = 1 if is_tilted else structure.sections_over_ground
            outcomes.append(DeckGeometry(moved[0], structure.sections, sections_over_ground))
    return outcomes


def _in_place_of(wires: Wires, chosen: Mask, others: Wires) -> Wires:
    """The wires, with each chosen one replaced by the next of `others`."""
    row_of_other = len(wires) + np.cumsum(chosen) - 1
    return Wires.join([wires, others]).take(np.where(chosen, row_of_other, np.arange(len(wires))))


def _moved_segments(wires: Wires, selection: Fields) -> list[Mask]:
    """NEC-2 moves from a tag to the end. 4nec2 writes tags as first.last, and NEC-4 a tag and segment for each end."""
    first_tag = int(selection[0])
    own = wires.segments_of(first_tag)
    tags = np.repeat(wires.tag, wires.segments)
    index = np.arange(len(tags))
    if not len(own):
        raise InputError(say("deck.no_such_tag", tag=first_tag))
    is_first_dot_last = selection[0] != first_tag
    if is_first_dot_last:
        if any(selection[1:]):
            raise NoSuchRange
        last_tag = _last_tag(selection[0], wires.tag)
        # The range may be meant by the tags' values or by their order in the deck.
        ranges = [(tags >= first_tag) & (tags <= last_tag)]
        ranges += [(index >= own[0]) & (index <= end) for end in wires.segments_of(last_tag)[-1:] if end >= own[0]]
        if not ranges[-1].any():
            raise InputError(say("deck.no_such_tag", tag=last_tag))
        return [each for each in ranges if each.any()]
    first_segment, last_tag, last_segment = map(round, selection[1:])
    from_first = own[max(first_segment, 1) - 1 :]
    up_to_last = wires.segments_of(last_tag)[: last_segment or None]
    if not len(from_first) or not len(up_to_last) or up_to_last[-1] < from_first[0] or min(selection) < 0:
        raise NoSuchRange
    return [(index >= from_first[0]) & (index <= up_to_last[-1])]


def _last_tag(first_dot_last: float, tags: Indices) -> int:
    """The three digits after the point or, where no wire has that tag, fewer or more of them."""
    readings = [first_dot_last % 1 * 10**digits for digits in (3, 2, 1, 4)]
    whole = [round(each) for each in readings if abs(each - round(each)) < 1e-6]
    return next((tag for tag in whole if tag in tags and tag >= int(first_dot_last)), round(readings[0]))


def _rotate(structure: DeckGeometry, tag_step: int, times: int, _reals: Fields) -> list[DeckGeometry]:
    """GR repeats the structure evenly round the z axis."""
    if times < 1:
        raise InputError(say("deck.rotation_count"))
    check_size(structure.wires.segment_count * times)
    turned = [structure.wires.moved(rotation(0, 0, 360 * n / times), 0.0, n * tag_step) for n in range(times)]
    return [DeckGeometry(Wires.join(turned), times, times)]


def _reflect(structure: DeckGeometry, tag_step: int, planes: int, _reals: Fields) -> list[DeckGeometry]:
    """GX adds mirror images. The three digits of `planes` ask for one along x, y and z. NEC-2 does z first."""
    wires = structure.wires
    axes = np.flatnonzero([planes // 100, planes // 10 % 10, planes % 10])
    for axis in axes[::-1]:
        check_size(wires.segment_count * 2)
        mirror = np.diag(np.where(np.arange(3) == axis, -1.0, 1.0))
        wires = Wires.join([wires, wires.moved(mirror, 0.0, tag_step)])
        tag_step *= 2
    level_axes = axes[axes < 2]  # A ground breaks the symmetry along z.
    return [DeckGeometry(wires, 2 ** len(axes), 2 ** len(level_axes))]


def _scale(structure: DeckGeometry, first_tag: int, last_tag: int, reals: Fields) -> list[DeckGeometry]:
    """GS scales. xnec2c scales only a range of tags, if one is given. NEC-2 scales everything."""
    wires = structure.wires
    factor = reals[0]
    if factor <= 0:
        raise InputError(say("deck.scale_factor"))
    scaled = replace(wires.moved(np.eye(3) * factor), radius_m=wires.radius_m * factor)
    chosen = (wires.tag >= first_tag) & (wires.tag <= last_tag) & (first_tag > 0)
    in_range = [DeckGeometry(_in_place_of(wires, chosen, scaled.take(chosen)))] if chosen.any() else []
    return [replace(structure, wires=scaled), *in_range]
