"""Compare the bound and the likely range with fields that were measured.

    python benchmarks/measurements.py FOLDER [--plot docs/likely.png]

FOLDER holds two files. `emitters.csv` is a register with no powers: site, antenna, system, lat, lon, azimuth_deg and
height_m, with the first_quarter and last_quarter in which each emitter was in service. `measured.csv` has name, lat,
lon, base_height_m, height_m, quarter, measured_v_m and greatest_v_m. For a probe, these last two are the median and
the greatest of its readings. Quarters are dates, such as 2022-09-30.
"""

import argparse
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd

import rnimap
from rnimap.study.likely.outlook import HIGH_OVER_LOW

THRESHOLD_V_M = 6.0
PLOTTED_V_M = (0.1, 20.0)
CREDIT = "Measurements and emitters: ANFR (Agence nationale des fréquences), 2021 and 2022, Licence Ouverte."


def as_points(table: pd.DataFrame, columns: list[str]) -> gpd.GeoDataFrame:
    return gpd.GeoDataFrame(table[columns], geometry=gpd.points_from_xy(table["lon"], table["lat"]), crs=4326)


def compared(folder: Path) -> pd.DataFrame:
    """Each measurement beside what rnimap gives there. rnimap is not shown the measurement."""
    emitters = pd.read_csv(folder / "emitters.csv")
    results = []
    for quarter, measured in pd.read_csv(folder / "measured.csv").groupby("quarter"):
        is_on_air = (emitters["first_quarter"] <= quarter) & (quarter <= emitters["last_quarter"])
        on_air = emitters[is_on_air].drop_duplicates("antenna")
        verdicts = rnimap.check_places(
            as_points(on_air, ["site", "antenna", "system", "azimuth_deg", "height_m"]),
            as_points(measured, ["name", "base_height_m", "height_m"]),
            levels="public",
            directional=True,
            typical=True,
            likely=True,
        )
        figures = {name: verdicts[name].to_numpy() for name in ("field_v_m", "likely_low_v_m", "likely_high_v_m")}
        results.append(measured.assign(**figures))
    return pd.concat(results)


def constant_range_v_m(rows: pd.DataFrame) -> tuple[float, float]:
    """The guess to beat: one range for every place, as wide as ours, round the median of these very measurements."""
    median_v_m = rows["measured_v_m"].median()
    return median_v_m / HIGH_OVER_LOW**0.5, median_v_m * HIGH_OVER_LOW**0.5


def print_figures(rows: pd.DataFrame) -> None:
    measured, bound = rows["measured_v_m"], rows["field_v_m"]
    low, high = rows["likely_low_v_m"], rows["likely_high_v_m"]
    constant_low, constant_high = constant_range_v_m(rows)
    print(f"{len(rows)} places, of which {(measured > THRESHOLD_V_M).sum()} measured over {THRESHOLD_V_M:g} V/m")
    print(f"Readings above the bound: {(rows['greatest_v_m'] > bound).sum()}")
    print(f"Bound over measurement, median: {(bound / measured).median():.1f}")
    print(f"Bound over {THRESHOLD_V_M:g} V/m: {(bound > THRESHOLD_V_M).mean():.0%}")
    print(f"Rank correlation of the range with the measurements: {measured.corr(high, method='spearman'):.2f}")
    guesses = {
        "Likely range": (low, high),
        f"{constant_low:.1f} to {constant_high:.1f} V/m everywhere": (constant_low, constant_high),
    }
    for name, (least, most) in guesses.items():
        print(
            f"{name}: {measured.between(least, most).mean():.0%} within, {(measured > most).mean():.0%} above,"
            f" {(measured < least).mean():.0%} below; high end over {THRESHOLD_V_M:g} V/m"
            f" at {np.mean(most > THRESHOLD_V_M):.0%}"
        )


def plot(rows: pd.DataFrame, path: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(10, 4.6), layout="constrained")
    of_range, of_bound = figure.subplots(1, 2, sharey=True)
    ends = np.array(PLOTTED_V_M)
    measured = rows["measured_v_m"].clip(*ends)
    of_range.fill_between(ends, ends / HIGH_OVER_LOW, ends, color="#0b6e75", alpha=0.18, lw=0, label="Likely range")
    of_range.hlines(constant_range_v_m(rows), *ends, color="#b36b00", linestyle="--", label="Constant guess")
    of_range.scatter(rows["likely_high_v_m"].clip(*ends), measured, s=14, color="#1d2329", clip_on=False)
    of_range.set(xlim=ends, ylim=ends, xlabel="High end of the likely range (V/m)", ylabel="Measured (V/m)")
    of_bound.plot(ends, ends, color="#c1121f", label="Equal")
    of_bound.scatter(rows["field_v_m"], measured, s=14, color="#1d2329")
    of_bound.set(xlim=(1, 1.5 * rows["field_v_m"].max()), xlabel="Bound (V/m)")
    for axes in (of_range, of_bound):
        axes.set(xscale="log", yscale="log")
        axes.xaxis.set_major_formatter("{x:g}")
        axes.yaxis.set_major_formatter("{x:g}")
        axes.legend(loc="lower left" if axes is of_bound else "upper left")
    figure.supxlabel(CREDIT, fontsize=8, color="#56606a")
    figure.savefig(path, dpi=100)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--plot", type=Path, help="write a plot of measured against calculated; needs matplotlib")
    arguments = parser.parse_args()
    rows = compared(arguments.folder)
    print_figures(rows)
    if arguments.plot:
        plot(rows, arguments.plot)


if __name__ == "__main__":
    main()
