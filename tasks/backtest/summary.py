"""The published records as short tables and sentences, for the terminal and the report."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from schemas.marts.backtest import BACKTEST_MARTS, FEWEST_EVENTS
from schemas.tables import Style, table_of
from tasks.backtest.track_record import RIVAL, SCORE
from tasks.text.language import Language
from tasks.text.listing import Listing

RECORD_NAMES = [table_of(mart).name for mart in BACKTEST_MARTS]
_MOST_PERIODS = 20
_MONTHS = (1, 3, 6, 12, 24)
_STYLES: dict[str, Style] = {
    "npl_ratio": "percent",
    "capital_ratio": "percent",
    "failures": "amount",
    "insurer_loss": "amount",
}


def evenly_spaced(count: int, most: int) -> list[int]:
    """Positions among so many, with the first and the last."""
    return np.linspace(0, count - 1, min(count, most)).round().astype(int).tolist()


@dataclass(frozen=True)
class Summary:
    """`records` are the backtest's marts, by name, with the rows of one horizon."""

    records: Mapping[str, pd.DataFrame]
    horizon: int
    say: Language

    @classmethod
    def of_latest(cls, records: Mapping[str, pd.DataFrame], say: Language) -> "Summary":
        """With the horizon that was last asked for."""
        runs = pd.concat(
            [records[name][["run_id", "horizon_months"]] for name in ("track_record", "ranks_before_events")]
        )
        horizon = int(runs.sort_values("run_id")["horizon_months"].iloc[-1]) if len(runs) else 0
        own = {
            name: rows[rows["horizon_months"] == horizon] if "horizon_months" in rows else rows
            for name, rows in records.items()
        }
        return cls(own, horizon, say)

    def of_signal(self, name: str) -> pd.DataFrame:
        rows = self.records["track_record"]
        return rows[rows["signal"] == name].set_index("period").sort_index()

    def verdict(self) -> Iterator[str]:
        if (score := self.of_signal(SCORE)).empty:
            return
        judged = score["verdict"].value_counts()
        if judged.empty:
            yield self.say("record.no_verdict", fewest=FEWEST_EVENTS)
        else:
            counts = {name: judged.get(name, 0) for name in ("better", "worse", "undecided")}
            yield self.say("record.verdicts", n=judged.sum(), **counts)

    def listings(self) -> list[Listing]:
        return [own for own in (self._ranking(), self._projection(), self._bands()) if own.rows]

    def _area(self, value: float) -> str:
        return "–" if pd.isna(value) else self.say.formatted(value, "{:.3f}")

    def _ranking(self) -> Listing:
        say = self.say
        score, rival, texas = (self.of_signal(name) for name in (SCORE, RIVAL, "bad_loans"))
        shown = evenly_spaced(len(score), _MOST_PERIODS)
        rows = [
            [
                row.Index,
                say(f"verdict.{row.verdict}") if isinstance(row.verdict, str) else "–",
                say.number(row.banks, "days"),
                say.number(row.events, "days"),
                self._area(row.auc),
                "–" if pd.isna(row.auc_low) else f"{self._area(row.auc_low)}–{self._area(row.auc_high)}",
                *(self._area(other["auc"].get(row.Index)) for other in (rival, texas)),
                say.number(row.caught, "percent"),
                say.number(row.false_alarms, "days"),
            ]
            for row in score.iloc[shown].itertuples()
        ]
        columns = [
            "from",
            "verdict",
            "banks",
            "events",
            "auc",
            "interval",
            "rival",
            "texas",
            "caught",
            "false_alarms",
        ]
        note = say("record.ranking_note")
        if len(shown) < len(score):
            note += " " + say("report.rest", n=len(score) - len(shown), mart="track_record")
        return Listing(say("record.ranking", n=self.horizon), note, columns, rows, 2)

    def _projection(self) -> Listing:
        """Each measure at the furthest quarter that any period reaches."""
        say = self.say
        known = self.records["projection_record"].dropna(subset=["projected", "actual"])
        rows = []
        for measure, style in _STYLES.items():
            own = known[known["measure"] == measure]
            if len(own := own[own["quarter"] == own["quarter"].max()]):
                figures = [own["projected"], own["actual"], (own["projected"] - own["actual"]).abs()]
                unchanged = (own["start"] - own["actual"]).abs().mean() if style == "percent" else None
                counts = [str(own["quarter"].iloc[0]), str(len(own))]
                means = [say.number(mean, style) for mean in (*(each.mean() for each in figures), unchanged)]
                rows.append([say(f"record.{measure}"), *counts, *means])
        columns = ["measure", "quarters", "periods", "projected", "actual", "error", "error_unchanged"]
        return Listing(say("record.projection"), say("record.projection_note"), columns, rows, 1)

    def _bands(self) -> Listing:
        say = self.say
        every = self.records["band_coverage"]
        sums = (
            every[every["month"].isin(_MONTHS)].groupby(["band", "month"])[["observations", "inside"]].sum()
        )
        rows = [
            [
                say.name("band", band),
                str(month),
                say.number(seen, "days"),
                say.number(inside / seen, "percent"),
            ]
            for (band, month), seen, inside in sums.itertuples()
        ]
        return Listing(
            say("record.bands"),
            say("record.bands_note"),
            ["band", "months", "observations", "inside"],
            rows,
            1,
        )
