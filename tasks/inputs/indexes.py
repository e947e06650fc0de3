"""The forms that the models can read, fetched from the cache as far as they are asked for."""

import threading
from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace

from schemas.forms import FORMS, MONTHLY_FORMS
from tasks.inputs.form_index import BALANCE_BY_CURRENCY, LABELS, FormIndex, FormIndexes, Selection
from warehouse.cache import Cache, Reach

CACHED_FORMS = {name: FORMS[name] for name in MONTHLY_FORMS if name != "accounts"} | {
    BALANCE_BY_CURRENCY: FORMS["balance"]
}
SMALL = 300_000  # rows: so few are read whole, which is quicker than period by period
_FEW_BANKS = 1000  # more are picked from what has been read, and not named in the query


class Indexes(Mapping[str, FormIndex]):
    """By name, a form gives all its history. `sizes` counts the rows of those in the cache."""

    def __init__(self, cache: Cache, sizes: Mapping[str, int], dated: FormIndexes) -> None:
        self._cache = cache
        self._sizes = sizes
        self._names = [*CACHED_FORMS, *dated]
        self._whole = dict(dated)
        self._reading = threading.Lock()
        self._latest: dict[str, tuple[set[Selection], FormIndex]] = {}

    def __iter__(self) -> Iterator[str]:
        return iter(self._names)

    def __len__(self) -> int:
        return len(self._names)

    def __getitem__(self, name: str) -> FormIndex:
        if name not in self._whole:
            self._whole[name] = FormIndex(CACHED_FORMS[name], self._cache.read(name))
        return self._whole[name]

    def covering(self, name: str, selections: Collection[Selection], keys_only: bool = False) -> FormIndex:
        """With the rows that these pick of one form, and perhaps others. Keys are enough for a digest."""
        if name in self._whole or self._sizes[name] <= SMALL:
            return self[name]
        form = CACHED_FORMS[name]
        wanted = set(map(_widened, selections))
        if name in self._latest and self._latest[name][0] == wanted and keys_only:
            return self._latest[name][1]
        keys = {form.subject, LABELS.get(form.name, "hash"), "hash"} if keys_only else ()
        form_index = FormIndex(form, self._cache.read(name, list(map(_reach, wanted)), keys))
        if keys_only and all(selection.first == selection.last for selection in wanted):
            self._latest[name] = wanted, form_index  # the next model will want it
        return form_index

    def narrowed(self, selections: Collection[Selection]) -> FormIndexes:
        """Only the rows that these pick. Any thread may ask."""
        by_form: dict[str, list[Selection]] = {}
        for selection in selections:
            by_form.setdefault(selection.form, []).append(selection)
        with self._reading:
            return {name: self.covering(name, own).narrowed(own) for name, own in by_form.items()}


def _widened(selection: Selection) -> Selection:
    if selection.first == selection.last:
        return replace(selection, banks=None, labels=None)
    return replace(selection, banks=None) if len(selection.banks or ()) > _FEW_BANKS else selection


def _reach(selection: Selection) -> Reach:
    among = {}
    if selection.banks is not None:
        among[CACHED_FORMS[selection.form].subject] = selection.banks
    if selection.labels is not None and selection.form in ("balance", "ratios"):
        among[LABELS[selection.form]] = selection.labels
    return Reach(selection.first, selection.last, among)
