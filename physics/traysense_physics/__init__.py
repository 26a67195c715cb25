"""Components, phase equilibrium and column models. No input or output."""
