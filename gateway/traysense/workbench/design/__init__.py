"""Where to put a thermometer, and which component to innovate, from the data sheet alone."""

from traysense.workbench.design.placement import Design, design

__all__ = ["Design", "design"]
