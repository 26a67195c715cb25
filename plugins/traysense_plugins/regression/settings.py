"""What the user chooses, and what `traysense calibrate` fits."""

from typing import Annotated

from pydantic import Field

from traysense_schemas import Settings

Lags = Annotated[list[Annotated[float, Field(ge=0, le=1440)]], Field(min_length=1, max_length=100)]


class Term(Settings):
    """One tag's part in the estimate, in inside units such as K and bar(a)."""

    mean: float
    """Over the training data."""
    low: float
    """The least in the training data."""
    high: float
    """The most in the training data."""
    weights: list[float]
    """For each lag, the change of the estimate for a unit above the mean."""
    whitening: list[float]
    """Its row of the matrix that measures how unlike the training data the tags are together."""


class Fitted(Settings):
    """Written by `traysense calibrate`."""

    constant: float
    """The estimate when every input is at its mean."""
    mean: float
    """Of the laboratory's results."""
    spread: float = Field(ge=0)
    """Their standard deviation."""
    rmse: float = Field(ge=0)
    """In cross-validation. Compare it to choose between settings."""
    margin: float = Field(gt=0)
    """95 % of the errors in cross-validation were smaller."""
    furthest: float = Field(gt=0)
    """The largest Mahalanobis distance in the training data."""
    lags_minutes: Lags
    """Those that it was fitted with."""
    terms: dict[str, Term]
    """By tag."""
    late_weights: list[float]
    """Of the late values, the newest first."""
    oldest_minutes: float = Field(ge=0)
    """How old the newest late value usually got in the training data."""


class RegressionSettings(Settings):
    """A ridge regression on lagged tags."""

    component: Annotated[str, Field(pattern=r"^[A-Za-z0-9][A-Za-z0-9_-]{0,39}$")]
    """The component's label, like "nC4"."""
    product: Annotated[str, Field(pattern=r"^[A-Za-z][A-Za-z0-9_]{0,19}$")] = "distillate"
    """The output is named `<product>_<component>`."""
    tags: Annotated[list[str], Field(min_length=1, max_length=100)] | None = None
    """The tags to regress on. Unset: all of the column's."""
    lags_minutes: Lags = Field([0.0, 2.0, 5.0, 10.0, 15.0, 20.0, 30.0, 45.0, 60.0])
    """Each tag is taken as it was this long ago."""
    late_values: int = Field(0, ge=0, le=20)
    """How many of the analyser's or laboratory's latest results are inputs too. Switch `feedback` off."""
    penalty: float | None = Field(None, ge=0)
    """The ridge's strength, on inputs of unit variance; 0 is least squares. Unset: by cross-validation."""
    fitted: Fitted | None = None
    """Unset: the block is Bad until `traysense calibrate` has filled it in."""
