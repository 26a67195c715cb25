"""The geometric estimator's settings."""

from typing import Annotated, Literal

from pydantic import Field

from traysense_plugins.operating import OperatingSettings

Positive = Annotated[float, Field(gt=0)]
Condition = Literal["feed", "reflux", "distillate", "pressure", "feed_change"]


class GeometricSettings(OperatingSettings):
    """Components are named by their labels, and thermometers by their tags."""

    sensors: list[str] = Field(min_length=1)
    """The thermometers that the model is made to follow. It cannot do without the first."""
    witnesses: list[str] = Field([])
    """Thermometers that only check the model."""
    vote: bool = True
    """Let two or more witnesses outvote the sensor that is nearest to them."""
    components: list[str] | None = Field(None, min_length=2)
    """Those to model; any other counts as the one that boils nearest to it. Unset: all."""
    innovated: str | None = None
    """The component that is injected at each sensor's stage. Unset: the light key."""
    against: str | None = None
    """The component that makes room for it. Unset: the heavy key."""
    track_feed: bool = True
    """Explain a lasting injection as a change in the feed's composition."""
    distillate: list[str] | None = None
    """The components to report in the distillate. Unset: the heavy key."""
    bottoms: list[str] | None = None
    """The components to report in the bottoms. Unset: the light key."""

    offsets: dict[str, Annotated[float, Field(ge=-20, le=20)]] = Field({})
    """How much too high each thermometer reads, in kelvin. Fitted by `calibrate`, like all that follows."""
    tolerances: dict[str, Positive] = Field({})
    """How far each thermometer may be from the model, in kelvin. Unset: 1.5."""
    margins: dict[str, Positive] = Field({})
    """Half the 95 % band of each output, inside the calibrated range. Unset: a wide guess."""
    calibrated_range: dict[Condition, tuple[float, float]] = Field({})
    """Flows and pressure as multiples of the data sheet's; `feed_change` as a mole fraction swapped."""
