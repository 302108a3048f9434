"""The signs: one for the public and one for workers at each site, and why their distances are what they are."""

from dataclasses import dataclass

import numpy as np

from rnimap.common.language import Language
from rnimap.common.notes import WARNINGS
from rnimap.outputs import record, styles
from rnimap.outputs.pages.drawings.paper import shortened
from rnimap.outputs.pages.facts import metres
from rnimap.outputs.pages.report.access_notice import AccessNotices
from rnimap.outputs.pages.report.station_record import dated
from rnimap.physics.limits import Level
from rnimap.study.figures.sign_distances import sign_distances
from rnimap.study.figures.site_figures import site_figures
from rnimap.study.study import Study
from rnimap.version import __version__

WORKERS = "occupational"
_LONGEST_NAME, _LONGEST_DETAIL, _NAMED_SKIPPED = 140, 60, 5
_NOTICEABLE = 1.005
_OUTLINES_DIFFER = 1.05
"""Two outlines of one zone may differ this much. The sign then takes the greater."""


@dataclass(frozen=True)
class Sign:
    level: Level
    distance_m: float
    reasons: list[str]
    """Keys of the phrases that say why it differs from the reach of the zone as drawn."""


def site_signs(study: Study) -> dict[int, list[Sign]]:
    """For each site that is shown. The sign at the main level is always there, and comes first."""
    settings, sites = study.settings, np.flatnonzero(study.shown_sites)
    options = {"any_height": settings.heights, "all_round": settings.directional, "summed": not settings.summed}
    narrowed = [key for key, applies in options.items() if applies]
    signs: dict[int, list[Sign]] = {site: [] for site in sites.tolist()}
    for level in _signed_levels(study):
        found = sign_distances(study.calculation, level, sites)
        drawn_m = site_figures(study, level).reaches_m(sites) if level in settings.levels else found.in_plan_m
        for site, plan_m, space_m, reach_m in zip(signs, found.in_plan_m, found.in_space_m, drawn_m, strict=True):
            signs[site].append(_sign(level, float(plan_m), float(space_m), float(reach_m), narrowed))
    return signs


def _signed_levels(study: Study) -> tuple[Level, ...]:
    settings = study.settings
    return tuple(dict.fromkeys([settings.main_level, *(each for each in settings.levels if each.name == WORKERS)]))


def _sign(level: Level, plan_m: float, space_m: float, reach_m: float, narrowed: list[str]) -> Sign:
    """`narrowed` names what the sign covers, and the zone as drawn leaves out."""
    distance_m = max(plan_m, space_m)
    if reach_m > distance_m * _OUTLINES_DIFFER:
        return Sign(level, distance_m, ["shorter"])
    reasons = narrowed if plan_m > reach_m else []
    if space_m > max(plan_m, reach_m) * (_NOTICEABLE if reasons else 1):
        reasons = [*reasons, "in_space"]
    return Sign(level, max(distance_m, reach_m), ["longer", *reasons])


def sign_html(study: Study, words: Language) -> str:
    inventory, flags, names = study.inventory, study.flags, study.inventory.site_names()
    notices = AccessNotices(study, _signed_levels(study), words)
    pages = []
    for site, signs in site_signs(study).items():
        is_own = inventory.antennas.site_index == site
        about = {
            "name": shortened(names[site], _LONGEST_NAME),
            "id": ""
            if names[site] == inventory.site_ids[site]
            else shortened(inventory.site_ids[site], _LONGEST_DETAIL),
            "warned": bool((flags[is_own] & WARNINGS).any()),
            "assumed": bool(inventory.antennas.assumed[is_own].any()),
            "notice": notices.of(site),
            "public": "" if signs[0].level.name == WORKERS else metres(signs[0].distance_m, words),
        }
        pages += [
            about
            | {
                "is_first": sign is signs[0],
                "for_workers": sign.level.name == WORKERS,
                "level": shortened(words.level(sign.level.name), _LONGEST_DETAIL),
                "distance": metres(sign.distance_m, words),
            }
            for sign in signs
        ]
    return styles.TEMPLATES.get_template("sign.html").render(
        words=words,
        signs=pages,
        limits=shortened(record.limits_title(study, words), _LONGEST_NAME),
        skipped=_skipped(study, words),
        date=dated(words),
        version=__version__,
    )


def _skipped(study: Study, words: Language) -> str:
    labels = list(dict.fromkeys(each.label for each in study.inventory.skipped))
    named = [shortened(each, _LONGEST_DETAIL) for each in labels[:_NAMED_SKIPPED]] + ["…"] * (
        len(labels) > _NAMED_SKIPPED
    )
    return words.say("sign.skipped", count=len(labels), named=", ".join(named)) if labels else ""
