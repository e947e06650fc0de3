"""A bank's reasons in words: what sets its tier, and then its weakest measures beside its peers'."""

from collections.abc import Callable, Iterator, Mapping, Sequence

import numpy as np
import pandas as pd

from aguante.arrays import Amounts
from schemas.marts.ranking import TIERS
from schemas.messages import Message
from tasks.models.ranking.alarms import Alarm
from tasks.text.language import Language
from tasks.text.messages import message, translated

_FEWEST_PEERS = 3  # the median of fewer would give away another bank's figure
_DIGITS = 8  # of the figures that the mart keeps for rewording
_MEDIAN_POINTS = np.log(2)
_NEGATED = ("capital", "earnings", "liquidity", "market", "projection")
# Each is given the bank's figure, whose median stands beside it, and that median.
_SENTENCES: dict[str, Callable[[float, Message, float], Message]] = {
    "bad_loans": lambda own, of, usual: message("ranking.bad_loans", value=own, of=of, median=usual),
    "capital": lambda own, of, usual: message("ranking.capital", value=own, of=of, median=usual),
    "equity": lambda own, of, usual: message("ranking.equity", value=own, of=of, median=usual),
    "earnings": lambda own, of, usual: message("ranking.earnings", value=own, of=of, median=usual),
    "liquidity": lambda own, of, usual: message("ranking.liquidity", value=own, of=of, median=usual),
    "funding": lambda own, of, usual: message("ranking.funding", value=own, of=of, median=usual),
    "funding_cost": lambda own, of, usual: message("ranking.funding_cost", value=own, of=of, median=usual),
    "run_exposure": lambda own, of, usual: message("ranking.run_exposure", value=own, of=of, median=usual),
    "concentration": lambda own, of, usual: message("ranking.concentration", value=own, of=of, median=usual),
    "market": lambda own, of, usual: message("ranking.market", value=own, of=of, median=usual),
    "projection": lambda own, of, usual: message("ranking.projection", value=own, of=of, median=usual),
}


class Weaknesses:
    """`values` and `points` are banks by measures, and `groups` is by bank."""

    def __init__(self, values: pd.DataFrame, points: Amounts, groups: pd.Series, by_equity: bool) -> None:
        self._names = ["equity" if name == "capital" and by_equity else name for name in values]
        self._points = points
        shown = values.round(_DIGITS) * [-1 if name in _NEGATED else 1 for name in values] + 0.0
        self._shown = shown.to_numpy()
        finite = shown.where(np.isfinite(shown))
        by_group = finite.groupby(groups.fillna(""))
        is_enough = (by_group.transform("count") >= _FEWEST_PEERS).to_numpy() & groups.notna().to_numpy()[
            :, None
        ]
        self._of_groups = np.where(is_enough, by_group.transform("median").round(_DIGITS), np.nan)
        self._of_all = finite.median().round(_DIGITS).to_numpy()
        self._whose = {True: message("ranking.of_group"), False: message("ranking.of_all")}

    def of(self, bank: int, alarms: Sequence[Alarm]) -> Iterator[Message]:
        """Its two worst measures, and a third if that is worse than the median. `bank` is a position."""
        points = self._points[bank].tolist()
        worst = sorted((at for at, own in enumerate(points) if own == own), key=lambda at: -points[at])
        told = {alarm.measure for alarm in alarms}
        for at in worst[:2] + [at for at in worst[2:3] if points[at] > _MEDIAN_POINTS]:
            value, median = self._shown[bank, at], self._of_groups[bank, at]
            if self._names[at] in told:
                continue
            if np.isinf(value):  # only concentration: infinite bad loans have their alarm
                yield message("ranking.no_equity")
            else:
                has_group = bool(median == median)
                yield _SENTENCES[self._names[at]](
                    value, self._whose[has_group], median if has_group else self._of_all[at]
                )


def reasons_of(row: Mapping[str, str], say: Language) -> str:
    """Those of a row of `ranking`, in the reader's language."""
    return translated(say, row["reasons"], row["reasons_key"], row["reasons_values"])


def most_urgent_first(ranking: pd.DataFrame) -> pd.DataFrame:
    """By tier, and then by rank. A bank with no rank follows those of its tier."""
    tiers = ranking["tier"].map({tier: at for at, tier in enumerate(TIERS)})
    return ranking.assign(urgency=tiers).sort_values(["urgency", "rank", "entity"]).drop(columns="urgency")


def reasons_in_words(marts: Mapping[str, pd.DataFrame], say: Language) -> Iterator[str]:
    """For `explain`, whose rows are one bank's and have no entity."""
    if "entity" not in marts["ranking"]:
        yield from (reasons_of(row, say) for row in marts["ranking"].to_dict("records"))
