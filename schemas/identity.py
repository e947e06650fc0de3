"""Which bank a spelling means."""

from collections.abc import Iterable

from schemas.names import name_key, slug, unmarked
from schemas.settings.layout import BANK
from schemas.settings.packs import Registry


def split_aliases(aliases: object) -> list[str]:
    return (
        [alias.strip() for alias in aliases.split("|") if alias.strip()] if isinstance(aliases, str) else []
    )


class BankNames:
    """Resolves spellings through the pack's registry and the `banks` form, which has the last word.

    A bank is shown as the `banks` form, the pack or, failing both, its first filing spells it. A bank of the
    pack takes another identifier only from a row that gives one of its names as an alias.
    """

    def __init__(self, registry: Registry, listed: Iterable[tuple[str, object]] = ()) -> None:
        """`listed` holds the `banks` form's identifiers with their aliases, in order of arrival."""
        self._filler = {slug(word) for word in registry.filler_words}
        known = {
            spelling: name_key(bank)
            for bank, entry in registry.banks.items()
            for spelling in (bank, entry.name, *entry.aliases)
        }
        self._by_key = {name_key(spelling): bank for spelling, bank in known.items()}
        self._by_core = {self._core(spelling): bank for spelling, bank in known.items()}
        self._points_to: dict[str, str] = {}
        self._shown = {name_key(bank): bank for bank in registry.banks}
        self._listed: set[str] = set()
        kinds = {name_key(bank): entry.kind or registry.kind for bank, entry in registry.banks.items()}
        self._kinds = {bank: kind for bank, kind in kinds.items() if kind}
        for bank, aliases in listed:
            self.add(bank, aliases)

    def add(self, bank: str, aliases: object) -> None:
        key_of_bank = name_key(bank)
        if key_of_bank not in self._listed:
            self._listed.add(key_of_bank)
            self._shown[key_of_bank] = bank
        for alias in split_aliases(aliases):
            claimed = self._claimed_with(alias)
            chain = self._chain(bank)
            # A bank that claims a name that it now goes by takes that name's place: the last claim holds.
            if (claimed - {key_of_bank}) & set(chain):
                self._points_to[chain[-1]] = key_of_bank
                self._points_to[key_of_bank] = key_of_bank
            # Keys only ever point at the end of a chain, so no cycle can form.
            target = self._chain(bank)[-1]
            for key in claimed - {target}:
                self._points_to[key] = target

    def follow(self, renamings: Iterable[tuple[str, str]]) -> None:
        """Bulletins' names, each with the bank's former one. The pack and the `banks` form know better."""
        for name, former in renamings:
            [key, *claims] = self._chain(name)
            is_known = claims or key in self._listed or key in self._by_key
            if not is_known and (bank := self._chain(former)[-1]) != key:
                self._points_to[key] = bank

    def resolve(self, spelling: str) -> str:
        return self._shown.setdefault(self._chain(spelling)[-1], spelling)

    def learn_kinds(self, filed: Iterable[tuple[str, str]]) -> None:
        """`filed` has spellings and their kinds of institution, in order of arrival. The first holds."""
        for spelling, kind in filed:
            self._kinds.setdefault(self._in_pack(spelling), kind)

    def of_kind(self, spelling: str, kind: str) -> str:
        """A name that an institution of another kind has already is told apart by its kind."""
        return (
            spelling
            if self._kinds.setdefault(self._in_pack(spelling), kind) == kind
            else f"{spelling} ({kind})"
        )

    def namesake(self, spelling: str) -> str | None:
        """The bank that was kept apart from this name, which an institution of another kind had first."""
        return self._shown.get(name_key(f"{spelling} ({BANK})"))

    def is_listed(self, spelling: str) -> bool:
        """In the `banks` form or the pack."""
        key = self._chain(spelling)[-1]
        return key in self._listed or key in self._by_key

    def known(self) -> set[str]:
        """Every bank that is listed, in the pack, or has been resolved."""
        return {self.resolve(bank) for bank in list(self._shown.values())}

    def _core(self, spelling: str) -> str:
        return "".join(word for word in slug(spelling).split("_") if word not in self._filler)

    def _in_pack(self, spelling: str) -> str:
        """The key of the pack's bank that a spelling means or, if there is none, its own."""
        bare = unmarked(spelling)
        # In brackets, a number may be all that tells two banks apart.
        is_footnote = name_key(spelling) not in self._listed and (
            not spelling.endswith(")") or name_key(bare) in self._shown
        )
        spelling = bare if is_footnote else spelling
        key = name_key(spelling)
        return self._by_key.get(key) or self._by_core.get(self._core(spelling), key) if self._by_key else key

    def _claimed_with(self, alias: str) -> set[str]:
        """An alias brings the pack's bank of that name, unless earlier claims have parted the two."""
        key = name_key(alias)
        in_pack = self._in_pack(alias)
        parted = key in self._points_to and self._points_to[key] != self._points_to.get(in_pack)
        return {key} if parted else {key, in_pack}

    def _chain(self, spelling: str) -> list[str]:
        """The keys that lead from a spelling to its bank."""
        key = name_key(spelling)
        chain = [key if key in self._points_to else self._in_pack(spelling)]
        while (following := self._points_to.get(chain[-1], chain[-1])) != chain[-1]:
            chain.append(following)
        return chain
