"""The slow loop from a composition estimate to a temperature target."""

import math

from traysense_plugins.lyapunov.response import Response
from traysense_plugins.lyapunov.section import Section
from traysense_plugins.lyapunov.settings import CompositionSettings
from traysense_schemas import Output, Scan, SettingsError, Sheet


class OuterLoop:
    """Leads the target to the temperature at which the estimate would be right.

    That is the present temperature, corrected by the model's slope for the estimate's error. Once the inner
    loop holds its target, this integrates the error; while it cannot, there is nothing to wind up.
    """

    def __init__(
        self, sheet: Sheet, settings: CompositionSettings, section: Section, response: Response
    ) -> None:
        self._settings = settings
        self._section = section
        description = f"Target for {settings.label} in the {settings.product}"
        self.parameter = Output(
            f"target_{settings.label}",
            description,
            "mol/mol",
            *settings.limits,
            "parameter",
            initial=settings.target,
        )
        product = response.shift[-1 if settings.product == "distillate" else 0]
        shift = float(product[list(sheet.components).index(settings.label)])
        if abs(shift) <= 0.1 * abs(product).max():
            raise SettingsError(
                "composition.estimate",
                f"{section.primary} hardly tells of {settings.label}: choose one of the two key components",
            )
        self._kelvin_per_fraction = float(response.warming[section.index]) / shift

    def trim(self, scan: Scan, seconds: float) -> str:
        """Gives a remark for the operator if it cannot do its job."""
        settings, section = self._settings, self._section
        estimate = scan.results.get(settings.estimate)
        if estimate is None:
            return f"The {section.primary} target stands still while {settings.estimate} is not Good"
        error = scan.parameters.get(self.parameter.name, settings.target) - estimate
        right = section.memory.primary + self._kelvin_per_fraction * error
        trim = section.trim - math.expm1(-seconds / (60 * settings.minutes)) * (right - section.target)
        section.trim = min(max(trim, -settings.max_trim), settings.max_trim)
        return "" if section.trim == trim else f"The {section.primary} target is at the limit of its trim"
