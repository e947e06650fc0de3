"""What a model reads for one period, and the fingerprint that tells when that has changed."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from aguante.arrays import Positions
from schemas.digests import digest
from schemas.forms import BANK_FORMS, FORMS
from schemas.names import series_key
from schemas.periods import MONTHS_BETWEEN, month_number
from schemas.settings.history import DatedSettings
from tasks.inputs.form_index import FormIndex, FormIndexes, Selection, narrowed
from tasks.inputs.in_force import InForce
from tasks.inputs.roster import Roster
from tasks.models.base.declaration import Model, Need
from tasks.models.base.declared_settings import only
from tasks.models.base.inputs import Inputs
from tasks.models.catalogue import BY_NAME, RUN_ORDER, with_followed

_FINGERPRINTS = "fingerprints"
_OF_NO_BANK = FORMS.keys() - BANK_FORMS


@dataclass(frozen=True)
class ModelJob:
    """A model to run for one period. It names its rows, and holds none."""

    model: Model[Any]
    period: str
    dated_settings: DatedSettings
    roster: Roster
    selections: tuple[Selection, ...]
    groups: Mapping[str, str]
    series_names: tuple[str, ...]
    fingerprint: str

    @property
    def follows(self) -> tuple[str, ...]:
        return self.model.follows(self.dated_settings.settings)

    def inputs(self, indexes: FormIndexes) -> Inputs:
        forms = {
            name: form_index.plain_rows() for name, form_index in narrowed(indexes, self.selections).items()
        }
        settings = self.dated_settings.settings
        readable = {key for name in with_followed(self.follows, settings) for key in BY_NAME[name].settings}
        return Inputs(
            self.period,
            only(settings, readable.union(self.model.settings)),
            {key: key in self.dated_settings.set_by_user for key in self.model.own_settings},
            self.roster,
            forms,
            self.groups,
            self.series_names,
            step_names={step: name for name, step in self.model.steps.items()},
        )


def jobs_of(period: str, in_force: InForce, names: Collection[str]) -> list[ModelJob]:
    """These models and the ones that they follow, each after those."""
    dated_settings = in_force.settings_history.at(period)
    wanted = with_followed(names, dated_settings.settings)
    rosters = in_force.rosters(period)
    jobs: dict[str, ModelJob] = {}
    for model in (model for model in RUN_ORDER if model.name in wanted):
        roster = rosters.with_delisted if model.includes_delisted else rosters.current
        needs = model.needs(dated_settings.settings)
        selections, digests = _select(needs, period, roster, in_force)
        groups = in_force.register.groups(period) if any(need.departed for need in needs) else {}
        series_names, named = _series_names(needs, period, in_force)
        parts = [
            model.version,
            model.name,
            dated_settings.digest(model.settings, model.own_settings),
            roster.digest,
            repr(
                groups
                if any(
                    selection.banks is None and selection.form not in _OF_NO_BANK for selection in selections
                )
                else ""
            ),
            repr(named),
            *digests,
            *([roster.calendar_digest] if roster.calendar_digest and _reads_history(needs) else []),
            *(jobs[name].fingerprint for name in model.follows(dated_settings.settings)),
        ]
        jobs[model.name] = ModelJob(
            model, period, dated_settings, roster, selections, groups, series_names, digest(parts)
        )
    known = _known(period, in_force) | {name: job.fingerprint for name, job in jobs.items()}
    in_force.cache.remember(_FINGERPRINTS, period, _key(period, in_force), dict[str, str], known)
    return list(jobs.values())


def fingerprints_of(period: str, in_force: InForce, names: Collection[str]) -> dict[str, str]:
    """Those of `jobs_of`, which reads no row while all that is dated up to the period stays the same."""
    wanted = with_followed(names, in_force.settings_history.at(period).settings)
    known = _known(period, in_force)
    if wanted - known.keys():
        known = {job.model.name: job.fingerprint for job in jobs_of(period, in_force, wanted)}
    return {name: known[name] for name in wanted}


def _key(period: str, in_force: InForce) -> str:
    settings = in_force.settings_history.at(period).settings
    of_models = [
        (model.version, _series_names(model.needs(settings), period, in_force)[1]) for model in RUN_ORDER
    ]
    return digest([in_force.stamp(period), repr(of_models)])


def _known(period: str, in_force: InForce) -> dict[str, str]:
    return in_force.cache.recall(_FINGERPRINTS, period, _key(period, in_force), dict[str, str]) or {}


def _reads_history(needs: Iterable[Need]) -> bool:
    return any(need.months != 1 and need.form not in _OF_NO_BANK for need in needs)


def _select(
    needs: Iterable[Need], period: str, roster: Roster, in_force: InForce
) -> tuple[tuple[Selection, ...], list[str]]:
    step = MONTHS_BETWEEN["quarterly" if roster.quarterly else "monthly"]
    selections = []
    digests = []
    picked = dict[str, tuple[FormIndex, Positions]]()
    for need in needs:
        last = month_number(period) - need.months_back
        first = 0 if need.months is None else last - (need.months - 1) * (step if need.in_filings else 1)
        whose = None if need.departed or need.form in _OF_NO_BANK else roster.banks
        labels = None if need.items is None else frozenset(need.items)
        if need.form == "series" and labels is not None:
            labels = frozenset(map(series_key, labels))
        if need.series_named_in:
            other, rows = picked[need.series_named_in]
            labels = other.labels.found(rows)
        if need.for_banks_with:
            other, rows = picked[need.for_banks_with]
            if not len(rows):
                first = last + 1
            elif "series" not in (need.form, need.for_banks_with):
                whose = other.banks.found(rows)
        register = in_force.register
        is_short = need.least_periods and register.periods_between(first, last) < need.least_periods // step
        if is_short or (need.quarter_ends and register.quarter_ends_until(last) < need.quarter_ends):
            first = last + 1
            whose = frozenset()
        span = (0, 0) if need.months == 0 else (first, last)
        selections.append(Selection(need.form, *span, whose, labels, bool(need.quarter_ends)))
        form_index = in_force.indexes.covering(need.form, selections[-1:], keys_only=True)
        rows = form_index.pick(selections[-1])
        picked[need.form] = form_index, rows
        digests.append(form_index.digest(rows))
    return tuple(selections), digests


def _series_names(needs: Iterable[Need], period: str, in_force: InForce) -> tuple[tuple[str, ...], list[str]]:
    """The names on hand, and those of them that a result can depend on.

    A series that only starts later is on hand if the settings name it: it is late, not misspelt.
    """
    asked = [need.items for need in needs if need.checks_names]
    if not asked:
        return (), []
    keys = {series_key(name) for items in asked for name in items or ()}
    starts = in_force.series_starts
    last = month_number(period)
    names = tuple(name for name, start in starts.items() if start <= last or series_key(name) in keys)
    return names, [name for name in names if not keys or series_key(name) in keys]
