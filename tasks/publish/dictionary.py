"""The data dictionary, docs/reference/marts.md, from the models' and marts' declarations. Run: make docs."""

from collections.abc import Collection, Iterator

from schemas.marts.backtest import BACKTEST_MARTS
from schemas.marts.base import EntityResult, ModelStatus, Result
from schemas.marts.records import RECORDS, Differences, Provenance
from schemas.marts.watchlist import Watchlist
from schemas.settings.history import settings_history_of
from schemas.tables import Table, table_of
from tasks.models.catalogue import MODELS

_INTRODUCTION = """\
# The marts

<!-- Written by `make docs` from the declarations in schemas/marts and tasks/models. -->

`marts.duckdb` opens, read-only, in DuckDB 1.1 or later, and `aguante query` reads it. Each table
and column carries the description below as its comment. Ratios are fractions. A figure that does not exist is
NULL. A result that could not be computed has no row, and `model_status` says why.
"""


def dictionary() -> str:
    return "\n".join(_lines())


def _lines() -> Iterator[str]:
    yield _INTRODUCTION
    yield "| Model | Reads | Marts |\n|---|---|---|"
    for model in MODELS:
        forms = ", ".join(
            dict.fromkeys(f"`{need.form}`" for need in model.needs(settings_history_of({}).base))
        )
        marts = ", ".join(f"[`{name}`](#{name})" for name in (table_of(mart).name for mart in model.writes))
        yield f"| `{model.name}` | {forms} | {marts} |"
    shared = table_of(EntityResult)
    yield "\n## Results\n"
    yield (
        "Every result has the first four of these columns, and one about banks has them all. Its key is "
        "period, level, entity and any in bold.\n"
    )
    yield from _columns(shared)
    for mart in (*(mart for model in MODELS for mart in model.writes), Watchlist, ModelStatus):
        yield from _section(table_of(mart), shared.column_names)
    yield "## The backtest\n"
    yield "`aguante backtest` fills these. In each, `period` is the one that it starts from.\n"
    for mart in BACKTEST_MARTS:
        yield from _section(table_of(mart), table_of(Result).column_names)
    yield "## Records\n"
    for record in (*RECORDS, Differences):
        yield from _section(table_of(record))
    yield "## Forms in force\n"
    yield "`form_accounts`, `form_balance` and the rest have their [form's](forms.md) columns, and these:\n"
    yield from _columns(table_of(Provenance))


def _section(table: Table, without: Collection[str] = ()) -> Iterator[str]:
    yield f"### {table.name}\n\n{table.description}\n"
    yield from _columns(table, without)


def _columns(table: Table, without: Collection[str] = ()) -> Iterator[str]:
    yield "| Column | Meaning |\n|---|---|"
    for column in table.columns:
        if column.name not in without:
            name = f"**`{column.name}`**" if column.name in table.key else f"`{column.name}`"
            meaning = column.description.replace("|", "\\|")
            yield f"| {name} | {meaning} |"
    yield ""


if __name__ == "__main__":
    print(dictionary(), end="")
