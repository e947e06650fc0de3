"""The files in a ZIP. They are read in memory, so a member's name is only ever a label."""

import io
import lzma
import zipfile
import zlib
from collections.abc import Iterator

from tasks.read.formats.limits import LARGEST_FILE
from tasks.read.sheet import Unreadable
from tasks.text.messages import message

_MOST_MEMBERS = 20_000
_OF_A_DOCUMENT = {"[Content_Types].xml", "mimetype", "content.xml", "xl/workbook.xml", "xl/workbook.bin"}
_DAMAGE = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, OSError, ValueError, RuntimeError)


def is_plain_zip(content: bytes) -> bool:
    """A workbook is a ZIP too, and so is taken one that cannot be listed."""
    if not content.startswith(b"PK"):
        return False
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            return not _OF_A_DOCUMENT & set(archive.namelist())
    except _DAMAGE:
        return False


def zipped_files(content: bytes, suffixes: tuple[str, ...]) -> Iterator[tuple[str, bytes]]:
    """In order of their names, without hidden files."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            members = sorted(archive.infolist(), key=lambda member: member.filename)
            if sum(member.file_size for member in members) > LARGEST_FILE:
                raise Unreadable(message("read.unpacks_too_large"))
            if len(members) > _MOST_MEMBERS:
                raise Unreadable(message("read.too_many_members", most=_MOST_MEMBERS))
            for member in members:
                is_hidden = member.filename.rpartition("/")[2].startswith((".", "~$"))
                if member.filename.lower().endswith(suffixes) and not is_hidden:
                    with archive.open(member) as stream:
                        yield member.filename, stream.read(member.file_size + 1)
    except _DAMAGE as error:
        raise Unreadable(message("read.damaged_zip", error=str(error))) from None
