"""An explanation as sections of titles and tables, in the reader's language, with other banks unnamed."""

from collections.abc import Iterator, Mapping

import pandas as pd

from schemas.marts.base import ENTITY_KEY
from schemas.tables import table_of
from tasks.explain.answer import answer
from tasks.explain.evidence import Evidence
from tasks.report.published import banks_of, entity_name
from tasks.text.language import Language
from tasks.text.parameters import source_in_words
from warehouse.query import Answer

Sections = dict[str, list[Answer | str]]
_MOST_ACROSS = 8  # cases, such as scenarios, that are shown side by side


def sections_of(evidence: Evidence, say: Language, lead: list[str], compared: list[Answer | str]) -> Sections:
    """The answer comes first or, where two results are `compared`, the sentences that `lead`."""
    name = entity_name(evidence.level, evidence.entity, say, evidence.labels)
    facts = {
        "period": evidence.period,
        "unit": say.name("unit", evidence.unit),
        "run": evidence.run_id,
        "version": evidence.version,
    }
    heading: list[Answer | str] = [
        say("explain.title", model=say.name("model", evidence.model.name), bank=name),
        *lead,
        *answer(evidence, say),
        "",
        Answer(
            [say("column.entity"), name],
            [(say(f"explain.{key}"), fact) for key, fact in facts.items() if fact],
        ),
    ]
    inputs, published = _unnamed(evidence, evidence.entity, say)
    sections: Sections = {
        "about": heading,
        "changes": compared,
        "result": list(_steps(published, say)),
        "banks": list(_banks(evidence, say)),
        "steps": list(_steps(evidence.steps, say))
        if evidence.is_reproduced
        else [say("explain.not_reproduced")],
        "inputs": [
            part for name, rows in inputs.items() for part in (say.name("form", name), _listed(rows, say))
        ],
        "accounts": [say("explain.accounts_note"), _listed(evidence.accounts, say)]
        if len(evidence.accounts)
        else [],
        "parameters": list(_parameters(evidence, say)),
    }
    return {say(f"explain.{name}"): parts for name, parts in sections.items() if parts}


def _parameters(evidence: Evidence, say: Language) -> Iterator[Answer]:
    if evidence.pack and len(evidence.parameters):
        own = say("report.own_setting") if evidence.is_tried else "aguante.toml"
        sources = [
            own if row.is_own else source_in_words(say, evidence.pack, row.parameter)
            for row in evidence.parameters.itertuples()
        ]
        yield _listed(evidence.parameters.drop(columns="is_own").assign(source=sources), say)


def _banks(evidence: Evidence, say: Language) -> Iterator[Answer | str]:
    """A pool's members, with their headline figures."""
    for table in map(table_of, evidence.model.writes if evidence.level != "bank" else ()):
        rows = evidence.rows.get(table.name, pd.DataFrame())
        if table.headlines and "entity" in rows and len(rows := banks_of(rows)):
            key = [name for name in table.key if name not in ENTITY_KEY]
            rows = rows.sort_values([*key, table.headlines[0], "entity"])
            shown = Answer.of(
                _worded(rows.assign(entity=evidence.labels.of(rows["entity"])), say)[
                    ["entity", *key, *table.headlines, *rows.filter(["tier"]), "basis"]
                ]
            )
            yield say.name("table", table.name)
            yield Answer(
                [say.label("bank"), *(say.label(name, table.name) for name in shown.columns[1:])], shown.rows
            )


def _unnamed(
    evidence: Evidence, bank: str, say: Language
) -> tuple[dict[str, pd.DataFrame], dict[str, pd.DataFrame]]:
    """Borrowers and triggers are numbered, by the size of the loan and then of the loss."""
    inputs = dict(evidence.inputs)
    published = dict(evidence.published)
    numbers = dict[str, str]()

    def unnamed(name: str) -> str:
        return (
            name if name == bank else numbers.setdefault(name, say("explain.other_bank", n=len(numbers) + 1))
        )

    if "interbank" in inputs:
        rows = inputs["interbank"].sort_values("amount", ascending=False)
        inputs["interbank"] = rows.assign(borrower=[unnamed(name) for name in rows["borrower"]])
    if "contagion" in published:
        rows = published["contagion"].sort_values("loss", ascending=False)
        triggers = zip(rows["trigger_kind"], rows["trigger"], strict=True)
        published["contagion"] = rows.assign(
            trigger=[unnamed(name) if kind == "bank" else name for kind, name in triggers]
        )
    return inputs, published


def _worded(rows: pd.DataFrame, say: Language) -> pd.DataFrame:
    words = {
        name: rows[name].map(lambda word, kind=name: say.name(kind, word))
        for name in ("basis", "part", "tier")
        if name in rows
    }
    days = {name: rows[name].dt.date for name in rows.select_dtypes("datetime")}
    return rows.assign(**words, **days)


def _listed(rows: pd.DataFrame, say: Language) -> Answer:
    rows = (
        _worded(rows, say).drop(columns=["bank", "lender"], errors="ignore").dropna(axis="columns", how="all")
    )
    if "derived" in rows and not rows["derived"].any():
        rows = rows.drop(columns="derived")
    return Answer([say.label(name) for name in rows], Answer.of(rows).rows)


def _steps(tables: Mapping[str, pd.DataFrame], say: Language) -> Iterator[Answer | str]:
    for name, rows in tables.items():
        yield say.name("table", name)
        rows = rows.drop(columns=rows.filter(regex="^reasons").columns)  # the heading has them in words
        answer = Answer.of(_worded(rows, say).dropna(axis="columns", how="all"))
        meanings = [say.meaning(column, name) for column in answer.columns]
        if len(rows) <= _MOST_ACROSS:
            header = [say("explain.step"), *[say.label("value")] * len(rows), say("explain.meaning")]
            yield Answer(header, list(zip(answer.columns, *answer.rows, meanings, strict=True)))
        else:
            yield Answer(
                [say("explain.step"), say("explain.meaning")],
                list(zip(answer.columns, meanings, strict=True)),
            )
            yield answer
