"""What the marts hold for one period, and for the three years up to it."""

import json
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd

from schemas.marts.backtest import BACKTEST_MARTS
from schemas.marts.base import ModelStatus, Result
from schemas.marts.ranking import Ranking
from schemas.marts.records import Closures, Filings, Findings, Periods, Revisions, Runs
from schemas.periods import MONTHS_BETWEEN, shift
from schemas.settings.history import SettingsHistory, settings_history_of
from schemas.settings.packs import OWN_PACK
from schemas.tables import Style, Table, table_of
from tasks.models.catalogue import in_display_order, result_tables
from tasks.text.amounts import in_its_style, spoken
from tasks.text.bank_labels import BankLabels
from tasks.text.language import Language
from tasks.text.messages import translated
from warehouse.query import reading_marts

HISTORY_MONTHS = 36
_UNREAD = {"revisions": ("cause",)}


@dataclass(frozen=True)
class Published:
    """`history` has the marts that are followed over time, and `marts` the period's own rows of all.

    `records` are the backtest's marts, whole. Every change is measured from the one period `since`, of which
    `earlier` has the ranking, the models' status and the runs. A chart has at most `most_rows` banks.
    """

    period: str
    say: Language
    marts: dict[str, pd.DataFrame]
    history: dict[str, pd.DataFrame]
    records: dict[str, pd.DataFrame]
    since: str | None = None
    earlier: dict[str, pd.DataFrame] = field(default_factory=dict)
    most_rows: int = 24

    @classmethod
    def read(
        cls,
        path: Path,
        period: str,
        say: Language,
        over_time: Mapping[type[Result], list[str]],
        pooled: Iterable[type[Result]],
        since: str | None = None,
    ) -> "Published":
        """`over_time` has the columns to leave out of each history. No bank is read of the `pooled`."""
        of_pools = set(map(table_of, pooled))

        def of_periods(
            table: Table, first: str | None, last: str = period, without: Sequence[str] = ()
        ) -> pd.DataFrame:
            """With every column declared, although marts from an earlier release may lack some."""
            rows = read(table.name, first, last, table in of_pools, without)
            return rows.reindex(columns=[name for name in table.column_names if name not in without])

        monthly = [*result_tables(), *map(table_of, (Periods, Runs, Findings, Revisions, Filings, Closures))]
        with reading_marts(path) as read:
            marts = {
                table.name: of_periods(table, period, without=_UNREAD.get(table.name, ()))
                for table in monthly
            }
            marts |= {
                name: read(name) for name in ("publication", "banks", "files", "run_files", "differences")
            }
            records = {table.name: of_periods(table, None) for table in map(table_of, BACKTEST_MARTS)}
            since = since or _last_alike(read("model_status", pooled=True), period)
            compared = map(table_of, (Ranking, ModelStatus, Runs) if since else ())
            earlier = {table.name: of_periods(table, since, since or period) for table in compared}
            first = min(shift(period, 1 - HISTORY_MONTHS), since or period)
            history = {
                table_of(mart).name: of_periods(table_of(mart), first, without=unread)
                for mart, unread in over_time.items()
            }
            history["form_ratios"] = read(
                "form_ratios", first, period, without=("derived", "file_id", "file", "sheet", "row")
            )
        if marts["periods"][["closed", "stale"]].all(axis=None):  # the others tell of later filings
            marts["findings"] = marts["findings"].dropna(subset="run_id")
        return cls(period, say, marts, history, records, since, earlier)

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

    def amount(self, value: float) -> str:
        return spoken(self.say, value, self.settings()["unit"])

    def figure(self, value: float, style: Style, limit: float | None = None) -> str:
        return in_its_style(self.say, value, style, self.settings()["unit"], limit)

    @property
    def what_if(self) -> str:
        """Its name; empty for the official figures."""
        return self.marts["publication"]["what_if"].fillna("").iloc[0]

    @property
    def is_closed(self) -> bool:
        return bool(self.marts["periods"]["closed"].iloc[0])

    @property
    def stamp(self) -> str:
        return self.say("report.closed" if self.is_closed else "report.draft")

    @property
    def closing(self) -> str:
        """When a closed period was closed, as a sentence; else empty."""
        day = self.marts["closures"]["made_at"].max()
        return self.say("report.closed_on", day=f"{day:%Y-%m-%d}") if self.is_closed and pd.notna(day) else ""

    @cached_property
    def models(self) -> list[str]:
        """Those with a result."""
        status = self.marts["model_status"]
        return in_display_order(set(status.loc[status["status"] == "ok", "model"]))

    @cached_property
    def whole(self) -> tuple[str, str]:
        return _whole_of(self.marts["model_status"])

    @cached_property
    def members(self) -> set[str]:
        """The banks of the whole that have any result."""
        return set(self.in_whole(self.marts["model_status"].query("status == 'ok'"))["entity"].unique())

    def in_whole(self, rows: pd.DataFrame) -> pd.DataFrame:
        return members_of(rows, *self.whole, self.settings()["outside_system"])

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
        """Each once, in the report's language."""
        sentences = []
        for row in findings.drop_duplicates("message").itertuples():
            sentence = translated(self.say, row.message, row.message_key, row.message_values)
            group = json.loads(row.message_values).get("group", "")  # the English text has its identifier
            sentences.append(
                sentence.replace(group, self.say.name("group", group)) if "_" in group else sentence
            )
        return sentences

    def name(self, level: str, entity: str) -> str:
        return entity_name(level, entity, self.say, self.labels)


def entity_name(level: str, entity: str, say: Language, labels: BankLabels) -> str:
    if level == "bank":
        return labels(entity)
    return say("report.system") if level == "system" else say("report.group", name=say.name("group", entity))


def _whole_of(status: pd.DataFrame) -> tuple[str, str]:
    """What the report leads with: the system or, if that has no bank, the largest group."""
    covered = status[(status["status"] == "ok") & (status["level"] != "bank")]
    if covered.empty or (covered["level"] == "system").any():
        return "system", "system"
    return "group", covered.loc[covered["banks"].idxmax(), "entity"]


def _last_alike(status: pd.DataFrame, period: str) -> str | None:
    """The last earlier period in which the whole had half of its models or, failing that, any."""
    level, entity = _whole_of(status[status["period"] == period])
    rows = status[(status["status"] == "ok") & (status["level"] == level) & (status["entity"] == entity)]
    today = rows.loc[rows["period"] == period, "model"]
    shared = rows[(rows["period"] < period) & rows["model"].isin(today)].groupby("period").size()
    return max(shared.index[2 * shared >= len(today)], default=max(shared.index, default=None))


def banks_of(rows: pd.DataFrame) -> pd.DataFrame:
    return rows[rows["level"] == "bank"]


def members_of(rows: pd.DataFrame, level: str, entity: str, outside: Collection[str]) -> pd.DataFrame:
    """The rows of a bank, of a group's banks, or of those whose group is not `outside` the system."""
    banks = banks_of(rows)
    if level == "system":
        return banks[~banks["bank_group"].isin(outside)]
    return banks[banks["bank_group" if level == "group" else "entity"] == entity]


def star(basis: str) -> str:
    return "*" if basis == "estimated" else ""
