"""What a what-if changes, in sentences: its settings, and then the figures of the scenario changed."""

import json
from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from schemas.tables import Style, table_of
from tasks.models.catalogue import MODELS
from tasks.text.amounts import in_its_style
from tasks.text.language import Language
from tasks.text.messages import listing
from tasks.text.parameters import value_in_words

Settings = Mapping[str, tuple[Any, Any]]
_MOST_SETTINGS, _MOST_FIGURES = 4, 4
_AMOUNTS = ("total_assets", "deposits", "gross_loans")  # the other indicators are ratios
_TABLES = {table_of(mart).name: (model.name, table_of(mart)) for model in MODELS for mart in model.writes}


def settings_tried(marts: Mapping[str, pd.DataFrame]) -> Settings:
    """By dotted key, the official value and the what-if's."""
    text = marts["publication"].reindex(columns=["what_if_settings"]).iloc[0, 0]
    return json.loads(text) if isinstance(text, str) else {}


def changed_scenarios(settings: Settings, model: str) -> set[str]:
    prefix = f"{model}.scenarios."
    return {key.removeprefix(prefix).partition(".")[0] for key in settings if key.startswith(prefix)}


def settings_in_words(settings: Settings, say: Language) -> str:
    changes = [
        say("trial.setting", key=key, before=value_in_words(say, before), now=value_in_words(say, now))
        for key, (before, now) in settings.items()
    ]
    return listing(say, changes, _MOST_SETTINGS)


def changed_first(rows: pd.DataFrame, settings: Settings) -> pd.DataFrame:
    """Rows of `differences`, with those of the scenarios that were changed moved to the top."""
    changed = {name: changed_scenarios(settings, model) for name, (model, _) in _TABLES.items()}
    is_changed = [
        not changed[mart].isdisjoint(detail.split(", "))
        for mart, detail in zip(rows["mart"].tolist(), rows["detail"].tolist(), strict=True)
    ]
    return rows.assign(is_changed=is_changed).sort_values("is_changed", ascending=False, kind="stable")


def difference_in_words(row: Any, say: Language, unit: str) -> list[str]:
    """Of a row of `differences`: its measure, its case, and its two figures."""
    [style] = (column.headline for column in _TABLES[row.mart][1].columns if column.name == row.measure)
    shown: Style = "percent" if row.mart == "indicators" and row.detail not in _AMOUNTS else style or "number"
    figures = [
        in_its_style(say, value, shown, unit, other if pd.notna(other) else None)
        for value, other in ((row.official, row.what_if), (row.what_if, row.official))
    ]
    case = [
        say.term(say.name("case", say.name("method", say.name("scenario", part))))
        for part in row.detail.split(", ")
    ]
    return [
        f"{say.name('model', _TABLES[row.mart][0])}: {say.label(row.measure, row.mart)}",
        ", ".join(case),
        *figures,
    ]


def what_it_changes(
    marts: Mapping[str, pd.DataFrame], say: Language, level: str = "system", entity: str = "system"
) -> Iterator[str]:
    """`marts` have `publication` and `differences`."""
    if not (settings := settings_tried(marts)):
        return
    yield say("trial.settings", changes=settings_in_words(settings, say))
    rows = marts["differences"]
    rows = rows[(rows["level"] == level) & (rows["entity"] == entity)]
    rows = rows[~rows["detail"].str.endswith("without feedback")]
    order = [(name, column) for name, (_, table) in _TABLES.items() for column in table.headlines]
    rows = rows.assign(place=[order.index(key) for key in zip(rows["mart"], rows["measure"], strict=True)])
    unit = marts["publication"]["unit"].iloc[0]
    for row in (
        changed_first(rows.sort_values("place", kind="stable"), settings).head(_MOST_FIGURES).itertuples()
    ):
        measure, case, official, tried = difference_in_words(row, say, unit)
        measure += f" ({case})" if case else ""
        yield say("trial.figure", measure=measure, official=official, tried=tried)
    if rows.empty:
        yield say("trial.same")
