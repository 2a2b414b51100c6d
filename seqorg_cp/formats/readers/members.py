"""The members of a list in a cell or on a line, also as Python, JSON or R writes it."""

import json
import re
from contextlib import suppress

_DOUBLE = r'"(?:[^"\\]|\\.)*+"'
_QUOTED = _DOUBLE + r"|'(?:[^'\\]|\\.)*+'"
_BRACKETED = re.compile(  # one pair of brackets, with no more of its kind outside quotes
    rf"\[(?:{_QUOTED}|[^\[\]])*+\]"
    rf"|\{{(?:{_QUOTED}|[^{{}}])*+\}}"
    rf"|(?:set|c)?\((?:{_QUOTED}|[^()])*+\)"
)


def are_bracketed(texts: list[str]) -> bool:
    """Tell whether brackets enclose lists here. If only a few texts have them, they are names."""
    lists = [text for text in texts if _BRACKETED.fullmatch(text)]
    opened = sum(text.startswith(("[", "{", "(")) for text in texts)
    return 2 * len(lists) > sum(map(bool, texts)) and len(lists) >= opened


def is_list(text: str, separator: str, is_usual: bool) -> bool:
    """`is_usual` says that the texts around it `are_bracketed`."""
    is_plain = is_usual or separator in text or text[1:2] in ("'", '"', "]")
    return is_plain and bool(_BRACKETED.fullmatch(text))


def members(text: str, separator: str, is_usual: bool) -> list[str]:
    """A quoted member may hold the separator. Outside brackets, ' may be an apostrophe."""
    if is_list(text, separator, is_usual):
        text = text.lstrip("setc")[1:-1]  # without the brackets, and "set" or "c" before them
        quoted = _QUOTED
    elif '"' in text:
        quoted = _DOUBLE
    else:
        return list(map(str.strip, text.split(separator)))
    sign = re.escape(separator)
    next_quote = r"""(?<=\s)(?=["'])"""  # numpy puts only a space between quoted members
    quoted_member = rf"({quoted})\s*(?:{sign}|,|$|{next_quote})"
    bare_member = rf"(.*?)(?:{sign}|$)"
    member = rf"\s*(?:{quoted_member}|{bare_member})"
    return [_unquoted(one) or bare.strip() for one, bare in re.findall(member, text, re.DOTALL)]


def _unquoted(text: str) -> str:
    with suppress(ValueError):
        return json.loads(text).strip()
    return re.sub(r"\\(.)", r"\1", text[1:-1]).strip()
