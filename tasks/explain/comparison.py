"""What differs between two results of one entity: those of two periods, or the official one and a what-if."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from schemas.marts.base import ENTITY_KEY
from schemas.tables import table_of
from tasks.explain.answer import answer, cases_of
from tasks.explain.evidence import Evidence
from tasks.models.base.headlines import Headline
from tasks.report.changes import Change, change_of
from tasks.report.trial import changed_scenarios, settings_in_words
from tasks.text.language import Language
from tasks.text.parameters import changed_settings
from warehouse.query import Answer

_FORMS = ("balance", "ratios", "loans", "securities", "liquidity", "positions")
_AMOUNTS = ("amount", "value", "gross", "provisions", "nonperforming", "income", "market_value")
_MOST_MOVERS = 10
_MOST_COMPARED = 60  # rows of a mart; a longer one is a path


_Changes = list[tuple[str, Headline, Change | None]]


def compared(
    before: Evidence, now: Evidence, names: list[str], say: Language
) -> tuple[list[str], list[Answer | str]]:
    """In sentences, and in tables whose two columns have these `names`."""
    changes = list(_changes(before, now, say))
    return list(_in_words(before, now, changes, say)), list(_tables(before, now, changes, names, say))


def _changes(before: Evidence, now: Evidence, say: Language) -> Iterator[tuple[str, Headline, Change | None]]:
    """Those of a scenario whose settings differ come first."""
    earlier = {label: rows for label, _, rows in cases_of(before, say)}
    changed = changed_scenarios(_settings(before, now), now.model.name)
    cases = sorted(cases_of(now, say), key=lambda case: changed.isdisjoint(case[2].get("scenario", ())))
    for label, headline, rows in cases:
        old = earlier.get(label, rows.iloc[:0])
        yield label, headline, change_of(headline, old, rows, now.level, now.entity, ())


def _settings(before: Evidence, now: Evidence) -> dict[str, tuple[object, object]]:
    own = {*before.parameters["parameter"], *now.parameters["parameter"]}
    return {
        key: values for key, values in changed_settings(before.settings, now.settings).items() if key in own
    }


def _in_words(before: Evidence, now: Evidence, changes: _Changes, say: Language) -> Iterator[str]:
    if settings := _settings(before, now):
        yield say("explain.settings_differ", changes=settings_in_words(settings, say))
    if not now.model.headlines:
        yield say("explain.before", answer=" ".join(answer(before, say)))
    for label, headline, change in changes:
        if change:
            yield change.in_words(label, headline, say, now.unit, now.labels)
    if unlike := [label for label, _, change in changes if change is None]:
        yield say("explain.unlike", labels="; ".join(unlike))
    if any(change and change.same_banks for _, _, change in changes):
        yield say("changed.same_banks")


def _tables(
    before: Evidence, now: Evidence, changes: _Changes, names: list[str], say: Language
) -> Iterator[Answer | str]:
    """Results that are not alike stand side by side, with no difference."""
    header = [say("explain.step"), say("column.case"), *names, say("column.change")]
    keys = {table.name: table.key for table in map(table_of, now.model.writes)}
    results = [
        row
        for mart, rows in now.published.items()
        if mart in before.published and len(rows) <= _MOST_COMPARED and mart != "contagion"
        for row in _differing(
            before.published[mart], rows, [name for name in keys[mart] if name not in ENTITY_KEY], mart, say
        )
    ]
    if before.banks != now.banks or (changes and not any(change for _, _, change in changes)):
        results = [(*row[:4], None, row[5]) for row in results]
    inputs = [
        row
        for form in _FORMS
        if form in before.inputs and form in now.inputs
        for row in _differing(
            _summed(before, form), _summed(now, form), [now.inputs[form].columns[2]], form, say
        )
    ]
    for title, rows in (("explain.results_differ", results), ("explain.inputs_differ", inputs)):
        if rows:
            yield say(title)
            yield Answer([*header, say.label("basis")], rows)
    for label, _, change in changes:
        if change and len(moves := change.moves[change.moves.abs() > 1e-12]) and now.level != "bank":
            largest = moves[moves.abs().nlargest(_MOST_MOVERS).index]
            yield say("explain.movers", label=label)
            yield Answer([say.label("bank"), say("column.change")], list(largest.rename(now.labels).items()))


def _summed(evidence: Evidence, form: str) -> pd.DataFrame:
    """The period's own rows, by item, line or the like."""
    rows = evidence.inputs[form]
    groups = rows[rows["period"] == evidence.period].groupby(rows.columns[2])
    return (
        groups[[name for name in _AMOUNTS if name in rows]]
        .sum(min_count=1)
        .join(groups["basis"].min())
        .reset_index()
    )


def _differing(
    before: pd.DataFrame, now: pd.DataFrame, key: list[str], table: str, say: Language
) -> Iterator[tuple[object, ...]]:
    """Between an estimate and a filed figure there is no difference to give."""
    both = before.assign(same=0).merge(now.assign(same=0), "outer", ["same", *key], suffixes=("_before", ""))
    figures = [name for name in now.select_dtypes("number") if name not in key]
    for row in both.to_dict("records"):
        bases = list(
            dict.fromkeys(
                say.name("basis", row[name]) for name in ("basis_before", "basis") if pd.notna(row[name])
            )
        )
        for name in figures:
            old, new = (
                np.nan if pd.isna(value) else float(value) for value in (row[f"{name}_before"], row[name])
            )
            if not np.isclose(old, new, rtol=1e-9, atol=1e-12, equal_nan=True):
                moved = new - old if len(bases) == 1 else np.nan
                shown = (None if np.isnan(value) else value for value in (old, new, moved))
                yield (
                    say.label(name, table),
                    ", ".join(str(row[part]) for part in key),
                    *shown,
                    " → ".join(bases),
                )
