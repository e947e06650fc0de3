"""The scenario that the report leads with, and what it does, in sentences."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from schemas.scenarios import BASELINE
from schemas.settings.sections.macro import Macro
from tasks.models.projection.wording import in_order_of_failure, scenario_in_words
from tasks.report.published import Published, star
from tasks.report.trial import changed_scenarios, settings_tried
from tasks.text.messages import listing
from tasks.text.parameters import is_borrowed

_MOST_NAMED = 3
_MOST_OTHERS = 2
_HALF_A_DIGIT, _TELLING_FEEDBACK = 0.0005, 0.005
# Of each model that runs scenarios, in the order in which they lead: its mart, and the figure to watch.
_STRESSES = {
    "projection": ("projection_summary", "lowest_ratio"),
    "solvency": ("solvency", "stressed_ratio"),
    "macro": ("shock_summary", "lowest_distance"),
}


def scenarios_of(report: Published, model: str) -> pd.DataFrame:
    """The whole's rows, the worst first; but any that a what-if has changed go before the rest."""
    mart, figure = _STRESSES[model]
    rows = report.of_whole(report.marts[mart])
    rows = rows[rows["feedback"].eq(True)] if "feedback" in rows else rows
    is_same = ~rows["scenario"].isin(changed_scenarios(settings_tried(report.marts), model))
    rows = rows.assign(is_same=is_same, is_baseline=rows["scenario"] == BASELINE)
    return rows.sort_values(["is_same", "is_baseline", figure], kind="stable", na_position="first")


def leading_scenarios(report: Published) -> dict[str, str]:
    """By model."""
    return {
        model: rows["scenario"].iloc[0] for model in _STRESSES if len(rows := scenarios_of(report, model))
    }


def leading_projection(report: Published) -> pd.Series:
    return scenarios_of(report, "projection").iloc[0]


def leading_model(report: Published, among: tuple[str, ...] = tuple(_STRESSES)) -> str | None:
    """The first with a shock and half of the banks, unless a what-if has changed a scenario of another."""
    rows = {model: own for model in among if len(own := scenarios_of(report, model))}
    most = max((own["banks"].iloc[0] for own in rows.values()), default=0)

    def lateness(model: str) -> tuple[bool, ...]:
        lead = rows[model].iloc[0]
        return lead["is_same"], lead["is_baseline"], 2 * lead["banks"] < most

    return min(rows, key=lateness, default=None)


def what_it_does(report: Published) -> list[str]:
    if (model := leading_model(report)) is None:
        return [report.say("stress.none")]
    rows = scenarios_of(report, model)
    lead = rows.iloc[0]
    sentences = list(
        {"projection": _projected, "solvency": _stressed, "macro": _shocked}[model](report, lead)
    )
    if lead["banks"] < len(report.members):
        sentences.append(
            report.say.counted(
                "stress.covers", lead["banks"], of=report.say.number(len(report.members), "days")
            )
        )
    others = rows.iloc[1:].query("not is_baseline").head(_MOST_OTHERS)
    return [*sentences, *(_other(report, model, row) for row in others.to_dict("records"))]


def _other(report: Published, model: str, row: dict[str, Any]) -> str:
    say = report.say
    low = say.number(row[_STRESSES[model][1]], "number" if model == "macro" else "percent")
    words = {"scenario": say.name("scenario", row["scenario"]), "value": low + star(row["basis"])}
    if row.get("failures"):
        return say.counted("stress.other_failing", row["failures"], **words)
    return say("stress.other_safe" if "failures" in row else "stress.other", **words)


def projection_caveats(report: Published) -> Iterator[str]:
    yield report.say("gap.projection")
    name = leading_projection(report)["scenario"]
    defaults = report.defaults.at(report.period).settings.projection.model_dump(mode="json")["scenarios"]
    used = report.settings("projection")["projection"]["scenarios"]
    is_default = name in defaults and defaults[name] == used.get(name)
    if is_default and is_borrowed(report.defaults.pack, f"projection.scenarios.{name}.growth_gap"):
        yield report.say("stress.borrowed")


def _fall(report: Published, model: str, lead: pd.Series, start: str) -> dict[str, str]:
    """Both ends are of the same banks."""
    minimum = report.settings(model)["solvency"]["minimum_ratio"]
    ends = {"start": lead[start], "end": lead[_STRESSES[model][1]]}
    return {
        name: report.figure(value, "percent", minimum) + star(lead["basis"]) for name, value in ends.items()
    }


def _projected(report: Published, lead: pd.Series) -> Iterator[str]:
    say = report.say
    yield scenario_in_words(report.marts["projection_scenarios"], lead["scenario"], say)
    quarter = say.number(lead["worst_quarter"], "days")
    today = report.of_whole(report.marts["indicators"]).query("indicator == 'capital_ratio'")
    today = today.loc[today["banks"] == lead["banks"], "value"].mean()
    is_as_today = not abs(today - lead["first_ratio"]) > _HALF_A_DIGIT
    yield say(
        "stress.projected" if is_as_today else "stress.with_result",
        quarter=quarter,
        **_fall(report, "projection", lead, "first_ratio"),
    )
    yield from _failures(report, lead)
    pools = report.of_whole(report.marts["projection_summary"])
    calm = pools.loc[~pools["feedback"] & (pools["scenario"] == lead["scenario"]), "lowest_ratio"].mean()
    if calm - lead["lowest_ratio"] > _TELLING_FEEDBACK:
        yield say("stress.calm", value=say.number(calm, "percent") + star(lead["basis"]))


def _failures(report: Published, lead: pd.Series) -> Iterator[str]:
    say = report.say
    banks = report.in_whole(report.marts["projection_summary"])
    failed = in_order_of_failure(banks[banks["feedback"] & (banks["scenario"] == lead["scenario"])])
    if failed.empty:
        yield say("stress.no_failure")
        return
    assets = report.in_whole(report.marts["indicators"]).query("indicator == 'total_assets'")
    assets = assets.set_index("entity")["value"].reindex(banks["entity"].unique())
    largest = assets[failed["entity"]].sort_values(ascending=False, kind="stable")
    names = listing(say, report.labels.of(largest.index), _MOST_NAMED)
    if assets.notna().all() and assets.sum() > 0:
        share = say.number(largest.sum() / assets.sum(), "percent", 0)
        yield say.counted("stress.failures_with", len(failed), share=share, banks=names)
    else:
        yield say.counted("stress.failures", len(failed), banks=names)
    bill = {name: report.amount(lead[name]) for name in ("payout", "insurer_loss", "insurer_resources")}
    yield say("stress.bill" if pd.isna(lead["insurer_resources"]) else "stress.bill_against", **bill)


def solvency_scenario(report: Published, name: str) -> str:
    say = report.say
    scenario = report.settings("solvency")["solvency"]["scenarios"][name]
    shocks = [say("stress.growth", value=say.number(scenario["growth"], "percent"))]
    for key in ("lgd_increase", "rate_shocks"):
        if largest := max((scenario.get(key) or {}).values(), key=abs, default=0):
            shocks.append(
                say(f"stress.{key}_{'up' if largest > 0 else 'down'}", size=say.points(abs(largest)))
            )
    return say("stress.scenario", scenario=say.name("scenario", name), shocks=say.together(shocks))


def _stressed(report: Published, lead: pd.Series) -> Iterator[str]:
    yield solvency_scenario(report, lead["scenario"])
    yield report.say("stress.stressed", **_fall(report, "solvency", lead, "ratio"))


def _shocked(report: Published, lead: pd.Series) -> Iterator[str]:
    say = report.say
    today = report.of_whole(report.marts["cca"])
    shocks = Macro.model_validate(report.settings("macro")["macro"]).every_scenario()[lead["scenario"]].shocks
    used = [name for name in shocks if name in set(report.marts["factor_loadings"]["variable"])]
    yield say(
        "stress.shocked",
        sigmas=say.formatted(max((abs(shocks[name]) for name in used), default=0), "{:g}"),
        variables=say.together(map(say.term, used)),
        scenario=say.name("scenario", lead["scenario"]),
        start=say.number(today["distance"].mean(), "number"),
        end=say.number(lead["lowest_distance"], "number") + star(lead["basis"]),
        month=say.number(lead["worst_month"], "days"),
    )
