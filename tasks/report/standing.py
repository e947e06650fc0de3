"""How the whole stands today, and what has changed since the earlier period, in sentences."""

import json
from collections.abc import Iterator

from tasks.models.base.headlines import ROUNDING
from tasks.models.catalogue import BY_NAME
from tasks.report.measures import Measure
from tasks.report.published import Published, star
from tasks.report.scenario import leading_model, scenarios_of
from tasks.text.parameters import changed_settings

_STANDING = (
    "capital_ratio",
    "npl_ratio",
    "provision_coverage",
    "return_on_assets",
    "deposit_growth",
    "lcr",
    "distance",
)
_FOLLOWED = ("capital_ratio", "npl_ratio", "deposits", "lowest_ratio", "lcr", "distance")
_STAND_INS = ("stressed_ratio", "total_assets", "nsfr", "horizon", "resistance", "value_at_risk")
_MOST_FOLLOWED, _MOST_NAMED = 4, 5


def _named(measures: list[Measure], names: tuple[str, ...]) -> list[Measure]:
    return [measure for name in names for measure in measures if measure.headline.name == name]


def verdict(report: Published) -> Iterator[str]:
    """On capital, where most of the whole has a ratio; on share prices; and on the banks to act on."""
    say = report.say
    whole = say("verdict.system") if report.whole[0] == "system" else report.name(*report.whole)
    minimum = report.settings()["solvency"]["minimum_ratio"] - ROUNDING
    today = (
        report.of_whole(report.marts["indicators"])
        .query("indicator == 'capital_ratio'")
        .dropna(subset="value")
    )
    if len(today) and 2 * today["banks"].iloc[0] > len(report.members):
        model = leading_model(report, ("projection", "solvency"))
        lead = scenarios_of(report, model).iloc[0] if model else None
        mark = star(today["basis"].iloc[0])
        if today["value"].iloc[0] < minimum:
            yield say("verdict.short", whole=whole, star=mark)
        elif lead is None or 2 * lead["banks"] <= len(report.members):
            yield say("verdict.today", whole=whole, star=mark)
        else:
            holds = lead["lowest_ratio" if model == "projection" else "stressed_ratio"] >= minimum
            scenario = say.name("scenario", lead["scenario"])
            yield say(
                "verdict.holds" if holds else "verdict.breaks", whole=whole, star=mark, scenario=scenario
            )
    near = (
        report.of_whole(report.marts["cca"])["distance"]
        < report.settings()["watchlist"]["distance_to_distress"]
    )
    if near.any():
        yield say("verdict.near_distress")
    if len(tiers := report.marts["ranking"]["tier"]):
        acts = (tiers == "act").sum()
        yield say.counted("verdict.act", acts) if acts else say("verdict.no_act")


def how_it_stands(report: Published, measures: list[Measure]) -> Iterator[str]:
    say = report.say
    assets = "".join(_of_whole(report, measure) for measure in _named(measures, ("total_assets",)))
    yield say.counted("stands.banks_with" if assets else "stands.banks", len(report.members), assets=assets)
    minimum = say.limit(report.settings()["solvency"]["minimum_ratio"], "percent")
    for measure in _named(measures, _STANDING):
        if value := _of_whole(report, measure):
            yield say(f"stands.{measure.headline.name}", value=value, minimum=minimum)


def _of_whole(report: Published, measure: Measure) -> str:
    """Its pooled figure, with the banks behind it unless that is all; or else its median bank's."""
    say = report.say
    pool = report.of_whole(measure.now).dropna(subset="value")
    banks = report.in_whole(measure.now).dropna(subset="value")
    is_ratio = measure.headline.style != "amount"
    if len(pool) and not (is_ratio and 2 * pool["banks"].iloc[0] < len(banks)):
        value, covered = measure.figure(pool.iloc[0]), pool["banks"].iloc[0]
        return (
            value if covered >= len(report.members) else say.counted("stands.in_some", covered, value=value)
        )
    if banks.empty or not is_ratio:
        return ""
    median = report.figure(banks["value"].median(), measure.headline.style, measure.limit)
    return say("stands.median", value=median + star(banks["basis"].min()))


def what_changed(report: Published, measures: list[Measure]) -> Iterator[str]:
    say = report.say
    if report.since is None:
        yield say("report.no_changes")
        return
    followed = [measure for measure in _named(measures, _FOLLOWED) if measure.change]
    chosen = followed or _named(measures, _STAND_INS)
    compared = [(measure, measure.change) for measure in chosen if measure.change][:_MOST_FOLLOWED]
    for measure, change in compared:
        yield change.in_words(measure.label, measure.headline, say, report.settings()["unit"], report.labels)
    if any(change.same_banks for _, change in compared):
        yield say("changed.same_banks")
    if not compared:
        yield say("changed.nothing_alike")
    elif any(_is_of_another_basis(report, measure) for measure in _named(measures, ("capital_ratio",))):
        yield say("changed.other_basis")
    before = set(report.in_whole(report.earlier["model_status"].query("status == 'ok'"))["entity"].unique())
    for key, banks in (("joined", report.members - before), ("gone", before - report.members)):
        if len(banks) > _MOST_NAMED:
            yield say(f"changed.{key}", banks=say("report.banks", n=say.number(len(banks), "days")))
        elif banks:
            yield say(f"changed.{key}", banks=", ".join(sorted(report.labels.of(banks))))
    if reset := [say.name("model", model) for model in _with_other_settings(report)]:
        yield say("changed.settings", models=say.together(reset))


def _is_of_another_basis(report: Published, measure: Measure) -> bool:
    banks = report.in_whole(measure.rows[measure.rows["period"].isin([report.since, report.period])])
    return measure.change is None and (banks.groupby("entity")["basis"].nunique() > 1).any()


def _with_other_settings(report: Published) -> Iterator[str]:
    """The models that ran on other assumptions in the earlier period."""
    runs = report.earlier["runs"].set_index("run_id")["settings"]
    used = report.earlier["model_status"].groupby("model")["run_id"].first()
    for model in (model for model in report.models if model in used):
        before = json.loads(runs[used[model]])
        own = tuple(f"{section}." for section in BY_NAME[model].settings)
        changes = changed_settings(before, report.settings(model))
        if any(f"{key}.".startswith(own) and old is not None for key, (old, _) in changes.items()):
            yield model
