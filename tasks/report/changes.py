"""How a group's or the system's figure has moved between two periods, comparing like with like."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

import pandas as pd

from schemas.marts.base import ENTITY_KEY
from schemas.tables import table_of
from tasks.models.base.declaration import Model
from tasks.models.base.headlines import Headline
from tasks.report.published import members_of
from tasks.text.amounts import in_its_style
from tasks.text.bank_labels import BankLabels
from tasks.text.language import Language, entries

_LARGE_PART = 1 / 3
_LEAST_SHARE = 0.5  # of the pool's weight, for its common banks to stand for it


@dataclass(frozen=True)
class Change:
    """`same_banks` counts those compared, if that is not all of them in both periods.

    A ratio has the `growth` of its parts, or else of its drivers. `moves` has each bank's part of the change.
    """

    before: float
    now: float
    same_banks: int
    moves: pd.Series
    growth: tuple[float, ...] | None = None

    @property
    def mover(self) -> str | None:
        """The bank that pushed it furthest, if there are several, and its part is large."""
        pushes = self.moves / (self.now - self.before)
        return pushes.idxmax() if len(pushes) > 1 and pushes.max() >= _LARGE_PART else None

    def in_words(self, label: str, headline: Headline, say: Language, unit: str, labels: BankLabels) -> str:
        """With what drove it. A dagger marks one that is of the `same_banks` alone."""
        before, now = (in_its_style(say, value, headline.style, unit) for value in (self.before, self.now))
        label += "†" if self.same_banks else ""
        if before == now:
            return say("changed.steady", label=label, now=now)
        drivers = []
        if headline.style == "amount" and self.before > 0:
            drivers.append(say.formatted(self.now / self.before - 1, "{:+z,.1%}"))
        if self.growth and f"driven_by.{headline.name}" in entries():
            top, base = (say.formatted(part, "{:+z,.1%}") for part in self.growth)
            drivers.append(say(f"driven_by.{headline.name}", top=top, base=base))
        if self.mover is not None:
            drivers.append(say("changed.mover", bank=labels(self.mover)))
        why = f" ({'; '.join(drivers)})" if drivers else ""
        return say("changed.moved", label=label, before=before, now=now, why=why)


def with_kinds(model: Model[Any], rows: pd.DataFrame, indicators: pd.DataFrame) -> pd.DataFrame:
    """Only figures of one `kind` can be compared. That is their basis and, under stress, that of their start.

    A stressed ratio is an estimate either way, but jumps when a published capital ratio gives way to ours.
    So does a pooled ratio, whose kind therefore includes that of most banks.
    """
    kinds = rows["basis"].astype("str")
    if any(headline.starts_from for headline in model.headlines):
        starts = indicators.loc[indicators["indicator"] == "capital_ratio", [*ENTITY_KEY, "basis"]]
        kinds += rows[list(ENTITY_KEY)].merge(starts, "left")["basis"].fillna("").astype("str").to_numpy()
    is_bank = rows["level"] == "bank"
    commonest = pd.DataFrame({"period": rows["period"], "kind": kinds})[is_bank].value_counts(ascending=True)
    of_banks = rows["period"].map(dict(commonest.index.tolist())).fillna("").astype("str")
    return rows.assign(kind=kinds.where(is_bank, kinds + of_banks))


def change_of(
    headline: Headline,
    before: pd.DataFrame,
    now: pd.DataFrame,
    level: str,
    entity: str,
    outside: Collection[str],
) -> Change | None:
    """From the headline's `figures` in each period, `with_kinds`. None if nothing alike can be compared.

    Where banks have come or gone, or a filed figure has become an estimate, it is that of the other banks.
    """
    pools = [rows[(rows["level"] == level) & (rows["entity"] == entity)] for rows in (before, now)]
    if any(pool["value"].isna().all() for pool in pools):
        return None
    first, last = (pool.iloc[0] for pool in pools)
    old, new = (
        _pooled(headline, members_of(rows, level, entity, outside).set_index("entity"), pool)
        for rows, pool in ((before, first), (now, last))
    )
    common = old.index.intersection(new.index)
    common = common[old.loc[common, "kind"] == new.loc[common, "kind"]]
    weighed = _weighed(headline, old.loc[common], new.loc[common])
    if len(common) == len(old) == len(new) and (first["banks"], first["basis"]) == (
        last["banks"],
        last["basis"],
    ):
        moves, growth = (weighed.moves, weighed.growth) if weighed else (pd.Series([], dtype=float), None)
        if headline.drivers and (first[list(headline.drivers)] > 0).all():
            growth = tuple(last[name] / first[name] - 1 for name in headline.drivers)
        return Change(first["value"], last["value"], 0, moves, growth)
    weights = new[headline.parts[1]] if headline.parts else pd.Series(1, new.index)
    return weighed if weighed and weights[common].sum() >= _LEAST_SHARE * weights.sum() else None


def _pooled(headline: Headline, banks: pd.DataFrame, pool: pd.Series) -> pd.DataFrame:
    """A bank that states a ratio, and has no weight, is not in the pool's."""
    has_parts = headline.parts and pd.notna(pool[headline.parts[1]])
    return banks.dropna(subset=list(headline.parts or ())) if has_parts else banks


def _weighed(headline: Headline, old: pd.DataFrame, new: pd.DataFrame) -> Change | None:
    """That of these banks, if their figures can be added up."""
    if old.empty:
        return None
    if not headline.parts:
        [column] = (column for column in table_of(headline.mart).columns if column.name == headline.column)
        moves = new["value"] - old["value"]
        is_summed = column.adds_up and moves.notna().all()
        return Change(old["value"].sum(), new["value"].sum(), len(old), moves) if is_summed else None
    parts = list(headline.parts)
    (top_before, base_before), (top, base) = (
        rows[parts].astype(float).sum(skipna=False) for rows in (old, new)
    )
    if not (base_before > 0 and base > 0):
        return None
    gains = new[parts] - old[parts]
    moves = (gains[parts[0]] - top_before / base_before * gains[parts[1]]) / base
    growth = (top / top_before - 1, base / base_before - 1) if top_before > 0 else None
    return Change(top_before / base_before, top / base, len(old), moves, growth)
