"""The report's last tables: a what-if's differences, the assumptions, and the input files."""

from collections.abc import Iterator
from typing import Any

from schemas.settings.base import flattened
from tasks.models.catalogue import MODELS, result_tables
from tasks.report.published import Published
from tasks.store.differences import largest_first
from tasks.text.language import Language
from tasks.text.parameters import in_use, source_in_words

_MOST_DIFFERENCES = 60


def differences(report: Published) -> Iterator[list[str]]:
    """The whole's first, and then the largest."""
    say = report.say
    rows = largest_first(report.marts["differences"])
    rows = rows.sort_values("level", key=lambda level: level != "system", kind="stable")
    styles = {
        (table.name, column.name): column.headline
        for table in result_tables()
        for column in table.columns
        if column.headline
    }
    for row in rows.head(_MOST_DIFFERENCES).itertuples():
        style = styles[row.mart, row.measure]
        figures = [say.number(value, style) for value in (row.official, row.what_if)]
        measure = f"{say.name('table', row.mart)}: {say.label(row.measure, row.mart)}"
        yield [report.name(row.level, row.entity), measure, say.name("scenario", row.detail), *figures]


def assumptions(report: Published) -> list[list[str]]:
    """Table, values and source. Liquidity lines and accounts are listed only where changed."""
    say = report.say
    defaults = flattened(report.defaults.at(report.period).settings.model_dump(mode="json"))
    tables: dict[tuple[str, str], dict[str, str]] = {}
    used = [(model.name, model.settings) for model in MODELS if model.name in report.models]
    for model, sections in [*used, (None, ("watchlist", "accounts"))]:
        for key, value in in_use(report.settings(model)).items():
            is_own = value != defaults.get(key)
            table, _, name = key.rpartition(".")
            is_bulky = key.startswith(("liquidity.", "accounts."))
            if table and key.split(".")[0] in sections and (is_own or not is_bulky):
                source = (
                    say("report.own_setting") if is_own else source_in_words(say, report.defaults.pack, key)
                )
                tables.setdefault((table, source), {})[name] = _written(say, value)
    return [
        [table, "; ".join(f"{name} = {written}" for name, written in values.items()), source]
        for (table, source), values in tables.items()
    ]


def _written(say: Language, value: Any) -> str:
    if isinstance(value, list):
        return " / ".join(_written(say, item) for item in value)
    if isinstance(value, bool):
        return str(value).lower()
    return say.formatted(value, "{:.10g}") if isinstance(value, float) else str(value)


def files(report: Published) -> list[list[str]]:
    read = report.marts["run_files"]
    file_ids = set(read.loc[read["run_id"].isin(report.marts["model_status"]["run_id"].unique()), "file_id"])
    rows = report.marts["files"]
    return [
        [file.name, str(file.form), f"{file.loaded_at:%Y-%m-%d}", file.checksum[:16]]
        for file in rows[rows["file_id"].isin(file_ids)].itertuples()
    ]
