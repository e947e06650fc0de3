"""The report's sentences: the watchlist, and what is missing, estimated or failed."""

from collections.abc import Iterable, Iterator
from typing import Any

import pandas as pd

from tasks.models.base.headlines import Signal
from tasks.models.catalogue import MODELS, in_display_order
from tasks.publish.absences import coverage_gap, filers_among, notices_among
from tasks.report.model_parts import caveats_of
from tasks.report.published import Published, banks_of, star
from tasks.stress.watchlist import SIGNALS
from tasks.text.language import Language
from tasks.text.messages import listing, opening, translated

_MOST_NAMES = 5
_NO_DOUBTS = ("solvency.full_provisions",)  # about the method, and not the bank's figures


def _worst_signals(report: Published) -> Iterator[tuple[Signal, list[dict[str, Any]]]]:
    """For each signal, each bank's worst row, the weakest bank first."""
    rows = report.marts["watchlist"]
    for signal in SIGNALS:
        fired = rows[rows["signal"] == signal.name]
        if len(fired):
            fired = fired.loc[signal.weakness(fired).sort_values(kind="stable").index]
            yield signal, fired.drop_duplicates("entity").to_dict("records")


def _figures(report: Published, signal: Signal, row: dict[str, Any]) -> dict[str, str]:
    limit = row["threshold"] if pd.notna(row["threshold"]) else None
    figures = {name: report.figure(row[name], signal.style, limit) for name in ("value", "threshold")}
    return {**figures, "detail": report.say.name(signal.detail_words or signal.detail, row["detail"])}


def watchlist(report: Published) -> Iterator[str]:
    say = report.say
    for signal, rows in _worst_signals(report):
        names = [
            report.labels(row["entity"])
            + (f" ({_figures(report, signal, row)['value']})" if signal.shows_figures else "")
            + star(row["basis"])
            for row in rows
        ]
        count = say("report.one_bank") if len(rows) == 1 else say("report.banks", n=len(rows))
        sentence = say(
            f"watch_{'one' if len(rows) == 1 else 'many'}.{signal.name}",
            banks=count,
            **_figures(report, signal, rows[0]),
        )
        yield f"{sentence}: {listing(say, names, _MOST_NAMES)}."


def signals_by_bank(report: Published) -> dict[str, list[str]]:
    sentences: dict[str, list[str]] = {}
    for signal, rows in _worst_signals(report):
        for row in rows:
            sentence = report.say(f"signal.{signal.name}", **_figures(report, signal, row))
            if row["basis"] == "estimated":
                sentence += f" {report.say('report.no_breach')}"
            sentences.setdefault(row["entity"], []).append(sentence)
    return sentences


def _models(say: Language, names: Iterable[str]) -> str:
    return ", ".join(say.name("model", name) for name in in_display_order(set(names)))


def _names(report: Published, banks: pd.Series) -> str:
    return listing(report.say, report.labels.of(banks.unique()), _MOST_NAMES)


def cautions(report: Published) -> Iterator[str]:
    """What a reader must know before relying on the first screen."""
    say = report.say
    status = report.marts["model_status"]
    state = report.marts["periods"].iloc[0]
    banks = banks_of(status)
    if lacking := coverage_gap(report.of_whole(status)):
        yield say(
            "gap.some_banks",
            whole=report.name(*report.whole),
            now=say.number(lacking[0], "days"),
            expected=say.number(lacking[1], "days"),
        )
    if len(failed := banks[banks["status"] == "failed"]):
        yield say(
            "gap.failed",
            models=_models(say, failed["model"].unique()),
            banks=_names(report, failed["entity"]),
        )
    if state["stale"]:
        yield say("gap.closed_stale" if state["closed"] else "gap.stale")
    filings = report.marts["filings"]
    if len(
        rejected := filings.loc[(filings["status"] == "rejected") & ~filings["superseded"], "bank"].dropna()
    ):
        yield say("gap.rejected", banks=_names(report, rejected))
    if doubted := doubts_by_bank(report):
        yield say("gap.doubted", banks=listing(say, report.labels.of(list(doubted)), _MOST_NAMES))


def gaps(report: Published) -> Iterator[str]:
    """The rest of what is missing or assumed."""
    say = report.say
    status = report.marts["model_status"]
    banks = banks_of(status)
    files = report.marts["files"]
    if len(unread := files.loc[files["outstanding"] & files["form"].isna(), "name"]):
        yield say("gap.unreadable", files=listing(say, unread, 3))
    if (
        idle := set(status["model"].unique())
        - set(report.models)
        - set(banks.query("status == 'failed'")["model"])
    ):
        yield say("gap.no_inputs", models=_models(say, idle))
    if not_run := {model.name for model in MODELS} - set(status["model"]):
        yield say("gap.not_run", models=_models(say, not_run))
    skipped = banks[(banks["status"] == "skipped") & banks["model"].isin(report.models)]
    if len(skipped):
        yield say(
            "gap.skipped",
            models=_models(say, skipped["model"].unique()),
            banks=_names(report, skipped["entity"]),
        )
    if estimated := set(status.loc[status["basis"] == "estimated", "model"]):
        yield say("gap.estimated", models=_models(say, estimated))
    for model in report.models:
        yield from caveats_of(model, report)
    if len(revisions := report.marts["revisions"]):
        yield say("gap.revised", n=say.number(len(revisions), "days"))


def late_groups(report: Published) -> list[str]:
    return report.in_words(notices_among(report.marts["findings"]))


def why_idle(report: Published, model: str) -> str:
    """For a model with no result, the commonest reason."""
    rows = banks_of(report.marts["model_status"])
    if (rows := rows[rows["model"] == model]).empty:
        return report.say("report.not_run")
    row = rows[rows["reason"] == rows["reason"].mode().iloc[0]].iloc[0]
    return report.say(
        "report.idle", reason=opening(report.say, row["reason"], row["reason_key"], row["reason_values"], 1)
    )


def reasons(report: Published) -> list[list[str]]:
    """Why banks have no result: models, status, banks and reason."""
    say = report.say
    banks = banks_of(report.marts["model_status"])
    banks_left_out = banks[banks["status"] != "ok"]
    worded = _worded(say, banks_left_out, "reason")
    left_out = banks_left_out.groupby(["status", "reason", "model"])["entity"].agg(tuple)
    wholes = {"report.every_bank": set(banks["entity"].unique()), "report.every_filer": filers_among(banks)}

    def whom(names: tuple[str, ...]) -> str:
        whole = (say(key) for key, those in wholes.items() if len(those) > 1 and those == set(names))
        return next(whole, None) or listing(say, report.labels.of(names), 12)

    return [
        [
            ", ".join(say.name("model", name) for name in models["model"]),
            say(f"status.{status}"),
            whom(names),
            worded[reason],
        ]
        for (status, reason, names), models in left_out.reset_index().groupby(["status", "reason", "entity"])
    ]


def doubts_by_bank(report: Published) -> dict[str, list[str]]:
    """The warnings that stand beside a bank's figures."""
    banks = banks_of(report.marts["model_status"])
    findings = _standing(report)
    findings = findings[
        (findings["severity"] == "warning")
        & findings["bank"].isin(banks.loc[banks["status"] == "ok", "entity"])
        & ~findings["message_key"].isin(_NO_DOUBTS)
    ]
    worded = _worded(report.say, findings, "message")
    return {
        bank: [report.labels.in_message(worded[text], bank) for text in texts.unique()]
        for bank, texts in findings.groupby("bank")["message"]
    }


def _standing(report: Published) -> pd.DataFrame:
    """The findings, but not those of files that are out of force."""
    files, findings = report.marts["files"], report.marts["findings"]
    gone = files.loc[files["status"].isin(["retracted", "replaced"]), "file_id"]
    return findings[~findings["file_id"].isin(gone)]


def warnings(report: Published) -> list[str]:
    findings = _standing(report)
    findings = findings[findings["severity"] != "info"].sort_values("severity", kind="stable")
    banks = dict(zip(findings["message"], findings["bank"], strict=True))
    worded = _worded(report.say, findings, "message")
    return [report.labels.in_message(text, banks[english]) for english, text in worded.items()]


def _worded(say: Language, rows: pd.DataFrame, column: str) -> dict[str, str]:
    """Each distinct message of a column, by its English text."""
    stored = rows.groupby(column, sort=False)[[f"{column}_key", f"{column}_values"]].first()
    return {text: translated(say, text, key, values) for text, key, values in stored.itertuples()}
