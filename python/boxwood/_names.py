"""A model's own names, and the spelling of the language's words beside them."""

from collections.abc import Container

from ._native import InputError
from ._nodes import MARK

_BLOCK_WORDS = ("constants", "variables", "function", "minimize", "constraints", "return", "end", "for")
_RESERVED = {"in"} | {spelling for word in _BLOCK_WORDS for spelling in (word, word.title(), word.upper())}


def check_name(name: str) -> str:
    if not (isinstance(name, str) and name[:1].isalpha() and name.replace("_", "").isalnum()):
        raise InputError(f"{name!r} is no name: use a letter, then letters, digits and `_`")
    if name in _RESERVED:
        raise InputError(f"`{name}` is a word of the language; choose another name")
    return name


def spelt(text: str, names: Container[str]) -> str:
    """A model's own name hides a word of that spelling. So each marked word gets a letter case that is no such name."""
    pieces = text.split(MARK)
    spellings = {word: _free_spelling(word, names) for word in set(pieces[1::2])}
    pieces[1::2] = [spellings[word] for word in pieces[1::2]]
    return "".join(pieces)


def _free_spelling(word: str, names: Container[str]) -> str:
    for capitals in range(len(word) + 1):
        spelling = word[:capitals].upper() + word[capitals:]
        if spelling not in names:
            return spelling
    raise InputError(f"the model's names hide `{word}`; choose others")
