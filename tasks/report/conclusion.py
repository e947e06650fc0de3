"""What the report's first screen and the brief say."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import islice

from tasks.report import notices
from tasks.report.attention import MOST_FIRST, Attention
from tasks.report.gaps import Gap, gaps_of, liquidity_measures
from tasks.report.measures import Measure
from tasks.report.model_parts import caveats_of
from tasks.report.published import Published
from tasks.report.scenario import leading_model, projection_caveats, what_it_does
from tasks.report.standing import how_it_stands, verdict, what_changed
from tasks.report.trial import what_it_changes
from tasks.text.listing import Listing


@dataclass(frozen=True)
class Paragraph:
    title: str
    text: str


@dataclass(frozen=True)
class Conclusion:
    """A what-if has what was `tried`, and no `changes`. `moves` is who entered and left the list."""

    verdict: str
    tried: Paragraph | None
    standing: Paragraph
    scenario: Paragraph
    attention: Paragraph
    changes: Paragraph | None
    moves: str
    gaps: list[Gap]
    liquidity: Listing | None
    cautions: list[str]

    @classmethod
    def of(cls, report: Published, measures: list[Measure], attention: Attention) -> "Conclusion":
        say = report.say
        tried = " ".join(what_it_changes(report.marts, say, *report.whole))
        since = (
            say("first.changes", month=say.month(report.since)) if report.since else say("first.no_changes")
        )
        subject = say("first.standing") if report.whole[0] == "system" else report.name(*report.whole)
        return cls(
            " ".join(verdict(report)),
            Paragraph(say("first.tried"), tried) if tried else None,
            Paragraph(subject, " ".join(how_it_stands(report, measures))),
            Paragraph(say("first.scenario"), " ".join(what_it_does(report))),
            Paragraph(say("attention.title"), " ".join(_who(report, attention))),
            None if report.what_if else Paragraph(since, " ".join(what_changed(report, measures))),
            " ".join(attention.moves()),
            gaps_of(report),
            liquidity_measures(report),
            [*notices.cautions(report), *_scenario_caveats(report)],
        )


def _scenario_caveats(report: Published) -> Iterable[str]:
    if (model := leading_model(report)) == "projection":
        return projection_caveats(report)
    return caveats_of(model, report) if model == "solvency" else []


def _who(report: Published, attention: Attention) -> Iterator[str]:
    """With no ranking, the watchlist stands in."""
    if attention.rows:
        yield attention.counts()
    else:
        yield report.say("attention.no_ranking")
        yield from islice(notices.watchlist(report), MOST_FIRST)
