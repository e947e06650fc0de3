"""The ranking in words: what leads the report, and each bank's own lines."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import pandas as pd

from schemas.marts.ranking import TIERS
from tasks.models.ranking.reasons import most_urgent_first, reasons_of
from tasks.report.published import Published, star
from tasks.text.listing import Listing

_MOST_FIRST = 6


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

    def first_screen(self) -> Listing:
        say = self.report.say
        tiers = self.report.marts["ranking"]["tier"].value_counts()
        counts = say("attention.counts", **{tier: say.number(tiers.get(tier, 0), "days") for tier in TIERS})
        urgent = [bank for bank, row in self.rows.items() if row["tier"] != "clear"]
        if len(urgent) > _MOST_FIRST:
            counts += " " + say("attention.first", n=_MOST_FIRST)
        return self.listing(say("attention.title"), counts, urgent[:_MOST_FIRST])

    def listing(self, title: str, note: str, banks: list[str]) -> Listing:
        rows = [self._cells(bank, self.rows[bank]) for bank in banks]
        return Listing(title, note, ["entity", "tier", "rank", "before", "why"], rows, numeric=5)

    def _cells(self, bank: str, row: dict[str, Any]) -> list[str]:
        """The star is the rank's: a cause of the tier says for itself whether it is an estimate."""
        say = self.report.say
        rank, before = (
            "–" if pd.isna(row[name]) else say.number(row[name], "days") for name in ("rank", "previous_rank")
        )
        return [
            self.report.labels(bank),
            say(f"tier.{row['tier']}"),
            rank + star(row["basis"]),
            before,
            reasons_of(row, say),
        ]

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
