"""An explanation's answer: the result in sentences, worded under [answer] by its mart's name.

A wording's clauses are parted by bars, and one whose figure does not exist is left out. A figure has a style,
as in `{hqla:amount}`; `lack` is an amount that is left out when it is nothing, and `percent~1` has a limit.
"""

import string
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd

from schemas.tables import table_of
from tasks.explain.evidence import Evidence
from tasks.models.base.headlines import ROUNDING, Headline
from tasks.models.ranking.reasons import most_urgent_first
from tasks.report.changes import with_kinds
from tasks.report.published import star
from tasks.text.amounts import in_its_style
from tasks.text.language import Language, entries
from tasks.text.messages import listing

_MOST_ROWS = 6


class _Absent(Exception):
    """A clause has no figure to give."""


@dataclass(frozen=True)
class _Clause(string.Formatter):
    say: Language
    evidence: Evidence

    def format_field(self, value: Any, format_spec: str) -> str:
        style, _, limit = format_spec.partition("~")
        if pd.isna(value) or (style == "lack" and value <= ROUNDING):
            raise _Absent
        if isinstance(value, str):
            return self.say.name(style, value)
        minimum = self.evidence.settings["solvency"]["minimum_ratio"]
        beside = (minimum if limit == "minimum" else float(limit)) if limit else None
        shown: Any = "amount" if style == "lack" else style
        return in_its_style(self.say, value, shown, self.evidence.unit, beside)


def answer(evidence: Evidence, say: Language) -> Iterator[str]:
    model = evidence.model
    if evidence.is_tried and not any(len(rows) for rows in evidence.rows.values() if "entity" in rows):
        yield say("explain.no_result")
        return
    headlines = {table_of(headline.mart).name: headline for headline in model.headlines}
    for mart, rows in evidence.published.items():
        if f"answer.{mart}" in entries():
            where = headlines[mart].where if mart in headlines else None
            for row in (
                (rows[rows[where[0]] == where[1]] if where else rows).head(_MOST_ROWS).to_dict("records")
            ):
                yield _sentences(say.wording(f"answer.{mart}"), row, _Clause(say, evidence))
        elif mart in headlines:
            for label, headline, rows in cases_of(evidence, say):
                for row in rows[
                    (rows["level"] == evidence.level) & (rows["entity"] == evidence.entity)
                ].itertuples():
                    value = in_its_style(say, row.value, headline.style, evidence.unit)
                    yield f"{label}: {value}{star(row.basis)}"
    if model.name == "contagion" and evidence.level == "bank":
        yield _exposure(evidence, say)
    if model.in_words and (evidence.published or evidence.level == "bank"):
        yield from model.in_words(evidence.published, say)
    if evidence.level != "bank":
        yield from _of_its_banks(evidence, say)
    if any((rows["basis"] == "estimated").any() for rows in evidence.published.values()):
        yield say("report.star")


def cases_of(evidence: Evidence, say: Language) -> Iterator[tuple[str, Headline, pd.DataFrame]]:
    """Each headline in each of its cases, with the entity's figures and its banks'."""
    for headline in evidence.model.headlines:
        for case, rows in headline.cases(evidence.rows[table_of(headline.mart).name]):
            yield (
                say.headline(headline.name, dict(zip(headline.by, case, strict=True))),
                headline,
                with_kinds(evidence.model, rows, evidence.indicators),
            )


def _sentences(wording: str, row: Mapping[str, Any], clause: _Clause) -> str:
    said = []
    for text in wording.split("|"):
        try:
            said.append(clause.vformat(text, (), row))
        except _Absent:
            continue
    return " ".join(said) + star(row["basis"])


def _exposure(evidence: Evidence, say: Language) -> str:
    """Its rows are named after other banks, so they are only counted."""
    rows = evidence.rows["contagion"]
    rows = rows[(rows["trigger_kind"] != "bank") | (rows["trigger"] != evidence.entity)]
    if rows.empty:
        return say("exposed.none")
    loss = in_its_style(say, rows["loss"].max(), "amount", evidence.unit)
    return say.counted("exposed.some", len(rows), loss=loss, fails=rows["failed"].sum())


def _of_its_banks(evidence: Evidence, say: Language) -> Iterator[str]:
    yield say.counted("explain.pools", len(evidence.banks))
    if "ranking" in evidence.rows:
        ranking = most_urgent_first(evidence.rows["ranking"])
        for tier, banks in ranking[ranking["tier"] != "clear"].groupby("tier")["entity"]:
            names = listing(say, evidence.labels.of(banks), _MOST_ROWS)
            yield f"{say(f'tier.{tier}').capitalize()}: {names}."
    for label, headline, rows in cases_of(evidence, say):
        banks = rows[rows["level"] == "bank"].dropna(subset="value")
        if headline.style == "days" and not headline.worst:  # a count of its banks
            yield f"{label}: {say.number(banks['value'].sum(), 'days')}."
        elif headline.worst and banks["value"].nunique() > 1:
            worst = banks.sort_values("value", ascending=headline.worst == "lowest", kind="stable").iloc[0]
            value = in_its_style(say, worst["value"], headline.style, evidence.unit) + star(worst["basis"])
            yield say("explain.weakest", label=label, bank=evidence.labels(worst["entity"]), value=value)
