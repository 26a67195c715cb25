"""A calibration in words."""

import math
from collections.abc import Iterator

from traysense.workbench.calibrate.calibration import Adjusted, Calibration, Check

_UNDETERMINED = 0.5  # of its spread, left after the fit
_SURPRISING = 3.0  # spreads


def summary(calibration: Calibration) -> Iterator[str]:
    yield f"{calibration.column}.{calibration.block}: {calibration.samples} laboratory results"
    width = max((len(_name(each)) for each in calibration.adjusted), default=0)
    for each in calibration.adjusted:
        change = f"{each.setting.value:8.3f} -> {each.value:7.3f} ± {each.deviation:.3f} {each.setting.unit}"
        yield f"  {_name(each):{width}} {change}".rstrip()
    adjusted = {each.setting.key[0] for each in calibration.adjusted}
    if learnt := [key for key in calibration.settings if key not in adjusted]:
        yield f"  also written: {', '.join(learnt)}"
    yield from (f"  {_checked(check)}" for check in calibration.checks)
    yield from (f"  warning: {warning}" for warning in _warnings(calibration))


def _name(adjusted: Adjusted) -> str:
    return ".".join(adjusted.setting.key)


def _checked(check: Check) -> str:
    before = "no estimate" if math.isnan(check.rmse_before) else f"{check.rmse_before:.2g}"
    outliers = f" ({check.outliers} more left out as outliers)" if check.outliers else ""
    return (
        f"{check.output}, on the last {check.samples} results{outliers}, held out of a trial fit: "
        f"RMSE {before} before, {check.rmse_after:.2g} after"
    )


def _warnings(calibration: Calibration) -> Iterator[str]:
    """The verdict first, then its likely causes."""
    for check in calibration.checks:
        if check.rmse_after > check.tolerance:
            yield (
                f"{check.output} is not fit for use: its error after the fit, {check.rmse_after:.2g}, "
                f"is beyond its tolerance of {check.tolerance:g}"
            )
        elif check.rmse_after > check.tolerance / 2:
            yield f"{check.output} will often miss its tolerance of {check.tolerance:g}, even after this fit"
        if check.rmse_after > 2 * check.rmse_before:
            yield f"the trial fit made {check.output} worse; bring more results, from more varied operation"
    if any(check.rmse_after > check.tolerance / 2 for check in calibration.checks):
        yield "check gauge against absolute, the feed, and that `feed_stage` counts from the bottom"
    yield from calibration.notes
    undetermined, surprising = [], []
    for each in calibration.adjusted:
        if each.deviation > _UNDETERMINED * each.setting.spread:
            undetermined.append(_name(each))
        elif abs(each.value - each.setting.value) > _SURPRISING * each.setting.spread:
            surprising.append(_name(each))
    if undetermined:
        whose = "its value is" if len(undetermined) == 1 else "each value is"
        yield f"these data cannot determine {', '.join(undetermined)}; {whose} little better than a guess"
    if surprising:
        names = ", ".join(surprising)
        yield f"{names} had to move unusually far; check the data sheet, the stages and the units"
