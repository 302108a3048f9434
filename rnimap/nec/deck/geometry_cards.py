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
    if max(map(abs, fields[:2])) > 2**31 - 1:
        raise InputError(say("deck.huge_count"))
    first, second, reals, wires = int(fields[0]), round(fields[1]), fields[2:], structure.wires
    if name in _SHAPES:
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
    try:
        last = wire_cards.tapered(structure.wires.take(slice(-1, None)), form, reals)
    except InputError as error:
        raise BadTaper(error) from None
    return [DeckGeometry(Wires.join([structure.wires.take(slice(-1)), last]))]


def _move(structure: DeckGeometry, tag_step: int, copies: int, reals: Fields) -> list[DeckGeometry]:
    if copies < 0:
        raise InputError(say("deck.negative_copies"))
    outcomes = []
    for chosen in _moved_segments(structure.wires, reals[6:]):
        check_size(len(chosen) + copies * int(chosen.sum()))
        wires = structure.wires.cut_before(np.flatnonzero(np.diff(chosen)) + 1)
        moving = chosen[np.cumsum(wires.segments) - 1]
        pieces = [wires.take(moving)]
        for _ in range(copies or 1):
            pieces.append(pieces[-1].moved(rotation(*reals[:3]), np.array(reals[3:6]), tag_step))
        if copies or not moving.all():
            wires = Wires.join([wires, *pieces[1:]]) if copies else _in_place_of(wires, moving, pieces[1])
            outcomes.append(DeckGeometry(wires))
        else:
            upright = structure.sections_over_ground if not any(reals[:2]) else 1
            outcomes.append(DeckGeometry(pieces[1], structure.sections, upright))
    return outcomes


def _in_place_of(wires: Wires, chosen: Mask, others: Wires) -> Wires:
    return Wires.join([wires, others]).take(np.where(chosen, len(wires) + np.cumsum(chosen) - 1, np.arange(len(wires))))


def _moved_segments(wires: Wires, selection: Fields) -> list[Mask]:
    """NEC-2 moves from a tag to the end. 4nec2 writes tags as first.last, and NEC-4 a tag and segment for each end."""
    first_tag, tags = int(selection[0]), np.repeat(wires.tag, wires.segments)
    own, index = wires.segments_of(first_tag), np.arange(len(tags))
    if not len(own):
        raise InputError(say("deck.no_such_tag", tag=first_tag))
    if selection[0] != first_tag:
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
    from_first, up_to_last = own[max(first_segment, 1) - 1 :], wires.segments_of(last_tag)[: last_segment or None]
    if not len(from_first) or not len(up_to_last) or up_to_last[-1] < from_first[0] or min(selection) < 0:
        raise NoSuchRange
    return [(index >= from_first[0]) & (index <= up_to_last[-1])]


def _last_tag(first_dot_last: float, tags: Indices) -> int:
    """The three digits after the point or, where no wire has that tag, fewer or more of them."""
    readings = [first_dot_last % 1 * 10**digits for digits in (3, 2, 1, 4)]
    whole = [round(each) for each in readings if abs(each - round(each)) < 1e-6]
    return next((tag for tag in whole if tag in tags and tag >= int(first_dot_last)), round(readings[0]))


def _rotate(structure: DeckGeometry, tag_step: int, times: int, _reals: Fields) -> list[DeckGeometry]:
    if times < 1:
        raise InputError(say("deck.rotation_count"))
    check_size(structure.wires.segment_count * times)
    turned = [structure.wires.moved(rotation(0, 0, 360 * n / times), 0.0, n * tag_step) for n in range(times)]
    return [DeckGeometry(Wires.join(turned), times, times)]


def _reflect(structure: DeckGeometry, tag_step: int, planes: int, _reals: Fields) -> list[DeckGeometry]:
    wires, along = structure.wires, [planes // 100 != 0, planes // 10 % 10 != 0, planes % 10 != 0]
    for axis in np.flatnonzero(along)[::-1]:
        check_size(wires.segment_count * 2)
        mirror = np.diag(np.where(np.arange(3) == axis, -1.0, 1.0))
        wires, tag_step = Wires.join([wires, wires.moved(mirror, 0.0, tag_step)]), 2 * tag_step
    return [DeckGeometry(wires, 2 ** sum(along), 2 ** sum(along[:2]))]


def _scale(structure: DeckGeometry, first_tag: int, last_tag: int, reals: Fields) -> list[DeckGeometry]:
    """xnec2c scales only a range of tags, if one is given. NEC-2 scales everything."""
    wires, factor = structure.wires, reals[0]
    if factor <= 0:
        raise InputError(say("deck.scale_factor"))
    scaled = replace(wires.moved(np.eye(3) * factor), radius_m=wires.radius_m * factor)
    chosen = (wires.tag >= first_tag) & (wires.tag <= last_tag) & (first_tag > 0)
    in_range = [DeckGeometry(_in_place_of(wires, chosen, scaled.take(chosen)))] if chosen.any() else []
    return [replace(structure, wires=scaled), *in_range]
