"""Off-line tools for commissioning a column: design, calibration and tuning."""
