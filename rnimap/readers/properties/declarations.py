"""Every input property, declared once.

A declaration is enough for a property to be read and checked, and to serve `--column`. One among `_OF_ANTENNAS` also
serves `--default`, is written to the `elements` layer, and appears in popups if it has a phrase under `[antenna]`.
The code that uses it finds it in the field of `Antennas` that has its name.
"""

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field, replace

from rnimap.common.quantities import UNITS


@dataclass(frozen=True)
class Property:
    name: str
    """The documented spelling, which also gives the unit of the value once it is read."""
    kind: str
    """A dimension of `UNITS`, or else "text", "choice", "path" or "band"."""
    aliases: str
    """Its names without a unit, separated by spaces. Case, accents and punctuation do not matter."""
    bare_unit: str | None = ""
    """The unit of a number that names none. None refuses such a number."""
    lowest: float = 0.0
    highest: float = 0.0
    _: KW_ONLY
    foreign_aliases: str = ""
    """What other tools call it. Such a column was not written for rnimap: see `Meaning.tolerant`."""
    is_common_word: bool = False
    """Its names may also be those of a user's own column, so they too are tolerant."""
    short_name: str | None = None
    """For Shapefiles, whose names have ten characters at most."""
    choices: Mapping[str, str] = field(default_factory=dict, hash=False)
    """The values that it knows, each with its synonyms."""
    high_column: str | None = None
    """For a property that may be a range, the field of `Antennas` that takes the upper end."""

    @property
    def is_quantity(self) -> bool:
        return self.kind in UNITS


_LEAST_W, _MOST_W, _MOST_HEIGHT_M = 1e-12, 1e13, 20_000.0
"""The bounds in this module are far wider than anything real. They only keep the arithmetic finite."""

# fmt: off
_OF_ANTENNAS = (
    Property("power_w", "power", "power puissance tx_power pwr", "w", _LEAST_W, _MOST_W),
    Property("eirp_w", "power", "eirp pire", "w", _LEAST_W, _MOST_W),
    Property("erp_w", "power", "erp par", "w", _LEAST_W, _MOST_W),
    Property("gain_ratio", "gain", "gain antenna_gain gain_antenne", None, 1e-6, 1e9),
    Property("frequency_mhz", "frequency", "frequency frequence freq frequencies frequences", "mhz",
             short_name="freq_mhz"),
    Property("k", "number", "k reflection_factor facteur_de_reflexion", "", 1, 100),
    Property("loss_db", "loss", "loss losses perte pertes line_loss cable_loss", "db", 0, 100),
    Property("duty", "share", "duty duty_cycle rapport_cyclique", "", 0, 1),
    Property("size_m", "length", "size dimension taille", "m", 0, 1e5),
    Property("transmitter", "text", "transmitter emetteur", short_name="tx_id"),
    Property("azimuth_deg", "angle", "azimuth azimut", "deg", -360, 360, short_name="azim_deg"),
    Property("tilt_deg", "angle", "tilt inclinaison", "deg", -90, 90, high_column="tilt_high_deg",
             foreign_aliases="downtilt m_tilt m_downtilt mdt mech_tilt mech_downtilt mechanical_tilt "
             "mechanical_downtilt antenna_tilt tilt_m tilt_mechanical tilt_meca tilt_mecanique downtilt_mecanique "
             "inclinaison_mecanique"),
    Property("beamwidth_deg", "angle", "beamwidth ouverture horizontal_beamwidth", "deg", 0.01, 360,
             short_name="h_beam_deg",
             foreign_aliases="hbw h_beamwidth hor_beamwidth horiz_beamwidth beamwidth_h beamwidth_horizontal h_hpbw "
             "hpbw_h azimuth_beamwidth az_beamwidth ouverture_h ouverture_horizontale"),
    Property("vertical_beamwidth_deg", "angle", "vertical_beamwidth ouverture_verticale", "deg", 0.01, 360,
             short_name="v_beam_deg",
             foreign_aliases="vbw v_beamwidth ver_beamwidth vert_beamwidth beamwidth_v beamwidth_vertical v_hpbw "
             "hpbw_v elevation_beamwidth el_beamwidth ouverture_v"),
    Property("pattern", "path", "pattern diagramme"),
    Property("guy_bonding", "choice", "guy_bonding liaison_des_haubans", short_name="guy_bond",
             choices={"insulated": "isole isoles", "bonded": "relie relies"}),
    Property("loss_ohm", "number", "loss_ohm pertes_ohm", "", 0, 1e6),
    Property("soil", "choice", "soil",
             choices={"perfect": "parfait", "poor": "mauvais", "average": "moyen", "good": "bon", "sea": "mer"}),
    Property("antenna_kind", "text", "antenna_kind", is_common_word=True, short_name="ant_kind",
             foreign_aliases="antenna_type type_d_antenne type_antenne",
             choices={
                 "panel": "panneau sector secteur sectoriel sectorielle flat_panel sector_panel",
                 "dish": "parabole parabolic parabolique parabola parabolic_dish parabolic_reflector microwave_dish "
                 "satellite_dish",
                 "small": "petite petit electrically_small small_loop magnetic_loop mag_loop boucle_magnetique "
                 "cadre_magnetique petite_boucle short_whip fouet_court",
             }),
    Property("electrical_tilt_deg", "angle", "electrical_tilt", "deg", -90, 90, is_common_word=True,
             short_name="e_tilt_deg", high_column="electrical_tilt_high_deg",
             foreign_aliases="e_tilt e_downtilt edt el_tilt elec_tilt elect_tilt elec_downtilt electric_tilt "
             "electrical_downtilt additional_electrical_downtilt remote_electrical_tilt ret_tilt tilt_e tilt_elec "
             "tilt_electrical tilt_electrique downtilt_electrique inclinaison_electrique"),
    Property("steering_deg", "angle", "steering", "deg", 0, 180, is_common_word=True, short_name="steer_deg",
             foreign_aliases="beam_steering steering_range steering_angle balayage depointage"),
    Property("pattern_angles", "choice", "pattern_angles", short_name="pat_angles",
             choices={"clockwise": "horaire", "counterclockwise": "anticlockwise antihoraire trigonometrique"}),
    Property("feeder", "text", "feeder", is_common_word=True),
    Property("feeder_m", "length", "", "m", 0, 1e4, foreign_aliases="feeder feeder_length"),
    Property("band", "band", "band bande bands bandes", is_common_word=True,
             foreign_aliases="banda frequency_band freq_band bande_de_frequence bande_de_frequences "
             "bandes_de_frequences bande_frequence frequenzband"),
    Property("system", "text", "system systeme emr_lb_systeme", is_common_word=True,
             foreign_aliases="technology technologie"),
)
"""One value serves a whole antenna, on whichever of its features it stands. The `elements` layer keeps this order."""

_OF_FEATURES = (
    Property("site", "text", "site site_id id_site nom_du_site site_name"),
    Property("antenna", "text", "antenna antenne antenna_id id_antenne"),
    Property("name", "text", "name nom label libelle"),
    Property("role", "choice", "role",
             choices={
                 "radiator": "antenna antenne radiateur wire fil brin element_rayonnant",
                 "mast": "mat tower pylone",
                 "guy": "hauban haubans guys guy_wire",
                 "radial": "radials radian radiale",
             }),
    Property("radiating", "choice", "radiating rayonnant rayonne",
             choices={"true": "1 yes y t vrai oui o", "false": "0 no n f faux non"}),
    Property("height_m", "length", "height hauteur hauteur_sol height_agl", "m", 0, _MOST_HEIGHT_M,
             foreign_aliases="antenna_height ant_height antenna_height_agl ant_ht hauteur_antenne hauteur_d_antenne "
             "hauteur_de_l_antenne hba"),
    Property("base_height_m", "length", "base_height hauteur_de_base hauteur_base", "m", 0, _MOST_HEIGHT_M,
             short_name="base_h_m"),
    Property("ground_elevation_m", "length", "ground_elevation altitude_du_sol altitude_sol", "m", -500, 9e3,
             short_name="ground_m"),
    Property("site_ground_m", "length", "site_ground", "m", -500, 9e3, short_name="site_gnd_m"),
    Property("guy_count", "number", "guy_count nombre_de_haubans nb_haubans haubans", "", 0, 1000),
    Property("guy_radius_m", "length", "guy_radius rayon_des_haubans rayon_haubans", "m", 0, 1e4),
    Property("guy_azimuth_deg", "angle", "guy_azimuth azimut_des_haubans azimut_haubans", "deg", -360, 360),
    Property("guy_height_m", "length", "guy_height hauteur_des_haubans hauteur_haubans", "m", 0, _MOST_HEIGHT_M),
    Property("guy_anchor_height_m", "length", "guy_anchor_height hauteur_des_ancrages", "m", 0, _MOST_HEIGHT_M,
             is_common_word=True),
    Property("nec_model", "path", "nec_model modele_nec"),
    Property("feed", "choice", "feed point_d_alimentation",
             choices={"base": "pied", "center": "centre", "end": "extremite bout"}),
    Property("diameter_m", "length", "diameter diametre", "m", 1e-5, 100),
    Property("assumed", "text", "assumed"),
)
"""Each feature has its own."""

_OF_BROADCASTERS = tuple(
    Property(f"{stem}_w", "power", stem, None, _LEAST_W, _MOST_W, is_common_word=True)
    for stem in ("erp_h", "erp_v", "eirp_h", "eirp_v", "emrp")
)
"""The power of one polarisation, or against a short monopole. They become an `eirp_w` as soon as they are read."""

PROPERTIES = {each.name: each for each in (*_OF_FEATURES, *_OF_ANTENNAS, *_OF_BROADCASTERS)}

_OF_PLACES = (
    PROPERTIES["name"],
    replace(PROPERTIES["height_m"], foreign_aliases="building_height hauteur_batiment hauteur_du_batiment"),
    PROPERTIES["base_height_m"],
    PROPERTIES["ground_elevation_m"],
    Property("storeys", "number", "", "", 0, 200,
             foreign_aliases="storeys storey stories building_levels levels floors floor num_floors number_of_floors "
             "number_of_storeys etages etage nb_etages nb_etage nombre_d_etages niveaux nb_niveaux nombre_de_niveaux"),
    Property("measured_v_m", "field", "", "v/m", 0, 1e6,
             foreign_aliases="measured measured_field measurement mesure champ_mesure valeur_mesuree"),
)

_OF_POSITIONS = (
    Property("latitude", "angle", "latitude lat y northing", "deg"),
    Property("longitude", "angle", "longitude lon long lng x easting", "deg"),
    Property("wkt", "text", "wkt geometry geom the_geom geometrie wkt_geom"),
    Property("lat_lon", "text", "lat_lon lat_long lat_lng latitude_longitude geo_point_2d geo_point"),
    Property("lon_lat", "text", "lon_lat long_lat lng_lat longitude_latitude xy coordonnees_xy"),
    Property("coordinates", "text", "coordinates coordonnees coordonnees_gps coordonnees_geo coordonnees_geographiques "
             "coordinate coords coord koordinaten coordenadas coordinaten gps gps_coordinates geolocation "
             "geolocalisation position position_gps location localisation"),
)
"""The columns of a sheet that become its geometry."""
# fmt: on

PLACE_PROPERTIES = {each.name: each for each in _OF_PLACES}
POSITIONS = {each.name: each for each in _OF_POSITIONS}
ANTENNA_PROPERTIES = tuple(each.name for each in _OF_ANTENNAS)
POWERS = tuple(each.name for each in _OF_ANTENNAS if each.kind == "power")
BROADCAST_POWERS = tuple(each.name for each in _OF_BROADCASTERS)
RANGES = {each.name: each.high_column for each in _OF_ANTENNAS if each.high_column}
SHAPEFILE_NAMES = {each.name: each.short_name for each in PROPERTIES.values() if each.short_name}
ANTENNA_KINDS = PROPERTIES["antenna_kind"].choices
