"""Bytes to text: what the byte-order mark says, else UTF-8, else Windows-1252 unless it is clearly something else."""

import codecs
import io
import re
from collections.abc import Callable, Iterable, Iterator
from typing import BinaryIO

from sched_cli.model.errors import InputError
from sched_cli.model.limits import MAX_INSTANCE_BYTES

TOO_LARGE = (
    f"the instance is larger than the limit of {MAX_INSTANCE_BYTES >> 20} MB; "
    "remove what the problem does not need, or split it"
)
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# Without a mark, the zero bytes of the first letters give the wide encodings away.
_ZEROS = {"x000": "utf-32-le", "000x": "utf-32-be", "x0x0": "utf-16-le", "0x0x": "utf-16-be"}
_NOT_TEXT = "it holds a zero byte, so it is not text; give YAML, JSON, CSV or an .xlsx workbook, or give --encoding"
_CURE = "save the file as UTF-8, or name its encoding, as in --encoding cp1251"


def text_lines(stream: BinaryIO, head: bytes, encoding: str | None) -> Iterator[str]:
    """The lines, each as soon as it is there. Bytes that are not UTF-8 stay escaped, for `decoded` to settle."""
    name = next((name for mark, name in _MARKS.items() if head.startswith(mark)), None)
    name = name or encoding or _ZEROS.get("".join("x" if byte else "0" for byte in head[:4]))
    try:
        text = io.TextIOWrapper(stream, name or "utf-8", "strict" if name else "surrogateescape")
    except LookupError:
        raise InputError(f"--encoding {name} is unknown; give one such as utf-8, cp1252 or shift_jis") from None
    try:
        while line := text.readline(MAX_INSTANCE_BYTES + 1):
            if len(line) > MAX_INSTANCE_BYTES:
                raise InputError(TOO_LARGE)
            if "\0" in line:
                raise InputError(_NOT_TEXT)
            # Files that were joined have a mark each, DOS ends a file with Ctrl-Z, and pasted text keeps its fence.
            line = line.strip("\ufeff\x1a")
            yield "\n" if line.startswith("```") and re.fullmatch(r"```\w*\s*", line) else line
    except UnicodeError:
        raise InputError(f"the text is not valid {name}; {_CURE}") from None
    finally:
        if not stream.closed:
            text.detach()


def whole_text(lines: Iterable[str]) -> str:
    text = io.StringIO()
    for line in lines:
        if text.write(line) and text.tell() > MAX_INSTANCE_BYTES:
            raise InputError(TOO_LARGE)
    return text.getvalue()


def whole_bytes(stream: BinaryIO) -> bytes:
    content = io.BytesIO()
    while block := stream.read(2**20):
        if content.write(block) and content.tell() > MAX_INSTANCE_BYTES:
            raise InputError(TOO_LARGE)
    return content.getvalue()


def decoded(text: str, note: Callable[[str], None], first_line: int = 1) -> str:
    """The text, read again as Windows-1252 if it was not UTF-8."""
    if text.isascii() or not (stray := re.search("[\udc80-\udcff]", text)):
        return text
    western = text.encode("utf-8", "surrogateescape").decode("cp1252", "replace")
    if doubt := _not_western(western):
        word = re.search(r"[^\s,;]{0,20}$", western[max(0, doubt.start() - 20) : doubt.end()])
        line = first_line + text.count("\n", 0, stray.start())
        cause = f"line {line} is not UTF-8, and as Windows-1252 the text reads '{word and word[0]}'"
        raise InputError(f"{cause}; {_CURE}")
    note("not UTF-8, so read as Windows-1252; --encoding names another encoding")
    return western


def _not_western(text: str) -> re.Match[str] | None:
    """What Western text does not have: unassigned bytes, UTF-8 among the rest, words of accents, signs in words."""
    signs = "ƒ†‡ˆ‰‹›˜¢£¤¥¦¨©¬¯±³¸¹¼¾¿÷"
    return re.search(rf"\ufffd|[ÃÂ][\xa1-\xbf]|â€|[^\x00-\x7f\xa0]{{4}}|[^\W\d_][{signs}][^\W\d_]", text)
