"""The user's own commentary on a period: paragraphs, with Markdown's headings and bullets, all of it text."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from schemas.errors import AguanteError
from tasks.read.formats.delimited import decoded
from tasks.read.sheet import Unreadable

_HEADING = re.compile(r"#{1,6}\s+(.*)")
_BULLET = re.compile(r"[-*•]\s+(.*)")
_NUMBERED = re.compile(r"\d{1,2}[.)]\s|\|")  # or a table's row


@dataclass(frozen=True)
class Block:
    kind: Literal["heading", "bullet", "text"]
    text: str


def read_commentary(path: Path) -> list[Block]:
    try:
        return blocks_of(decoded(path.read_bytes()))
    except (FileNotFoundError, NotADirectoryError):
        return []
    except Unreadable:
        raise AguanteError(f"{path} is not plain text. Save it again as text, in UTF-8.") from None
    except OSError as error:
        raise AguanteError(f"{path} could not be read ({error.strerror}). Check its permissions.") from None


def blocks_of(text: str) -> list[Block]:
    blocks: list[Block] = []
    is_open = False
    for line in (" ".join(line.split()) for line in text.splitlines()):
        if heading := _HEADING.fullmatch(line):
            blocks.append(Block("heading", heading[1]))
        elif bullet := _BULLET.fullmatch(line):
            blocks.append(Block("bullet", bullet[1]))
        elif line and is_open and not _NUMBERED.match(line):
            blocks[-1] = Block(blocks[-1].kind, f"{blocks[-1].text} {line}")
        elif line:
            blocks.append(Block("text", line))
        is_open = bool(line) and not heading
    return blocks
