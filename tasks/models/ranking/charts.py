"""The report's charts of `ranking`, and its table."""

from collections.abc import Iterator

from schemas.settings.sections.ranking import MEASURES
from tasks.report import drawing
from tasks.report.attention import Attention
from tasks.report.drawing import Chart, finished
from tasks.report.published import Published
from tasks.report.selection import across, ranked
from tasks.text.listing import Listing

_MOST_LISTED = 100


def charts(report: Published) -> Iterator[Chart]:
    say = report.say
    shown = ranked(report, report.marts["ranking"], "rank")
    notes = [f"{say.number(row.score, 'number')} {say(f'tier.{row.tier}')}" for row in shown.itertuples()]
    yield finished("score", drawing.bars(shown["score"], say, "number", notes=notes))
    table = across(shown, report.marts["ranking_measures"], "measure", "percentile")
    table = table[[name for name in MEASURES if name in table]]
    yield finished(
        "percentiles", drawing.shaded(table.rename(columns=lambda name: say.name("measure", name)))
    )


def listings(report: Published) -> Iterator[Listing]:
    say = report.say
    attention = Attention(report)
    note = say("attention.every_bank_note")
    if (more := len(attention.rows) - _MOST_LISTED) > 0:
        note += " " + say("report.rest", n=say.number(more, "days"))
    yield attention.listing(say("attention.every_bank"), note, list(attention.rows)[:_MOST_LISTED])
