"""The report's page, from the verdict to the configuration."""

import math
from collections.abc import Mapping
from datetime import UTC, datetime
from importlib.metadata import version

from traysense.configuration import ColumnPlan
from traysense.pages import Page
from traysense.pages.page import Cell
from traysense.validation import charts, uptime
from traysense.validation.evidence import Evidence
from traysense.validation.score import MOVING_WINDOW, Score
from traysense.validation.statistics import DRIFT_RUN, EWMA_WEIGHT, Agreement
from traysense_schemas.records import ResultSpec

_MOST_ROWS = 25


def document(evidence: Evidence, scores: Mapping[str, Score]) -> Page:
    period = f"{_moment(evidence.start)} to {_moment(evidence.end)} UTC"
    page = Page("Validation report", f"{period}, from {evidence.source}. traysense {version('traysense')}.")
    for name, score in scores.items():
        word, headline, detail = score.verdict
        page.verdict(f"{name} {headline}.", " ".join([detail, *score.cautions]), abnormal=word == "fail")
    if not scores:
        page.verdict("There are too few samples for a verdict.", "No output has a sample point.")
    for plan in evidence.plans:
        for spec in plan.results:
            if spec.name in scores:
                _estimate(page, evidence, plan, spec, scores[spec.name])
        _time(page, evidence, plan)
    _provenance(page, evidence)
    return page


def _estimate(page: Page, evidence: Evidence, plan: ColumnPlan, spec: ResultSpec, score: Score) -> None:
    page.heading(spec.name)
    page.text(f"{spec.description}. Differences are estimate minus laboratory, in mol/mol.")
    if score.scored:
        _figures(page, score)
    page.plot(
        charts.trend(evidence, score, plan.limits_of(spec)),
        "The estimate as it was published, in UTC. A gap is a time when it was Bad or not scanned.",
    )
    if len(score.scored) > 1:
        page.plot(
            charts.parity(score), "Parity. A slope unlike the line's is an error that grows with the value."
        )
        page.plot(
            charts.bland_altman(score),
            "Bland–Altman plot. The limits of agreement are the bias ± 1.96 standard deviations.",
        )
    if score.chart:
        drift = score.chart.drift
        state = "It does not end in a drift." if drift is None else f"It ends in a drift of {drift:+.2g}."
        page.plot(
            charts.control(score, score.chart),
            f"Control chart. {state} The centre is the mean of the first {score.chart.baseline}. "
            f"A drift is {DRIFT_RUN} points in a row of the moving average (weight {EWMA_WEIGHT}) beyond "
            "one of its limits.",
        )
    _left_out(page, score)


def _figures(page: Page, score: Score) -> None:
    steady, moving = score.steady_and_moving
    rows = {
        "The estimate": score.overall,
        "– while steady": steady,
        "– while moving": moving,
        "The last laboratory value": score.last_lab,
    }
    band = score.within_band
    page.table(
        ["", "Results", "Bias", "95 % interval", "RMSE", "Worst", f"Within {score.tolerance:g}"],
        [[name, *_agreement(each, score.tolerance)] for name, each in rows.items()],
        f"Moving: the estimate swung by over {score.tolerance / 2:g} within {MOVING_WINDOW / 60:g} minutes "
        "either side of the sample. The last laboratory value scores each result against the one before it."
        + ("" if band is None else f" The estimate's own band held {_percent(band)} of the results."),
    )


def _agreement(figures: Agreement, tolerance: float) -> list[Cell]:
    decimals = 3 - math.floor(math.log10(tolerance))

    def shown(value: float | None, sign: str = "") -> str:
        return "–" if value is None else f"{value:{sign}z.{decimals}f}"

    interval = " to ".join(shown(end, "+") for end in figures.bias_interval or ()) or "–"
    sizes = shown(figures.rmse), shown(figures.worst)
    return [figures.samples, shown(figures.bias, "+"), interval, *sizes, _percent(figures.within_tolerance)]


def _left_out(page: Page, score: Score) -> None:
    page.subheading("Results that are not scored")
    counts = score.left_out
    page.text(
        f"Results in all: {len(score.samples)}. Set aside: {counts['set_aside']}. "
        f"Withdrawn: {counts['withdrawn']}. Drawn while the estimate was not Good: {counts['not_good']}."
    )
    unscored = sorted((each for each in score.samples if not each.scored), key=lambda each: each.believed)
    if unscored:
        page.table(
            ["Drawn, UTC", "Laboratory", "Estimate", "Why"],
            [[_moment(s.lab.drawn_at), s.lab.value, s.estimate, s.remark] for s in unscored[:_MOST_ROWS]],
            f"The CSV file has all {len(unscored)}." if len(unscored) > _MOST_ROWS else "",
        )


def _time(page: Page, evidence: Evidence, plan: ColumnPlan) -> None:
    page.heading(f"{plan.config.description or plan.name}: where the time went")
    blocks = {block: evidence.series[f"{plan.name}.{block}"] for block in plan.blocks}
    page.table(
        ["By quality", "Good", "Uncertain", "Bad", "Not scanned"],
        [[block, *map(_percent, uptime.by_quality(series).values())] for block, series in blocks.items()],
    )
    spells = [(block, spell) for block, series in blocks.items() for spell in uptime.by_reason(series)]
    spells.sort(key=lambda pair: -pair[1].seconds)
    if spells:
        page.table(
            ["By reason", "Block", "Quality", "Hours", "Share"],
            [
                [
                    spell.reason,
                    block,
                    spell.quality.word.title(),
                    f"{spell.seconds / 3600:.2f}",
                    _percent(spell.share),
                ]
                for block, spell in spells[:_MOST_ROWS]
            ],
            f"The longest {_MOST_ROWS} of {len(spells)}." if len(spells) > _MOST_ROWS else "",
        )
    specified = [
        [f"{spec.block}.{spec.output}", limits.low, limits.high, *map(_percent, shares.values())]
        for spec in plan.results
        if (limits := plan.limits_of(spec))
        and (shares := uptime.by_specification(evidence.series[spec.name], limits))
    ]
    if specified:
        headers = ["By specification", "Low limit", "High limit", "Within", "Below", "Above"]
        page.table(headers, specified, "As estimated, over the time that the estimate was Good.")
    modes = [
        [spec.block, *map(_percent, uptime.by_mode(evidence.series[spec.name]).values())]
        for spec in plan.results
        if spec.role == "mode"
    ]
    if modes:
        page.table(["By mode", "Closed loop", "Advisory", "Off"], modes)


def _provenance(page: Page, evidence: Evidence) -> None:
    page.heading("Method")
    page.text(
        "Modelled on ASTM D3764 and D6299. Each laboratory result is compared with the estimate that was "
        "published when its sample was drawn, before the estimator could learn from it. The laboratory's own "
        "error is part of every difference. The bias's interval is Student's, widened where neighbouring "
        "differences are alike. Results that the estimator was calibrated on prove little: choose a "
        "later period."
    )
    if evidence.notes:
        page.subheading("What was skipped in the files")
        page.bullets(evidence.notes)
    page.heading("Configuration")
    page.table(
        ["In force from, UTC", "To", "Configuration"],
        [[_moment(each.first), _moment(each.last), each.digest] for each in evidence.configurations],
    )
    for each in evidence.configurations:
        page.subheading(f"Configuration {each.digest}")
        page.code(each.text)


def _moment(time: float) -> str:
    return f"{datetime.fromtimestamp(time, UTC):%Y-%m-%d %H:%M}"


def _percent(share: float | None) -> str:
    return "–" if share is None else f"{100 * share:.1f} %"
