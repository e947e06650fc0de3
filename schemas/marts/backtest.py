"""The records that `aguante backtest` publishes. In each, `period` is the one that it starts from."""

import pandas as pd

from schemas.marts.base import Result
from schemas.tables import column

FEWEST_EVENTS = 10


class _OverHorizon(Result):
    horizon_months: int = column("The months after the period in which an event counts", ge=1)


class TrackRecord(_OverHorizon):
    """One row a signal and horizon: how well it told the banks that then failed or were rescued from the
    rest, among which are those that merged. The rival is the ranking's capital measure.
    """

    signal: str = column(
        "score, tier, a measure of the ranking, watchlist (its count of signals), or another model's "
        "headline, with any scenario after a colon"
    )
    banks: int = column("The banks that had the signal", ge=1)
    events: int = column("Those of them that failed or were rescued", ge=0)
    auc: float = column(
        "The chance that one of those stood worse than another bank; 0.5 is a coin's. NULL with no event",
        nullable=True,
        ge=0,
        le=1,
    )
    auc_low: float = column("The lower end of DeLong's 95% interval; NULL under ten events", nullable=True)
    auc_high: float = column("The upper end", nullable=True)
    caught: float = column("The share of the events that were in the worst tenth", nullable=True, ge=0, le=1)
    false_alarms: float = column(
        "How many of the worst tenth had no event. Banks that tie at its edge count in part", ge=0
    )
    rival_auc: float = column("The rival's AUC, on the banks that had both", nullable=True, ge=0, le=1)
    verdict: str = column(
        "better or worse than the rival on those, by DeLong's 5% test, or undecided; NULL under ten events",
        nullable=True,
        isin=("better", "worse", "undecided"),
    )

    class Config:
        name = "track_record"
        unique = ("period", "horizon_months", "signal")


class RocCurves(_OverHorizon):
    """One row a corner of the ROC curve of the score, or of its rival."""

    signal: str = column("score or capital")
    point: int = column("From 0, where no bank is flagged, to the last, where all are", ge=0)
    false_share: float = column("The share of the banks with no event that are flagged", ge=0, le=1)
    caught: float = column("The share of the events that are flagged", ge=0, le=1)

    class Config:
        name = "roc_curves"
        unique = ("period", "horizon_months", "signal", "point")


class RanksBeforeEvents(_OverHorizon):
    """One row a ranked bank that failed or was rescued within the horizon."""

    bank: str = column("The bank")
    kind: str = column("failure or rescue, whichever came first")
    event_date: pd.Timestamp = column("Its day")
    months_before: int = column("The months from the period to that", ge=1)
    rank: int = column("Its rank in the period", ge=1)
    banks: int = column("How many banks had one", ge=1)
    tier: str = column("Its tier in the period")

    class Config:
        name = "ranks_before_events"
        unique = ("period", "horizon_months", "bank")


class ProjectionRecord(Result):
    """One row a measure and quarter: the system's projection, with feedback and given the path that the
    economy really took, beside what happened.
    """

    measure: str = column(
        "npl_ratio, capital_ratio, or the failures or insurer_loss so far",
        isin=("npl_ratio", "capital_ratio", "failures", "insurer_loss"),
    )
    quarter: int = column("Quarters after the period", ge=1)
    start: float = column("Its value in the period, which is what no change would foretell", nullable=True)
    projected: float = column("What the projection gives", nullable=True)
    actual: float = column(
        "What happened; NULL if that is not on file, or a failure's cost is not. Rescues do not count",
        nullable=True,
    )

    class Config:
        name = "projection_record"
        unique = ("period", "measure", "quarter")


class BandCoverage(Result):
    """One row a 90% band and month: how often the banks' later figures fell inside it."""

    band: str = column("distance_bands, or simulation and its measure, as in simulation:pd")
    month: int = column("Months after the period", ge=1)
    observations: int = column("The banks that had both a band and a later figure", ge=1)
    inside: int = column("How many of those figures fell inside", ge=0)
    share: float = column("inside / observations; a sound band gives about 0.9", ge=0, le=1)

    class Config:
        name = "band_coverage"
        unique = ("period", "band", "month")


BACKTEST_MARTS = (TrackRecord, RocCurves, RanksBeforeEvents, ProjectionRecord, BandCoverage)
