"""What a cell of a matrix says: present, absent, or neither."""

import re
from collections.abc import Mapping
from functools import cache

from ...problem.errors import InputError
from ...problem.parsing.fields import as_list
from .doubts import Doubts, Reading, and_more, cited, note, option

_POINT_ZERO = r"([.,]0*)?(e[-+]?0+)?"
_TICK = re.compile("[✓✔☑✅√🗸]\ufe0f?")
_CROSS = re.compile("[x×✕✖✗✘☒❌\u0445]\ufe0f?", re.IGNORECASE)
_DENIAL = re.compile("[✗✘❌]\ufe0f?")  # the crosses that are made to stand against a tick
_YES = re.compile(
    rf"1{_POINT_ZERO}|y|yes|t|true|present|\+|wahr|ja|vrai|oui|истина|да|{_TICK.pattern}", re.I
)
_NO = re.compile(
    rf"|0{_POINT_ZERO}|0([.,]0*)?e-\d+|n|no|f|false|absent|[-–—−☐]|falsch|nein|faux|non|ложь|нет",
    re.IGNORECASE,
)
_GAP = re.compile("[-–—−]?")
_NOT_FOUND = re.compile(r"(?i)<.+|nd|bdl|neg(ative)?|not .+")  # as a laboratory writes it

BINARY = re.compile(rf"[01]{_POINT_ZERO}|true|false", re.IGNORECASE)
MISSING = re.compile(r"NA|#?N/A|n/a|n\.[ad]\.|NaN|nan|NULL|null|[Nn]one|<NA>|#[A-Z/0]+[!?]|[-?.]")


class States:
    """The usual marks, and those of `--present` and `--absent`, which come first."""

    def __init__(self, present: object = None, absent: object = None) -> None:
        self.given: dict[str, bool] = {}  # whether the state means present
        for listed, is_present in ((present, True), (absent, False)):
            for state in _as_states(listed):
                if self.given.setdefault(state, is_present) != is_present:
                    raise InputError(f'the state "{state}" is given as both present and absent')
        self.takes_any = self.given.get("*", False)  # cell that is not blank, zero or absent
        self._by_plain = {_plain(state): meaning for state, meaning in self.given.items()}
        self.meaning = cache(self._meaning)

    def is_mark(self, text: str) -> bool:
        return self.meaning(text) is not None

    def as_given(self, text: str) -> bool | None:
        return self.given.get(text, self._by_plain.get(_plain(text))) if self.given else None

    def meanings(
        self, places: Mapping[str, str], doubts: Doubts, in_sequence: bool = False
    ) -> dict[str, bool | None]:
        """Return what each text means in this matrix. `places` has where each first stands.

        In a sequence, only 0 and 1 have a usual meaning.
        """
        meanings = {text: self.as_given(text) for text in places}
        open_texts = [text for text in places if meanings[text] is None]
        for text in open_texts:
            meanings[text] = None if in_sequence and text not in "01" else self.meaning(text)

        def doubt(texts: list[str], cause: str) -> None:
            text = texts[0]
            cell = f"{places[text]}: the cell is {cited(text) if text else 'blank'}"
            as_is = f"any such cell means {'present' if meanings[text] else 'absent'}"
            doubts.add(f"{cell}{and_more(len(texts))}, {cause}", *either_meaning(text), as_is=as_is)

        if self.takes_any:
            others = [text for text in open_texts if meanings[text] is None]
            meanings |= {text: _plain(text) != 0 for text in others}
            for text in filter(MISSING.fullmatch, others):
                doubt([text], 'which may mean "missing"')
            if denials := [t for t in others if _NOT_FOUND.fullmatch(t) and t != "<NA>"]:
                doubt(denials, 'which may mean "not found"')
            if negative := [text for text in others if (as_number(text) or 0) < 0]:
                doubt(negative, 'and a negative number may mean "missing"')

        usual = [] if in_sequence else [text for text in open_texts if self.is_mark(text)]
        crosses = list(filter(_CROSS.fullmatch, usual))
        gaps = list(filter(_GAP.fullmatch, usual))
        has_ticks = any(map(_TICK.fullmatch, usual))
        has_yes = any(meanings[text] for text in usual if text not in crosses)
        has_no = any(meanings[text] is False for text in usual if text not in gaps)
        is_all_present = len(meanings) > len(crosses) and all(meanings.values())
        if crosses and has_ticks and not gaps:
            meanings |= dict.fromkeys(crosses, False)
        elif crosses and (has_ticks or is_all_present or (has_yes and not gaps)):
            doubt(crosses, "but the table has another mark for present")
        elif not has_no and (denials := list(filter(_DENIAL.fullmatch, crosses))):
            doubt(denials, 'which often means "no"')
        elif gaps and len(meanings) > len(gaps) and not any(meanings.values()):
            doubt(gaps, "and no cell means present")
        elif gaps and not crosses and not has_ticks and (has_no or len(gaps) > 1):
            for text in gaps if has_no else gaps[1:]:
                doubt([text], 'which may mean "missing", as the table has another mark for absent')
        self._note_given(places)
        return meanings

    def _note_given(self, texts: Mapping[str, str]) -> None:
        found = set(map(_plain, texts))
        for state in self.given:
            if state != "*" and _plain(state) not in found:
                note(f"no cell holds {cited(state)}")
        if self.given.get("?") is False and "?" in texts:
            note(
                'PHYLIP leaves a "?" free, and may count fewer changes: with unit costs and '
                "charged first steps, our optimum is an upper bound on its count"
            )

    def _meaning(self, text: str) -> bool | None:
        """A cross counts as present, until `meanings` has seen the whole matrix."""
        if (given := self.as_given(text)) is not None:
            return given
        if _YES.fullmatch(text) or _CROSS.fullmatch(text):
            return True
        return False if _NO.fullmatch(text) else None


def either_meaning(text: str) -> list[Reading]:
    return [Reading(f"it means {each}", option(each, text)) for each in ("present", "absent")]


def is_number(text: str) -> bool:
    return isinstance(_plain(text), float)


def as_number(text: str) -> float | None:
    plain = _plain(text)
    return plain if isinstance(plain, float) else None


def _plain(text: str) -> str | float:
    """Let 3 stand for 3.0, and A for a."""
    is_numeral = re.fullmatch(r"[-+]?\d{1,30}([.,]\d*)?(e[-+]?\d{1,3})?", text, re.IGNORECASE)
    return float(text.replace(",", ".")) if is_numeral else text.casefold()


def _as_states(listed: object) -> list[str]:
    if listed is None:
        return []
    if isinstance(listed, str | int | float):
        return [each.strip() for each in str(listed).split(",")]
    return [str(each).strip() for each in as_list(listed, "the states")]
