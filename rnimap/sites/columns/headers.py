"""What the name of an unknown column suggests, in any of several languages. This only ever informs hints."""

import re

from rnimap.common.quantities import UNITS, plain, unit_named
from rnimap.readers.properties import POWERS, PROPERTIES

UNRELATED = "unrelated"
"""The subject of a column that plainly holds none of rnimap's quantities."""

_SUBJECTS = {
    "beamwidth_deg": "beamw hpbw halfpower ouverture apertura abertura meiapotencia mediapotencia halbwert "
    "offnungswinkel bundelbreedte",
    "loss_db": "loss perte perda perdida perdita verlust dampfung attenua atenua demping",
    "eirp_w": "eirp pire isotrop эиим",
    "erp_w": "erp par pra emrp radiated rayonne radiada irradia strahlungsleistung эим",
    "gain_ratio": "gain gewinn ganho ganancia guany guadagno zysk zisk winst vahvistus forstarkning forsterkning "
    "kazanc nyereseg castig dobitak κερδος усилен підсилен 增益 利得 이득",
    "power_w": "power pwr puissance potencia potenza leistung vermogen moc vykon teho effekt guc putere snaga "
    "teljesitmeny ισχυς мощност потужн 功率 電力 出力 출력",
    "tilt_deg": "tilt inclina neigung absenk elevationangle anguloelevac angulodeelevac pochyl sklon kallistus "
    "наклон 倾角 チルト",
    "height_m": "height ht hgt agl hauteur altura alcada altezza hohe hoehe hoogte wysok vyska korkeus hojd hoyde "
    "yukseklik inaltime magassag υψος высота висота 高度 挂高 地上高 높이",
    "frequency_mhz": "freq frecuen frekven czestot taajuus частот 频率 周波数",
    "azimuth_deg": "azim azymut az bearing heading dir direction direccion direcao richtung rumbo orientation азимут",
}
"""In order of precedence: a "half power angle" and a "radiated power" are no transmitter's power."""
_SUBJECT_BY_UNIT = {"gain_ratio": "dbi dbd", "power_w": "watt kw dbm dbw", "frequency_mhz": "hz khz mhz ghz"}
_RECEIVING = "rx receiv recep recev empfang uplink sensitivity"
_NOT_QUANTITIES = (
    "id fid gid objectid no nr nb num numero number nummer code codigo ref index count year annee ano jahr date "
    "postal zip insee licen channel ch canal kanal pci tac lac cell sector secteur lat lon latitude longitude x y z "
    "area length distance bandwidth bw weight price altitude elevation haat amsl frentecosta fronttoback"
)
_LOOKALIKES = {
    "power_w": "supply consum consomm factor class density densite angle angulo reflect reverse",
    "height_m": "site structure tower mast support pylon building terrain sea amsl asl msl haat effective eff",
}
_QUALIFIERS = "min mini minimum avg average mean moyen per pilot cpich epre rs offset delta lna amplif diversity plane"
_UNIT_WORDS = re.compile(r"unit[aesy]{0,2}|uom|unidade?s?|einheit|eenheid|jednostka|jednotka|enhet|yksikko")
_SHORT_WORD = 3


def words_of(header: str) -> list[str]:
    """ "FreqTxMHz (2)" gives freq, tx and mhz."""
    units_apart = re.sub(r"(dB[imdW]|[kMG]Hz|kW)(?![a-z])", lambda unit: f" {unit[0].lower()} ", plain(header))
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})", " ", units_apart)
    return re.findall(r"[^\W\d_]+", spaced.lower())


def _mentions(header: str, stems: str) -> bool:
    """Short stems must be whole words. The others may lie within one, as in German."""
    words = words_of(header)
    joined = "".join(words)
    return any(
        stem in words if len(stem) <= _SHORT_WORD and stem.isascii() else stem in joined
        for stem in plain(stems).split()
    )


def subject_of(header: str, resembled: str | None = None) -> str | None:
    """The property that the whole name points to, UNRELATED, or None if it tells nothing.

    `resembled` is a property of which the name may be a misspelling.
    """
    if _mentions(header, _RECEIVING) and not _mentions(header, "tx"):
        return UNRELATED
    named = (name for name, stems in _SUBJECTS.items() if _mentions(header, stems))
    by_unit = (name for name, stems in _SUBJECT_BY_UNIT.items() if _mentions(header, stems))
    subject = next(named, None)
    if resembled and (subject is None or resembled not in _SUBJECTS):
        subject = resembled
    subject = subject or next(by_unit, None)
    if subject is None:
        return UNRELATED if _mentions(header, _NOT_QUANTITIES) else None
    if _mentions(header, _LOOKALIKES.get(subject, "")):
        return UNRELATED
    if subject in POWERS and _mentions(header, _SUBJECTS["azimuth_deg"]) and not unit_in(header, "power"):
        return "azimuth_deg"
    if subject == "beamwidth_deg" and _mentions(header, "v ver vrt vert el elev"):
        return "vertical_beamwidth_deg"
    if subject == "tilt_deg" and _mentions(header, "e el ret elec elek eletr elettr электр 电"):
        return "electrical_tilt_deg"
    return subject


def is_doubtful(header: str, subject: str | None) -> bool:
    """Whether the column may hold a mean, a minimum, a part, or the direction of what it names."""
    bearings = _SUBJECTS["azimuth_deg"] if subject == "gain_ratio" and not unit_in(header, "gain") else ""
    planes = "e" if subject == "beamwidth_deg" else ""
    return _mentions(header, f"{_QUALIFIERS} {bearings} {planes}")


def unit_in(header: str, dimension: str) -> str | None:
    """The unit that any later word of the name gives. Megawatts and milliwatts differ only by their case."""
    if dimension == "power" and (found := re.search(r"(?<![A-Z])(mW|MW)(?![A-Za-z])", header)) and not header.isupper():
        return unit_named(found[0])
    units = (unit_named(word) for word in reversed(words_of(header)[1:]) if word not in ("in", "o", "x"))
    return next((unit for unit in units if unit in UNITS.get(dimension, ())), None)


def spelling_for(header: str, name: str) -> str:
    """The name to give to --column. It claims no unit for a power or frequency whose header gives none."""
    each = PROPERTIES[name]
    stem, unit = each.aliases.split()[0], unit_in(header, each.kind)
    if unit and unit.isalpha():
        return f"{stem}_{unit}"
    return stem if each.kind in ("power", "frequency") else name.replace("gain_ratio", "gain_dbi")


def without_unit_word(header: str) -> list[str] | None:
    """For a header such as "Unité de puissance" or "PowerUnit", its other words. None for any other."""
    words = [re.sub("(?<=.)s?einheit$", " einheit", word) for word in words_of(header)]
    words = " ".join(words).split()
    others = [word for word in words if not _UNIT_WORDS.fullmatch(word)]
    return [word for word in others if word not in ("de", "of", "la", "di")] if len(others) < len(words) else None
