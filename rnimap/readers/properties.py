"""The input properties, and the many ways in which a column may name one."""

import difflib
import re
from dataclasses import dataclass, replace
from functools import cache

from rnimap.common.quantities import UNITS, plain, unit_named
from rnimap.readers.vocabulary import PLACE_HEADERS, USUAL_HEADERS


@dataclass(frozen=True)
class Property:
    """`name` is the documented spelling, which also gives the unit of the value once it is read."""

    name: str
    kind: str
    aliases: str
    bare_unit: str | None = ""
    lowest: float = 0.0
    highest: float = 0.0

    @property
    def is_quantity(self) -> bool:
        return self.kind in UNITS


_MOST_W, _MOST_HEIGHT_M = 1e13, 20_000.0
PROPERTIES = {
    each.name: each
    for each in (
        Property("site", "text", "site site_id id_site nom_du_site site_name"),
        Property("antenna", "text", "antenna antenne antenna_id id_antenne"),
        Property("name", "text", "name nom label libelle"),
        Property("role", "choice", "role"),
        Property("radiating", "choice", "radiating rayonnant rayonne"),
        Property("power_w", "power", "power puissance tx_power pwr", "w", 1e-12, _MOST_W),
        Property("eirp_w", "power", "eirp pire", "w", 1e-12, _MOST_W),
        Property("erp_w", "power", "erp par", "w", 1e-12, _MOST_W),
        Property("gain_ratio", "gain", "gain antenna_gain gain_antenne", None, 1e-6, 1e9),
        Property("frequency_mhz", "frequency", "frequency frequence freq frequencies frequences", "mhz"),
        Property("band", "band", "band bande bands bandes"),
        Property("k", "number", "k reflection_factor facteur_de_reflexion", "", 1, 100),
        Property("loss_db", "loss", "loss losses perte pertes line_loss cable_loss", "db", 0, 100),
        Property("duty", "share", "duty duty_cycle rapport_cyclique", "", 0, 1),
        Property("antenna_kind", "text", "antenna_kind"),
        Property("size_m", "length", "size dimension taille", "m", 0, 1e5),
        Property("height_m", "length", "height hauteur hauteur_sol height_agl", "m", 0, _MOST_HEIGHT_M),
        Property("base_height_m", "length", "base_height hauteur_de_base hauteur_base", "m", 0, _MOST_HEIGHT_M),
        Property("ground_elevation_m", "length", "ground_elevation altitude_du_sol altitude_sol", "m", -500, 9e3),
        Property("site_ground_m", "length", "site_ground", "m", -500, 9e3),
        Property("guy_count", "number", "guy_count nombre_de_haubans nb_haubans haubans", "", 0, 1000),
        Property("guy_radius_m", "length", "guy_radius rayon_des_haubans rayon_haubans", "m", 0, 1e4),
        Property("guy_azimuth_deg", "angle", "guy_azimuth azimut_des_haubans azimut_haubans", "deg", -360, 360),
        Property("guy_height_m", "length", "guy_height hauteur_des_haubans hauteur_haubans", "m", 0, 2e4),
        Property("guy_anchor_height_m", "length", "guy_anchor_height hauteur_des_ancrages", "m", 0, 2e4),
        Property("transmitter", "text", "transmitter emetteur"),
        Property("azimuth_deg", "angle", "azimuth azimut", "deg", -360, 360),
        Property("tilt_deg", "angle", "tilt inclinaison", "deg", -90, 90),
        Property("electrical_tilt_deg", "angle", "electrical_tilt", "deg", -90, 90),
        Property("steering_deg", "angle", "steering", "deg", 0, 180),
        Property("beamwidth_deg", "angle", "beamwidth ouverture horizontal_beamwidth", "deg", 0.01, 360),
        Property("vertical_beamwidth_deg", "angle", "vertical_beamwidth ouverture_verticale", "deg", 0.01, 360),
        Property("pattern", "path", "pattern diagramme"),
        Property("nec_model", "path", "nec_model modele_nec"),
        Property("feed", "choice", "feed point_d_alimentation"),
        Property("diameter_m", "length", "diameter diametre", "m", 1e-5, 100),
        Property("guy_bonding", "choice", "guy_bonding liaison_des_haubans"),
        Property("loss_ohm", "number", "loss_ohm pertes_ohm", "", 0, 1e6),
        Property("soil", "choice", "soil"),
        Property("assumed", "text", "assumed"),
    )
}
PLACE_PROPERTIES = {name: PROPERTIES[name] for name in ("name", "height_m", "base_height_m", "ground_elevation_m")} | {
    "storeys": Property("storeys", "number", "", "", 0, 200)
}
POSITIONS = {
    each.name: each
    for each in (
        Property("latitude", "angle", "latitude lat y northing", "deg"),
        Property("longitude", "angle", "longitude lon long lng x easting", "deg"),
        Property("wkt", "text", "wkt geometry geom the_geom geometrie wkt_geom"),
    )
}
POWERS = ("power_w", "eirp_w", "erp_w")
ANTENNA_PROPERTIES = (
    *POWERS, "gain_ratio", "frequency_mhz", "k", "loss_db", "duty", "size_m", "transmitter", "azimuth_deg",
    "tilt_deg", "beamwidth_deg", "vertical_beamwidth_deg", "pattern", "guy_bonding", "loss_ohm", "soil",
    "antenna_kind", "electrical_tilt_deg", "steering_deg", "band",
)  # fmt: skip
RANGES = {"tilt_deg": "tilt_high_deg", "electrical_tilt_deg": "electrical_tilt_high_deg"}
"""Properties that may be a range, and the column of `Antennas` that takes its upper end."""

_COMMON_WORDS = ("antenna_kind", "electrical_tilt_deg", "steering_deg", "band", "guy_anchor_height_m")
"""Under any spelling but the documented one, these too may be the user's own columns."""

ANTENNA_KINDS = {
    "panel": "panneau sector secteur sectoriel sectorielle flat_panel sector_panel",
    "dish": "parabole parabolic parabolique parabola parabolic_dish parabolic_reflector microwave_dish satellite_dish",
    "small": "petite petit electrically_small small_loop magnetic_loop mag_loop boucle_magnetique cadre_magnetique "
    "petite_boucle short_whip fouet_court",
}
CHOICES = {
    "role": {
        "radiator": "antenna antenne radiateur wire fil brin element_rayonnant",
        "mast": "mat tower pylone",
        "guy": "hauban haubans guys guy_wire",
        "radial": "radials radian radiale",
    },
    "radiating": {"true": "1 yes y t vrai oui o", "false": "0 no n f faux non"},
    "feed": {"base": "pied", "center": "centre", "end": "extremite bout"},
    "guy_bonding": {"insulated": "isole isoles", "bonded": "relie relies"},
    "soil": {"perfect": "parfait", "poor": "mauvais", "average": "moyen", "good": "bon", "sea": "mer"},
}

SHAPEFILE_NAMES = {
    "frequency_mhz": "freq_mhz", "base_height_m": "base_h_m", "ground_elevation_m": "ground_m",
    "site_ground_m": "site_gnd_m",
    "transmitter": "tx_id", "azimuth_deg": "azim_deg", "beamwidth_deg": "h_beam_deg",
    "vertical_beamwidth_deg": "v_beam_deg", "guy_bonding": "guy_bond", "antenna_kind": "ant_kind",
    "electrical_tilt_deg": "e_tilt_deg", "steering_deg": "steer_deg",
}  # fmt: skip
"""The names that rnimap writes where ten characters is the limit."""

_TELLING_WORDS = {
    "gain_ratio": {"gain", "dbi", "dbd"},
    "power_w": {"power", "puissance"},
    "eirp_w": {"eirp", "pire"},
    "erp_w": {"erp"},
}
_SIMILARITY = 0.84


@dataclass(frozen=True)
class Meaning:
    property: Property
    unit: str | None
    """None when the name gives none."""
    rank: int = 0
    """Among several names for one text property, the lowest rank is used."""
    tolerant: bool = False
    """The column may be the user's own. It is kept in the outputs, and what it holds never refuses the file."""


def squashed(text: str) -> str:
    return re.sub("[^A-Za-z0-9%]", "", plain(text))


def _unit_in(ending: str, dimension: str, whole_name: str) -> str | None:
    for word in (ending, re.sub("(?i)^(en|in)", "", ending)):
        # In a database name such as POWER_MW, the MW may have been mW.
        unit = unit_named(word.lower() if re.fullmatch("[A-Z0-9_]+", whole_name.strip()) else word)
        if word and (unit in UNITS[dimension] or (unit, dimension) == ("mw", "power")):
            return unit
    return None


def _match(header: str, candidates: dict[str, Property]) -> Meaning | None:
    key = squashed(header)
    for each in candidates.values():
        for rank, alias in enumerate(each.aliases.replace("_", "").split()):
            if key.lower() == alias:
                return Meaning(each, None, rank)
            if each.is_quantity and key.lower().startswith(alias):
                unit = _unit_in(key[len(alias) :], each.kind, header)
                if unit:
                    return Meaning(each, unit, rank)
    return None


@cache
def meaning_of(header: str) -> Meaning | None:
    """The property that a column holds, or None for any other column."""
    lower = header.strip().lower()
    if lower in ("size", "dimension", "taille"):  # too common to claim without a unit
        return None
    if found := _match(header, PROPERTIES) or _shortened(lower):
        name = found.property.name
        return replace(found, tolerant=name in _COMMON_WORDS and (lower != name or not found.property.is_quantity))
    return _usual_meaning(header, USUAL_HEADERS, PROPERTIES)


def place_meaning_of(header: str) -> Meaning | None:
    """As `meaning_of`, in a file of places."""
    found = meaning_of(header)
    if found and found.property.name in PLACE_PROPERTIES and not found.tolerant:
        return replace(found, tolerant=found.property.name == "ground_elevation_m")
    return _usual_meaning(header, PLACE_HEADERS, PLACE_PROPERTIES)


def _usual_meaning(header: str, usual: dict[str, str], properties: dict[str, Property]) -> Meaning | None:
    found = _match(header, {name: replace(properties[name], aliases=aliases) for name, aliases in usual.items()})
    return found and Meaning(properties[found.property.name], found.unit, found.rank + 1, tolerant=True)


def _shortened(header: str) -> Meaning | None:
    for name in PROPERTIES:
        if header == SHAPEFILE_NAMES.get(name) or (len(header) == 10 and name.startswith(header)):
            return _match(name, PROPERTIES)
    return None


def antenna_kind(text: str) -> str:
    """One of ANTENNA_KINDS if the text names it, and else the text itself."""
    word = re.sub("^antenn[ae]|antenn[ae]$", "", squashed(text).lower())
    named = (kind for kind, synonyms in ANTENNA_KINDS.items() if word in (kind, *synonyms.replace("_", "").split()))
    return next(named, text)


def position_of(header: str) -> Meaning | None:
    return _match(re.sub(r"(?i)[ _(\[]*(wgs ?_?84|dd|dms|decimal|\(m\))[)\]]?\s*$", "", header), POSITIONS)


def unit_ending(header: str, dimension: str) -> str | None:
    """The unit in the last word of any column's name."""
    words = re.findall("[A-Za-z]+", plain(header))
    return _unit_in(words[-1], dimension, header) if len(words) > 1 and dimension in UNITS else None


@cache
def likely_meant(header: str) -> tuple[Property, str] | None:
    """For an unknown column that resembles a numeric property: that property, and a spelling to suggest."""
    key, words = squashed(header).lower(), set(re.findall("[a-z]+", plain(header).lower()))
    scored = []
    for each in (each for each in PROPERTIES.values() if each.name not in _COMMON_WORDS):
        units = [unit for unit in UNITS.get(each.kind, ()) if unit.isalpha()]
        for alias in each.aliases.split() if each.is_quantity and each.name != "size_m" else ():
            for spelling in (alias, *(f"{alias}_{unit}" for unit in units)) if len(alias) > 2 else ():
                target = spelling.replace("_", "")
                swapped = len(key) > 3 and key[0] == target[0] and sorted(key) == sorted(target)
                if abs(len(key) - len(target)) <= 2 and len(key) > 3:
                    score = 0.99 if swapped else difflib.SequenceMatcher(None, key, target).ratio()
                    scored.append((score, spelling, each))
    score, spelling, closest = max(scored, key=lambda entry: entry[0], default=(0.0, "", None))
    if closest and score >= _SIMILARITY and "weight" not in words:
        return closest, "gain_dbi" if spelling == "gain" else spelling
    for name, telling in _TELLING_WORDS.items():
        if words & telling and "rx" not in words:
            return PROPERTIES[name], name.replace("ratio", "dbd" if "dbd" in words else "dbi")
    return None
