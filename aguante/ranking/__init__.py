"""Putting banks in order of weakness, and judging such an order by the failures that followed."""

from aguante.ranking.record import Auc, Tenth, auc, auc_gain, roc_curve, worst_tenth
from aguante.ranking.scores import Scores, percentiles, scores

__all__ = ["Auc", "Scores", "Tenth", "auc", "auc_gain", "percentiles", "roc_curve", "scores", "worst_tenth"]
