"""An explanation as sections of titles and tables, in the reader's language, with other banks unnamed."""

from collections.abc import Iterator, Mapping

import pandas as pd

from tasks.explain.evidence import Evidence
from tasks.models.catalogue import BY_NAME
from tasks.text.language import Language
from tasks.text.parameters import source_in_words
from warehouse.query import Answer

Sections = dict[str, list[Answer | str]]
_MOST_ACROSS = 8  # cases, such as scenarios, that are shown side by side


def sections_of(evidence: Evidence, model: str, bank: str, period: str, say: Language) -> Sections:
    facts = {"period": period, "unit": evidence.unit, "run": evidence.run_id, "version": evidence.version}
    heading: list[Answer | str] = [
        say("explain.title", model=say.name("model", model), bank=bank),
        Answer(
            [say.label("bank"), bank], [(say(f"explain.{key}"), fact) for key, fact in facts.items() if fact]
        ),
    ]
    if in_words := BY_NAME[model].in_words:
        heading += in_words(evidence.published, say)
    inputs, published = _unnamed(evidence, bank, say)
    sources = [
        "aguante.toml" if row.is_own else source_in_words(say, evidence.pack, row.parameter)
        for row in evidence.parameters.itertuples()
    ]
    sections: Sections = {
        "about": heading,
        "accounts": [say("explain.accounts_note"), _listed(evidence.accounts, say)]
        if len(evidence.accounts)
        else [],
        "inputs": [
            part for name, rows in inputs.items() for part in (say.name("form", name), _listed(rows, say))
        ],
        "parameters": [_listed(evidence.parameters.drop(columns="is_own").assign(source=sources), say)],
        "steps": list(_steps(evidence.steps, say))
        if evidence.is_reproduced
        else [say("explain.not_reproduced")],
        "result": list(_steps(published, say)),
    }
    return {say(f"explain.{name}"): parts for name, parts in sections.items() if parts}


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
        for name in ("basis", "part")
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
