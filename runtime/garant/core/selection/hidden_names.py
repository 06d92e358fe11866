"""Finds the names that a report must not show in the user's own texts, and takes them out."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator

from garant_dsl.source import name_key
from garant_dsl.units import UNITS

MASK = "…"
_WORD = re.compile(r"\w+")
_WORD_OR_COMMA = re.compile(r"\w+|,")  # `Kyiv, Lviv` is two names, and not the one name `Kyiv – Lviv`
_SHORTEST_IN_ANY_CASE = 4  # a shorter name, such as `A` or `NO`, is an ordinary word in another case
SHORTEST_ID = 3  # digits: a shorter number is more likely a count, or a part of a clause's number
_GOES_ON = re.compile(r"\.\d|\s*%")
_QUOTED = re.compile(r'"(?:[^"]|"")*"')


class HiddenNames:
    """A name counts only as whole words, and the longest wins: `York` is not found in a `New York` that is shown."""

    def __init__(self, hidden: Iterable[str], shown: Iterable[str]) -> None:
        self._is_hidden = dict.fromkeys(_spellings(hidden), True) | dict.fromkeys(_spellings(shown), False)
        lengths: defaultdict[str, set[int]] = defaultdict(set)
        for words in filter(None, self._is_hidden):
            lengths[words[0]].add(len(words))
        self._lengths = {first: sorted(each, reverse=True) for first, each in lengths.items()}

    def _found(self, text: str) -> Iterator[tuple[int, int]]:
        """Where each starts and ends."""
        places = list(_WORD_OR_COMMA.finditer(text))
        words, at = tuple(_key(each[0]) for each in places), 0
        while at < len(words):
            runs = (words[at : at + length] for length in self._lengths.get(words[at], ()))
            name = next((each for each in runs if each in self._is_hidden), None)
            if name and self._is_hidden[name]:
                yield places[at].start(), places[at + len(name) - 1].end()
            at += len(name) if name else 1

    def _in_prose(self, text: str) -> list[tuple[int, int]]:
        """A number is left alone, even if a node has it for a name, since it is far more likely a figure."""
        return [(start, end) for start, end in self._found(text) if any(map(str.isalpha, text[start:end]))]

    def _in_code(self, text: str) -> list[tuple[int, int]]:
        """Outside quotes, a unit, a member and the name of an option are never hidden, and a number only as an id."""
        quoted = [each.span() for each in _QUOTED.finditer(text)]

        def is_a_name(start: int, end: int) -> bool:
            if any(first < start < last for first, last in quoted):
                return True
            if text[start].isdigit():
                is_whole = not _GOES_ON.match(text, end) and not text[:start].endswith(".")
                is_compared = text[:start].endswith(("== ", "!= ")) or text[end:].startswith((" ==", " !="))
                return is_whole and is_compared and end - start >= SHORTEST_ID
            is_unit = text[start:end] in UNITS and re.search(r"(\d |per |in |/)$", text[:start])
            return not (is_unit or text[:start].endswith(".") or text[end:].startswith(":"))

        return [each for each in self._found(text) if is_a_name(*each)]

    def are_in(self, name: str) -> bool:
        """For a text that is known to be a name, so that a number counts too."""
        return any(self._found(name))

    def are_in_prose(self, text: str) -> bool:
        return bool(self._in_prose(text))

    def are_in_code(self, text: str) -> bool:
        return bool(self._in_code(text))

    def masked_prose(self, text: str) -> str:
        return _masked(text, self._in_prose(text))

    def masked_code(self, text: str) -> str:
        return _masked(text, self._in_code(text))


def _key(word: str) -> str:
    return name_key(word).casefold() if len(word) >= _SHORTEST_IN_ANY_CASE else name_key(word)


def _spellings(names: Iterable[str]) -> Iterator[tuple[str, ...]]:
    """The words of each name, and the same with the commas between them if it has any."""
    for name in names:
        yield tuple(map(_key, words_of(name)))
        if "," in name.strip(", "):
            yield tuple(map(_key, _WORD_OR_COMMA.findall(name.strip(", "))))


def words_of(text: str) -> list[str]:
    return _WORD.findall(text)


def _masked(text: str, places: list[tuple[int, int]]) -> str:
    for start, end in reversed(places):
        text = text[:start] + MASK + text[end:]
    return text
