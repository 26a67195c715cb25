"""Off-line tools for commissioning a column: review, design, calibration and tuning."""
