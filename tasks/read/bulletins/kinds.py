"""Which of a layout's groups a file is of."""

from collections import Counter
from collections.abc import Sequence

from schemas.patterns import matches, matches_any
from schemas.settings.layout import BANK, Layout
from tasks.read.bulletins.figures import Figures
from tasks.read.formats.sheets import Member
from tasks.read.sheet import Unreadable
from tasks.text.messages import message

_COVER_ROWS = 20  # below them come footnotes, which speak of other sectors


def kind_in_title(layout: Layout, blocks: Sequence[Figures]) -> str | None:
    """By a sheet's title or name, or the name of its total."""
    if not layout.groups:
        return None
    totals = [name for block in blocks for name in block.entities if matches_any(layout.totals, name)]
    texts = [blocks[0].sheet.name or "", *blocks[0].title, *totals]
    for name, group in layout.groups.items():
        if group.when and any(matches(group.when, text) for text in texts):
            return name
    return None


def kind_of_file(layout: Layout, member: Member, block: Figures) -> str | None:
    """For a table whose own title does not tell."""
    covers = {name: group.cover for name, group in layout.groups.items() if group.cover}
    mentions = Counter(
        name
        for sheet in (member.sheets if covers else ())
        for cell in sheet.cells[:_COVER_ROWS].distinct[1].tolist()
        for name, cover in covers.items()
        if isinstance(cell, str) and matches(cover, cell)
    )
    if mentions:
        return mentions.most_common(1)[0][0]
    if defaults := [name for name, group in layout.groups.items() if not group.when]:
        return defaults[0]
    if BANK in layout.groups:
        raise Unreadable(message("layout.unknown_kind", groups=list(layout.groups)), block.sheet.name)
    return None
