"""The ranking in words: what leads the report, and each bank's own lines."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import pandas as pd

from tasks.models.ranking.reasons import most_urgent_first, reasons_of
from tasks.report.published import Published, banks_of, star
from tasks.text.listing import Listing
from tasks.text.messages import listing, opening

MOST_FIRST = 5
_MOST_REASONS = 2
_NO_REASON = "ranking.few_measures"  # why it has no rank, and not why it needs attention


@dataclass(frozen=True)
class Attention:
    report: Published

    @cached_property
    def rows(self) -> dict[str, dict[str, Any]]:
        """By bank, the most urgent first."""
        return most_urgent_first(self.report.marts["ranking"]).set_index("entity").to_dict("index")

    @cached_property
    def _ranked(self) -> int:
        return self.report.marts["ranking"]["rank"].count()

    @cached_property
    def urgent(self) -> list[str]:
        return [bank for bank, row in self.rows.items() if row["tier"] != "clear"]

    def counts(self) -> str:
        say = self.report.say
        tiers = self.report.marts["ranking"]["tier"].value_counts()
        parts = {
            tier: say.counted(f"attention.{tier}", tiers[tier])
            if tier in tiers
            else say(f"attention.no_{tier}")
            for tier in ("act", "watch")
        }
        banks = {*banks_of(self.report.marts["model_status"])["entity"].unique(), *self.rows}
        return say("attention.counts", n=say.number(len(banks), "days"), **parts)

    def first(self) -> list[tuple[str, str, str]]:
        """The most urgent banks: each one's label, tier and first reasons."""
        return [
            (self.report.labels(bank), self.tier(bank), self.why(bank)) for bank in self.urgent[:MOST_FIRST]
        ]

    def tier(self, bank: str) -> str:
        return self.report.say(f"tier.{self.rows[bank]['tier']}") if bank in self.rows else "–"

    def rank(self, bank: str) -> str:
        """The star is the rank's: a cause of the tier says for itself whether it is an estimate."""
        if (row := self.rows.get(bank)) is None or pd.isna(row["rank"]):
            return "–"
        return self.report.say.number(row["rank"], "days") + star(row["basis"])

    def why(self, bank: str) -> str:
        row = self.rows[bank]
        return opening(
            self.report.say,
            row["reasons"],
            row["reasons_key"],
            row["reasons_values"],
            _MOST_REASONS,
            _NO_REASON,
        )

    def moves(self) -> Iterator[str]:
        """Who has entered the list of banks that need attention, and who has left it."""
        statuses = [self.report.earlier.get("model_status"), self.report.marts["model_status"]]
        if any(status is None or not (status["model"] == "ranking").any() for status in statuses):
            return
        say = self.report.say
        then, now = (set(banks_of(status).query("status == 'ok'")["entity"].unique()) for status in statuses)
        before = self.report.earlier["ranking"]
        was_urgent = most_urgent_first(before[before["tier"] != "clear"])["entity"].tolist()
        old, new = set(was_urgent), set(self.urgent)
        moved = {
            "entered": [bank for bank in self.urgent if bank not in old],
            "left": [bank for bank in was_urgent if bank not in new and bank in now],
            "gone": [bank for bank in was_urgent if bank not in new and bank not in now and bank in then],
        }
        for key, banks in moved.items():
            if banks:
                yield say(f"attention.{key}", banks=listing(say, self.report.labels.of(banks), MOST_FIRST))
        if self.urgent and not any(moved.values()):
            yield say("attention.same")

    def listing(self, title: str, note: str, banks: list[str]) -> Listing:
        rows = [self._cells(bank, self.rows[bank]) for bank in banks]
        return Listing(title, note, ["entity", "tier", "rank", "before", "why"], rows, numeric=5)

    def _cells(self, bank: str, row: dict[str, Any]) -> list[str]:
        say = self.report.say
        before = say.number(row["previous_rank"], "days") if pd.notna(row["previous_rank"]) else "–"
        return [self.report.labels(bank), self.tier(bank), self.rank(bank), before, reasons_of(row, say)]

    def of(self, bank: str) -> str:
        """Empty if it has no row."""
        if (row := self.rows.get(bank)) is None:
            return ""
        say = self.report.say
        tier = say(f"tier.{row['tier']}")
        if pd.isna(row["rank"]):
            return f"{say('attention.no_place', tier=tier)} {reasons_of(row, say)}"
        rank, banks = (say.number(number, "days") for number in (row["rank"], self._ranked))
        return f"{say('attention.place', rank=rank, n=banks, tier=tier)} {reasons_of(row, say)}"
