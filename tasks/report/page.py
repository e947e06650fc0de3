"""Putting the report together, and writing it."""

from base64 import b64encode
from collections.abc import Iterator
from dataclasses import dataclass
from hashlib import sha256
from importlib.resources import files

from jinja2 import Environment, PackageLoader, StrictUndefined

from tasks.models.catalogue import MODELS
from tasks.report import appendix, notices
from tasks.report.attention import Attention
from tasks.report.bank_list import BankList
from tasks.report.commentary import Block, read_commentary
from tasks.report.conclusion import Conclusion
from tasks.report.drawing import Chart, house_style
from tasks.report.measures import Measure, every_case, leading_cases
from tasks.report.model_parts import (
    charts_of,
    listings_of,
    read_published,
    remarks_of,
)
from tasks.report.published import Published
from tasks.report.track_record import record_section
from tasks.report.trend import trend_charts
from tasks.text.export import printable
from tasks.text.language import Language
from tasks.text.listing import Listing
from warehouse.drafts import drafting
from warehouse.workspace import Workspace

_MOST_AGGREGATES = 6


@dataclass(frozen=True)
class Section:
    model: str
    measures: list[Measure]
    charts: list[Chart]
    remarks: list[str]
    listings: list[Listing]


def write_page(workspace: Workspace, period: str, language: str) -> None:
    commentary = read_commentary(workspace.notes_file(period))
    with house_style():
        text = rendered(read_published(workspace.marts_file, period, Language(language)), commentary)
    with drafting(workspace.reports) as draft:
        (draft / workspace.report_file(period, language).name).write_text(text, encoding="utf-8")


def rendered(report: Published, commentary: list[Block]) -> str:
    every = list(every_case(report))
    measures = leading_cases(report, every)
    attention = Attention(report)
    status = report.marts["model_status"]
    covered = status[(status["status"] == "ok") & (status["level"] != "bank")]
    covered = covered.sort_values(["level", "entity"], ascending=[False, True])
    aggregates = list(dict.fromkeys(zip(covered["level"], covered["entity"], strict=True)))
    environment = Environment(
        loader=PackageLoader("tasks.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=lambda value: printable(value) if type(value) is str else value,
    )
    script = (files("tasks.report") / "templates" / "report.js").read_text(encoding="utf-8")
    return environment.get_template("report.html").render(
        report=report,
        say=report.say,
        conclusion=Conclusion.of(report, measures, attention),
        commentary=commentary,
        measures=measures,
        trends=list(trend_charts(report)),
        sections=_sections(report, every),
        idle=[model.name for model in MODELS if model.name not in report.models],
        attention=attention,
        record=record_section(report),
        aggregates=aggregates[:_MOST_AGGREGATES],
        banks=BankList(report, measures, attention),
        notices=notices,
        appendix=appendix,
        script=script,
        script_hash=b64encode(sha256(script.encode()).digest()).decode(),
    )


def _sections(report: Published, every: list[Measure]) -> Iterator[Section]:
    for model in report.models:
        measures = [measure for measure in every if measure.model == model]
        yield Section(
            model,
            measures,
            list(charts_of(model, report)),
            remarks_of(model, report),
            listings_of(model, report),
        )
