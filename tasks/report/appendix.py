"""The report's last tables: a what-if's differences, the assumptions, and the input files."""

from collections.abc import Iterator

from schemas.settings.base import flattened
from tasks.models.catalogue import MODELS
from tasks.report.published import Published
from tasks.report.trial import changed_first, difference_in_words, settings_tried
from tasks.store.differences import largest_first
from tasks.text.parameters import in_use, source_in_words, value_in_words

_MOST_DIFFERENCES = 60


def differences(report: Published) -> Iterator[list[str]]:
    """Those of a scenario that was changed come first; within that, the system's, and then the largest."""
    rows = largest_first(report.marts["differences"])
    rows = rows.sort_values("level", key=lambda level: level != "system", kind="stable")
    for row in changed_first(rows, settings_tried(report.marts)).head(_MOST_DIFFERENCES).itertuples():
        yield [
            report.name(row.level, row.entity),
            *difference_in_words(row, report.say, report.settings()["unit"]),
        ]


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
                tables.setdefault((table, source), {})[name] = value_in_words(say, value)
    return [
        [table, "; ".join(f"{name} = {written}" for name, written in values.items()), source]
        for (table, source), values in tables.items()
    ]


def files(report: Published) -> list[list[str]]:
    read = report.marts["run_files"]
    file_ids = set(read.loc[read["run_id"].isin(report.marts["model_status"]["run_id"].unique()), "file_id"])
    rows = report.marts["files"]
    return [
        [
            file.name,
            ", ".join(map(report.say.term, str(file.form).split(", "))),
            f"{file.loaded_at:%Y-%m-%d}",
            file.checksum[:16],
        ]
        for file in rows[rows["file_id"].isin(file_ids)].itertuples()
    ]
