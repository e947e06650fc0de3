"""The brief: the report's conclusion on two pages that can be edited in Word."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, islice

from tasks.report.anonymous import Anonymous
from tasks.report.attention import Attention
from tasks.report.commentary import Block
from tasks.report.conclusion import Conclusion
from tasks.report.drawing import Chart, house_style
from tasks.report.measures import every_case, leading_cases
from tasks.report.model_parts import charts_of
from tasks.report.notices import late_groups
from tasks.report.published import Published
from tasks.report.scenario import leading_model
from tasks.report.trend import trend_charts
from tasks.report.word import WordPages

_MOST_BANKS = 8
_WEAKEST_MEASURES = 2
_TELLING = {"macro": "shock_paths", "cca": "distance_over_time"}  # of any other model, its first chart


def brief_of(report: Published, commentary: list[Block], is_anonymous: bool) -> bytes:
    report = replace(report, most_rows=_MOST_BANKS)
    if is_anonymous:
        report = Anonymous.of(report)
    say = report.say
    attention = Attention(report)
    conclusion = Conclusion.of(report, leading_cases(report, list(every_case(report))), attention)
    stamp = say("report.what_if_title").upper() if report.what_if else report.stamp
    pages = WordPages(f"{say('brief.title')}, {say.month(report.period)}", stamp, say.code)
    pages.lead(conclusion.verdict)
    tried = None if is_anonymous else conclusion.tried  # its settings may name anything
    for part in filter(None, (tried, conclusion.standing, conclusion.scenario, conclusion.changes)):
        pages.heading(part.title)
        pages.text(part.text)
    pages.boxes([(gap.title, gap.amount, gap.meaning) for gap in conclusion.gaps])
    with house_style():
        pages.pictures([(*chart.caption(say), chart.png()) for chart in _charts(report)])
    pages.heading(conclusion.attention.title, starts_page=True)
    pages.text(conclusion.attention.text)
    if attention.rows:
        header = [say.label("bank"), *(say(f"column.{key}") for key in ("tier", "rank", "before", "why"))]
        pages.table(header, list(_ranked(report, attention, is_anonymous)), (3.9, 1.8, 1.5, 1.4, 9))
    if conclusion.moves:
        pages.heading(say("brief.moves", month=say.month(report.since or report.period)))
        pages.text(conclusion.moves)
    if commentary:
        pages.heading(say("report.commentary"))
        pages.blocks(commentary)
    pages.notes(list(_notes(report, conclusion, is_anonymous)))
    return pages.saved()


def _charts(report: Published) -> list[Chart]:
    """What the scenario does, and the trend. Other models' charts stand in for those that there are not."""

    def of_models(models: list[str]) -> Iterator[Chart]:
        for model in models:
            charts = charts_of(model, report)
            yield from islice((chart for chart in charts if chart.key == _TELLING.get(model, chart.key)), 1)

    leading = [lead] if (lead := leading_model(report)) else []
    others = sorted(
        set(report.models) - set(leading), key=lambda model: (model != "cca", report.models.index(model))
    )
    return list(islice(chain(of_models(leading), islice(trend_charts(report), 1), of_models(others)), 2))


def _ranked(report: Published, attention: Attention, is_anonymous: bool) -> Iterator[list[str]]:
    """An anonymous bank's figures would give it away, so it has only the kind of its reasons."""
    say = report.say
    earlier = report.earlier.get("ranking")
    before = {} if earlier is None else earlier.set_index("entity")["rank"].dropna().to_dict()
    measures = report.marts["ranking_measures"]
    for bank in islice(attention.rows, _MOST_BANKS):
        why = attention.why(bank)
        if is_anonymous:
            weakest = measures[measures["entity"] == bank].sort_values("points", ascending=False)
            names = [say.name("measure", name).lower() for name in weakest["measure"].head(_WEAKEST_MEASURES)]
            why = say("brief.weakest_on", measures=say.together(names)) if names else ""
            alarm = say.name(
                "alarm", key := str(attention.rows[bank]["reasons_key"]).removeprefix("ranking.")
            )
            why = f"{'' if alarm == key else alarm} {why}".strip()
        yield [
            report.labels(bank),
            attention.tier(bank),
            attention.rank(bank),
            say.number(before.get(bank), "days"),
            why,
        ]


def _notes(report: Published, conclusion: Conclusion, is_anonymous: bool) -> Iterator[str]:
    say = report.say
    yield say("brief.unit", unit=report.unit)
    yield from conclusion.cautions
    if not is_anonymous:
        yield from late_groups(report)
    if (report.marts["model_status"]["basis"] == "estimated").any():
        yield say("report.star")
    if is_anonymous:
        yield say("brief.anonymous")
    yield f"{say('report.stamp', run=report.run.name, version=report.run.version)} {report.closing}".strip()
