"""A new bank that may be one that has filed already, under a reworded name."""

import re
from collections import defaultdict

import numpy as np
import pandas as pd

from schemas.findings import Finding, finding_at
from schemas.identity import BankNames
from schemas.names import slug
from tasks.text.messages import message
from warehouse.loading import Filed

_GENERIC = {
    *("banco", "bank", "bco", "bp", "sa", "de", "del", "la", "el", "los", "las", "of", "the", "and"),
    *("comercial", "commercial", "ltda", "ltd", "limitada", "plc", "inc", "corp", "cia", "na", "co"),
}
_SAME_DIGITS = 9  # in the figures that two banks share; round ones agree by chance
_MOST_SHARERS = 50  # a figure that more banks have is no evidence, and their pairs would fill the memory


def twins(new: Filed, others: pd.DataFrame, names: BankNames, by_name: bool) -> list[Finding]:
    """`new` has one period's rows of banks never seen before, and `others` the other banks' in force."""
    form = new.form
    others = others.rename(columns={form.subject: "other"})
    label, figure = form.row_key[2], (form.sums or ["value"])[0]
    telling = others[["other", label, figure]].astype({label: "str"})
    sharers = telling.groupby([label, figure])["other"].transform("nunique")
    same = new.rows[["owner", label, figure]].merge(
        telling[(telling[figure] != 0) & (sharers <= _MOST_SHARERS)]
    )
    same = same[same["owner"] != same["other"]].drop_duplicates(["owner", "other", figure])
    evidence = (
        same[figure]
        .map({each: _digits(each) for each in same[figure].unique()})
        .groupby([same["owner"], same["other"]])
        .agg(["sum", "size"])
    )
    figures = new.rows[new.rows[figure] != 0].groupby("owner")[figure].nunique()
    is_most = 2 * evidence["size"] > figures.reindex(evidence.index.get_level_values(0)).to_numpy()
    pairs = dict(evidence.index[is_most & (evidence["sum"] >= _SAME_DIGITS)])
    files = others.groupby("other")["file"].first()
    if by_name:
        words = {other: _words(other) for other in files.index}
        by_numbers = defaultdict(list)
        for other, theirs in words.items():
            by_numbers[_numbers(theirs)].append(other)
        for bank in new.firsts["owner"]:
            own = _words(bank)
            others_alike = (other for other in by_numbers[_numbers(own)] if other != bank)
            if alike := next((other for other in others_alike if _is_reworded(own, words[other])), None):
                pairs.setdefault(bank, alike)
    return [
        finding_at(
            row | {"bank": row["owner"]},
            "warning",
            message("ingest.twin", bank=row["owner"], other=other, file=files[other], period=row["period"]),
        )
        for row in new.firsts.to_dict("records")
        if (other := pairs.get(row["owner"]))
        and not (names.is_listed(row["owner"]) and names.is_listed(other))
    ]


def _digits(figure: float) -> int:
    return len(
        np.format_float_scientific(abs(figure), precision=11).partition("e")[0].replace(".", "").rstrip("0")
    )


def _words(name: str) -> frozenset[str]:
    words = re.findall(r"[0-9]+|[^\W\d_]+", re.sub(r"_[snc]_a$", "", slug(name[:200])))
    return frozenset(words) - _GENERIC


def _numbers(words: frozenset[str]) -> frozenset[str]:
    """Numbers and lone letters tell banks apart."""
    return frozenset(word for word in words if word.isdigit() or len(word) == 1)


def _is_reworded(first: frozenset[str], second: frozenset[str]) -> bool:
    """One has all of the other's telling words."""
    return (first <= second or second <= first) and any(len(word) > 3 for word in first & second)
