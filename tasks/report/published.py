"""What the marts hold for one period, and for the three years up to it."""

import json
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd

from schemas.marts.backtest import BACKTEST_MARTS
from schemas.marts.base import Result
from schemas.marts.records import Filings, Findings, Periods, Revisions, Runs
from schemas.periods import MONTHS_BETWEEN, shift
from schemas.settings.history import SettingsHistory, settings_history_of
from schemas.settings.packs import OWN_PACK
from schemas.tables import Table, table_of
from tasks.models.catalogue import in_display_order, result_tables
from tasks.text.bank_labels import BankLabels
from tasks.text.language import Language
from tasks.text.messages import translated
from warehouse.query import reading_marts

HISTORY_MONTHS = 36


@dataclass(frozen=True)
class Published:
    """`history` has the marts that are followed over time, and `marts` the period's own rows of all.

    `records` are the backtest's marts, whole.
    """

    period: str
    say: Language
    marts: dict[str, pd.DataFrame]
    history: dict[str, pd.DataFrame]
    records: dict[str, pd.DataFrame]

    @classmethod
    def read(
        cls,
        path: Path,
        period: str,
        say: Language,
        over_time: Mapping[type[Result], list[str]],
        pooled: Iterable[type[Result]],
    ) -> "Published":
        """`over_time` has the columns to leave out of each history. No bank is read of the `pooled`."""
        of_pools = set(map(table_of, pooled))

        def of_periods(table: Table, first: str | None, without: Sequence[str] = ()) -> pd.DataFrame:
            """With every column declared, although marts from an earlier release may lack some."""
            rows = read(table.name, first, period, table in of_pools, without)
            return rows.reindex(columns=[name for name in table.column_names if name not in without])

        monthly = [*result_tables(), *map(table_of, (Periods, Runs, Findings, Revisions, Filings))]
        with reading_marts(path) as read:
            marts = {table.name: of_periods(table, period) for table in monthly}
            marts |= {
                name: read(name) for name in ("publication", "banks", "files", "run_files", "differences")
            }
            records = {table.name: of_periods(table, None) for table in map(table_of, BACKTEST_MARTS)}
            first = shift(period, 1 - HISTORY_MONTHS)
            history = {
                table_of(mart).name: of_periods(table_of(mart), first, unread)
                for mart, unread in over_time.items()
            }
        if marts["periods"][["closed", "stale"]].all(axis=None):  # the others tell of later filings
            marts["findings"] = marts["findings"].dropna(subset="run_id")
        return cls(period, say, marts, history, records)

    @cached_property
    def run(self) -> pd.Series:
        return self.marts["runs"].set_index("run_id").loc[self.marts["periods"]["run_id"].iloc[0]]

    def settings(self, model: str | None = None) -> dict[str, Any]:
        """Those with which a model ran; without one, those of the period's last run."""
        return self._settings.get(model) or self._settings[None]

    @cached_property
    def _settings(self) -> dict[str | None, dict[str, Any]]:
        runs = self.marts["runs"].set_index("run_id")
        status = self.marts["model_status"]
        used = {None: self.run.name, **dict(zip(status["model"], status["run_id"], strict=True))}
        return {model: json.loads(runs.at[run_id, "settings"]) for model, run_id in used.items()}

    @cached_property
    def defaults(self) -> SettingsHistory:
        """The settings that the packs alone gave the period's last run."""
        own = json.loads(self.run["own_pack"]) if isinstance(self.run["own_pack"], str) else {}
        return settings_history_of({"jurisdiction": self.settings()["jurisdiction"], OWN_PACK: own})

    @property
    def unit(self) -> str:
        return self.say.name("unit", self.settings()["unit"]) or self.say("report.no_unit")

    @cached_property
    def models(self) -> list[str]:
        """Those with a result."""
        status = self.marts["model_status"]
        return in_display_order(set(status.loc[status["status"] == "ok", "model"]))

    @cached_property
    def whole(self) -> tuple[str, str]:
        """What the report leads with: the system or, if that has no bank, the largest group."""
        status = self.marts["model_status"]
        covered = status[(status["status"] == "ok") & (status["level"] != "bank")]
        if covered.empty or (covered["level"] == "system").any():
            return "system", "system"
        return "group", covered.loc[covered["banks"].idxmax(), "entity"]

    def of_whole(self, rows: pd.DataFrame) -> pd.DataFrame:
        return rows[(rows["level"] == self.whole[0]) & (rows["entity"] == self.whole[1])]

    def step(self, level: str, entity: str) -> int:
        """The months from one of an entity's periods to the next."""
        frequency = self._frequencies.get(entity) if level == "bank" else None
        return MONTHS_BETWEEN[frequency or self.settings().get("frequency", "monthly")]

    @cached_property
    def _frequencies(self) -> dict[str, str]:
        return (
            self.marts["banks"]
            .set_index("bank")
            .reindex(columns=["frequency"])["frequency"]
            .dropna()
            .to_dict()
        )

    @cached_property
    def labels(self) -> BankLabels:
        return BankLabels(self.marts["banks"])

    def told(self, *keys: str) -> list[str]:
        """The period's findings of these kinds, in words."""
        findings = self.marts["findings"]
        return self.in_words(findings[findings["message_key"].isin(keys)].sort_values("message"))

    def in_words(self, findings: pd.DataFrame) -> list[str]:
        """Each once, in the report's language, as are the names of its group and scenario."""
        sentences = []
        for row in findings.drop_duplicates("message").itertuples():
            values = json.loads(row.message_values)
            values |= {
                kind: self.say.name(kind, values[kind]) for kind in ("group", "scenario") if kind in values
            }
            sentences.append(translated(self.say, row.message, row.message_key, json.dumps(values)))
        return sentences

    def name(self, level: str, entity: str) -> str:
        if level == "bank":
            return self.labels(entity)
        return (
            self.say("report.system")
            if level == "system"
            else self.say("report.group", name=self.say.name("group", entity))
        )


def banks_of(rows: pd.DataFrame) -> pd.DataFrame:
    return rows[rows["level"] == "bank"]


def star(basis: str) -> str:
    return "*" if basis == "estimated" else ""
