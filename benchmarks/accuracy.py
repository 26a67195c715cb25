"""The estimators' accuracy on the simulated campaigns: the table in docs/estimator.md.

Each is calibrated on the first two days, replayed without further laboratory results, and scored on the rest.
"""

from itertools import islice
from pathlib import Path
from typing import NamedTuple

import numpy as np

from traysense import configuration, examples
from traysense.configuration import Site
from traysense.replay import read_past, replay
from traysense.workbench.calibrate import calibrate, rewrite
from traysense_schemas import Quality

CAMPAIGNS = Path(__file__).resolve().parents[2] / "shared" / "data" / "campaigns"
DAY = 1440  # scans

REGRESSION = """
[columns.splitter.blocks.regression]
plugin = "regression"
settings = { component = "nC4" }
lab.distillate_nC4 = { point = "DIB-OH", feedback = false }
"""


class Score(NamedTuple):
    """Errors are over every scan that has a value, whatever its quality."""

    rmse: float
    worst: float
    good: float
    """The share of the scans."""
    covered: float
    """The share in which the band holds the truth."""
    half_width: float


def calibrated(text: str, campaign: str, every: int = 1) -> Site:
    """On the first two days, and on every so many of their laboratory results."""
    path, folder = Path("splitter.toml"), CAMPAIGNS / campaign
    site = configuration.loads(text, path)
    past = read_past(site, folder / "history.csv", folder / "lab-first-2-days.csv")
    found = calibrate(site, list(islice(past.scans, 2 * DAY)), past.lab[::every])
    return configuration.loads(rewrite(text, found), path)


def scores(site: Site, campaign: str, start: int = 2 * DAY) -> dict[str, Score]:
    """By block, from this scan on."""
    folder, specs = CAMPAIGNS / campaign, site.columns["splitter"].results
    truth = np.loadtxt(folder / "truth.csv", delimiter=",", skiprows=1 + start, usecols=1)
    scans = read_past(site, folder / "history.csv", None).scans
    records = [record for (record,) in islice(replay(site, scans), start, None)]
    place = {(spec.block, spec.output): index for index, spec in enumerate(specs)}
    found = {}
    for (block, output), index in place.items():
        if output == "distillate_nC4":
            error = np.abs(np.array([each.values[index] for each in records], float) - truth)
            margin = np.array([each.values[place[block, f"{output}_margin"]] for each in records], float)
            found[block] = Score(
                rmse=float(np.sqrt(np.nanmean(error**2))),
                worst=float(np.nanmax(error)),
                good=float(np.mean([each.qualities[index] == Quality.GOOD for each in records])),
                covered=float(np.mean(error <= margin)),
                half_width=float(np.nanmean(margin)),
            )
    return found


def main() -> None:
    def row(method: str, campaign: str, score: Score) -> None:
        figures = f"{score.rmse:.4f} | {score.worst:.4f} | {score.good:.1%} | {score.covered:.1%}"
        print(f"| {method} | {campaign} | {figures} | {score.half_width:.4f} |", flush=True)

    print("| Estimator | Campaign | RMSE | Worst | Good | Band holds | Half-width |\n" + "|---" * 7 + "|")
    full = examples.text("splitter")
    for campaign in ("calm", "weather", "mixed"):
        both = scores(calibrated(full + REGRESSION, campaign), campaign)
        row("`splitter`, calibrated", campaign, both["estimator"])
        row("the same, on 6 results", campaign, scores(calibrated(full, campaign, 32), campaign)["estimator"])
        row("regression", campaign, both["regression"])
        for name in ("splitter", "splitter-paper"):
            site = configuration.loads(examples.text(name), Path(f"{name}.toml"))
            row(f"`{name}`, uncalibrated", campaign, scores(site, campaign)["estimator"])


if __name__ == "__main__":
    main()
