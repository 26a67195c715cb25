"""Estimates against the laboratory: the samples, their statistics, and the validation report."""
