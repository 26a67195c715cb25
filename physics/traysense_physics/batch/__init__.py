"""Batch distillation: a still with a heat balance, and the reflux policy that finishes it soonest."""
