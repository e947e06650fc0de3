"""Putting the report together, and writing it."""

from collections.abc import Iterator
from dataclasses import dataclass

from jinja2 import Environment, PackageLoader, StrictUndefined

from tasks.report import appendix, notices
from tasks.report.attention import Attention
from tasks.report.drawing import Chart, house_style
from tasks.report.measures import Measure, every_case, worst_cases
from tasks.report.model_parts import (
    charts_of,
    listings_of,
    marts_over_time,
    pooled_marts,
    remarks_of,
)
from tasks.report.published import Published, banks_of
from tasks.report.selection import MOST_ROWS
from tasks.report.track_record import record_section
from tasks.text.export import printable
from tasks.text.language import Language
from tasks.text.listing import Listing
from warehouse.drafts import drafting
from warehouse.workspace import Workspace

_MOST_AGGREGATES = 6
_MOST_PAGES = 1000  # a larger system has pages for these alone:
_WEAKEST, _LARGEST = 200, 50


@dataclass(frozen=True)
class Section:
    model: str
    measures: list[Measure]
    charts: list[Chart]
    remarks: list[str]
    listings: list[Listing]


def write_page(workspace: Workspace, period: str, language: str) -> None:
    text = rendered(
        Published.read(workspace.marts_file, period, Language(language), marts_over_time(), pooled_marts())
    )
    with drafting(workspace.reports) as draft:
        (draft / workspace.report_file(period, language).name).write_text(text, encoding="utf-8")


def rendered(report: Published) -> str:
    every = list(every_case(report))
    signals = notices.signals_by_bank(report)
    measures = worst_cases(every)
    status = report.marts["model_status"]
    groups = banks_of(status).groupby("entity")["bank_group"].first().fillna("").to_dict()
    names = report.marts["banks"].set_index("bank")["name"].dropna().to_dict()
    covered = status[(status["status"] == "ok") & (status["level"] != "bank")]
    aggregates = covered.sort_values(["level", "entity"], ascending=[False, True])
    attention = Attention(report)
    places = {bank: at for at, bank in enumerate(attention.rows)}
    banks = sorted(
        groups,
        key=lambda bank: (
            places.get(bank, len(places)),
            -len(signals.get(bank, ())),
            -sum(measure.shades.get(bank, 0) for measure in measures),
            bank,
        ),
    )
    with house_style():
        sections = list(_sections(report, every))
        record = record_section(report)
    environment = Environment(
        loader=PackageLoader("tasks.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=lambda value: printable(value) if type(value) is str else value,
    )
    return environment.get_template("report.html").render(
        report=report,
        say=report.say,
        what_if=report.marts["publication"]["what_if"].fillna("").iloc[0],
        measures=measures,
        sections=sections,
        attention=attention,
        record=record,
        aggregates=list(dict.fromkeys(zip(aggregates["level"], aggregates["entity"], strict=True)))[
            :_MOST_AGGREGATES
        ],
        banks=banks,
        paged=_with_pages(report, banks),
        groups=groups,
        names={bank: name for bank, name in names.items() if name not in report.labels(bank)},
        signals=signals,
        doubts=notices.doubts_by_bank(report),
        notices=notices,
        appendix=appendix,
        most_rows=MOST_ROWS,
    )


def _with_pages(report: Published, banks: list[str]) -> set[str]:
    """`banks` has the weakest first."""
    if len(banks) <= _MOST_PAGES:
        return set(banks)
    indicators = banks_of(report.marts["indicators"])
    assets = indicators[indicators["indicator"] == "total_assets"].sort_values("value", ascending=False)
    return {*banks[:_WEAKEST], *assets["entity"].head(_LARGEST)}


def _sections(report: Published, every: list[Measure]) -> Iterator[Section]:
    for model in report.models:
        measures = [measure for measure in every if measure.model == model]
        yield Section(
            model, measures, charts_of(model, report), remarks_of(model, report), listings_of(model, report)
        )
