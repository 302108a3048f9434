"""Write invented tables with the layout and the size of ANFR's national ones.

Usage: make_anfr.py FOLDER [SUPPORTS]

The default of 110,000 supports gives files of about the published sizes. Three in five stand in towns, whose sizes
follow Zipf's law, and the others are spread over the country.
"""

import math
import random
import sys
from collections import Counter
from contextlib import ExitStack
from pathlib import Path
from typing import TextIO

SUPPORTS = 110_000
TOWNS = 2000
TOWN_SHARE = 0.6
SUPPORTS_PER_KM2 = 15
"""In the middle of a town."""
KM_PER_DEGREE = 111.2
HEADERS = {
    "SUPPORT": "SUP_ID;STA_NM_ANFR;NAT_ID;COR_NB_DG_LAT;COR_NB_MN_LAT;COR_NB_SC_LAT;COR_CD_NS_LAT;COR_NB_DG_LON;"
    "COR_NB_MN_LON;COR_NB_SC_LON;COR_CD_EW_LON;SUP_NM_HAUT;TPO_ID;ADR_LB_LIEU;ADR_LB_ADD1;ADR_LB_ADD2;ADR_LB_ADD3;"
    "ADR_NM_CP;COM_CD_INSEE",
    "STATION": "STA_NM_ANFR;ADM_ID;DEM_NM_COMSIS;DTE_IMPLANTATION;DTE_MODIF;DTE_EN_SERVICE",
    "ANTENNE": "STA_NM_ANFR;AER_ID;TAE_ID;AER_NB_DIMENSION;AER_FG_RAYON;AER_NB_AZIMUT;AER_NB_ALT_BAS;SUP_ID",
    "EMETTEUR": "EMR_ID;EMR_LB_SYSTEME;STA_NM_ANFR;AER_ID;EMR_DT_SERVICE",
    "BANDE": "STA_NM_ANFR;BAN_ID;EMR_ID;BAN_NB_F_DEB;BAN_NB_F_FIN;BAN_FG_UNITE",
}
PANEL_BANDS = {
    "LTE 700": ["708;718;M", "763;773;M"],
    "LTE 800": ["811;821;M", "852;862;M"],
    "GSM 900": ["889,9;898,6;M", "934,9;943,6;M"],
    "UMTS 900": ["889,9;898,6;M", "934,9;943,6;M"],
    "LTE 1800": ["1710;1730;M", "1805;1825;M"],
    "LTE 2100": ["1964,9;1979,7;M", "2154,9;2169,7;M"],
    "LTE 2600": ["2515;2535;M", "2635;2655;M"],
}
BANDS = PANEL_BANDS | {
    "5G NR 3500": ["3710;3800;M"],
    "FH": ["17,7;18,1;G", "18,7;19,1;G"],
    "PMR": ["444,5;447;M"],
    "FM": ["87,5;108;M"],
}
Antenna = tuple[int, str, int | None, list[str]]
"""Its type, size, azimuth and systems."""


def town_centre(rank: int) -> tuple[float, float]:
    """Longitude and latitude. The largest town has the rank 1."""
    rng = random.Random(rank)
    return rng.uniform(-1, 7), rng.uniform(43.5, 50)


def town_shares() -> list[float]:
    total = sum(1 / (rank + 1) for rank in range(1, TOWNS + 1))
    return [1 / (rank + 1) / total for rank in range(1, TOWNS + 1)]


def positions(rng: random.Random, count: int) -> list[tuple[float, float, int]]:
    """Each support's longitude, latitude and commune."""
    found = []
    ranks = Counter(rng.choices(range(1, TOWNS + 1), town_shares(), k=round(count * TOWN_SHARE)))
    for rank, supports in ranks.items():
        lon, lat = town_centre(rank)
        spread_deg = math.sqrt(supports / (2 * math.pi * SUPPORTS_PER_KM2)) / KM_PER_DEGREE
        widening = 1 / math.cos(math.radians(lat))
        found += [(rng.gauss(lon, spread_deg * widening), rng.gauss(lat, spread_deg), rank) for _ in range(supports)]
    while len(found) < count:
        found.append((rng.uniform(-1, 7), rng.uniform(43.5, 50), rng.randrange(TOWNS + 1, 35_000)))
    rng.shuffle(found)
    return found


def station_antennas(rng: random.Random) -> list[Antenna]:
    sort = rng.random()
    turn = rng.randrange(120)
    if sort < 0.02:
        return [(26, "4,3", None, ["FM"])]
    if sort < 0.2:
        return [(18, "1,3", None, ["PMR"])]
    if sort < 0.36:
        return [(17, rng.choice(["0,3", "0,6", "1,2"]), 3 * turn, ["FH"])]
    systems = rng.sample(sorted(PANEL_BANDS), rng.randint(4, 7))
    panels: list[Antenna] = [(16, "2,7", turn + step, systems) for step in (0, 120, 240)]
    active: list[Antenna] = [(79, "0,9", turn + step, ["5G NR 3500"]) for step in (0, 120, 240)]
    return panels + (active if rng.random() < 0.5 else [])


def sexagesimal(degrees: float, sides: str) -> str:
    seconds = round(abs(degrees) * 3600)
    return f"{seconds // 3600};{seconds // 60 % 60};{seconds % 60};{sides[degrees < 0]}"


def write_rows(files: dict[str, TextIO], count: int) -> None:
    rng = random.Random(0)
    last_id: Counter[str] = Counter()

    def new_id(table: str) -> int:
        last_id[table] += 1
        return 10_000_000 + last_id[table]

    for support, (lon, lat, commune) in enumerate(positions(rng, count), 1_000_000):
        top_m = rng.randint(15, 45)
        place = f"{sexagesimal(lat, 'NS')};{sexagesimal(lon, 'EW')};{top_m};32"
        address = f"Château d'eau;{support % 90} rue de l'Église;;;{commune:05};{commune:05}"
        for _ in range(rng.choice([1, 1, 1, 2, 2, 4])):
            station = f"{new_id('STATION'):010}"
            files["SUPPORT"].write(f"{support};{station};23;{place};{address}\n")
            files["STATION"].write(f"{station};{rng.choice([6, 23, 137, 240])};341765;30/04/2004;;21/09/2006\n")
            height = f"{top_m - rng.randint(1, 6)},{rng.randrange(10)}"
            for kind, size, azimuth, systems in station_antennas(rng):
                antenna = new_id("ANTENNE")
                aim = "N;" if azimuth is None else f"D;{azimuth}"
                files["ANTENNE"].write(f"{station};{antenna};{kind};{size};{aim};{height};{support}\n")
                for system in systems:
                    emitter = new_id("EMETTEUR")
                    files["EMETTEUR"].write(f"{emitter};{system};{station};{antenna};22/03/2024\n")
                    files["BANDE"].writelines(
                        f"{station};{new_id('BANDE')};{emitter};{each}\n" for each in BANDS[system]
                    )


def write_tables(folder: Path, count: int = SUPPORTS) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    with ExitStack() as stack:
        paths = {name: folder / f"SUP_{name}.txt" for name in HEADERS}
        files = {name: stack.enter_context(path.open("w", encoding="cp1252")) for name, path in paths.items()}
        for name, file in files.items():
            file.write(HEADERS[name] + "\n")
        write_rows(files, count)


if __name__ == "__main__":
    write_tables(Path(sys.argv[1]), *map(int, sys.argv[2:]))
