"""The English sentences that releases 0.1.0 and 0.2.0 stored, put into Portuguese.

Those releases kept no code with a message. So their texts are matched, a sentence at a time,
against the entries of uncoded.po. Nothing new belongs there: a new text is a `Message`.

An entry that does not end as a sentence does must reach the end of the text. A field is read by
its name, less any digits:

- `n` is a number, and `day` a date;
- `word` is one word, such as a column's name, `quoted` a value in quotes, and `list` some of these;
- `say` is retold in turn, and so is each of the phrases in `says`;
- `file` is the user's own text with no ": " or ". " in it, and any other is whatever they wrote.

`[row|rows]` matches either in English, and in Portuguese agrees with the number before it.
"""

import re
from functools import cache, lru_cache
from importlib.resources import files

FIELD = re.compile(r"\{(\w+)\}")
MARKS = str.maketrans(",.", ".,")
_TOKEN = re.compile(rf"{FIELD.pattern}|\[([^][|]*)\|([^][|]*)\]")
_QUOTED = r"""(?:'(?:[^'\\]|\\.)*+'|"(?:[^"\\]|\\.)*+"|…)"""
_ITEM = rf"(?:{_QUOTED}|\d+ more|\w++)"
_SHAPES = {
    "n": r"[-+]?\d++(?:,\d{3})*+(?:\.\d++)?(?:e[-+]?\d++)?%?",
    "day": r"\d{4}-\d\d-\d\d",
    "word": r"[^\s:]+",
    "quoted": _QUOTED,
    "list": rf"{_ITEM}(?:(?:, | and ){_ITEM})*",
}
_WITHIN_A_SENTENCE = r"(?:(?![:.] ).)+?"
_UNKNOWN = re.compile(r"(?P<text>.*?(?:[.?](?= )|\Z))", re.DOTALL), "{text}"
_LONGEST, _MOST_SENTENCES, _DEEPEST = 4000, 60, 6


@cache
def catalogue() -> dict[str, str]:
    from babel.messages.pofile import read_po

    with (files("atalaia.core") / "uncoded.po").open("rb") as file:
        return {str(one.id): str(one.string) for one in read_po(file) if one.id}


def retold(text: str) -> str:
    """What is not known stays in English.

    >>> retold("1 significant cluster. Test first in zone 1.")
    '1 aglomerado significativo. Teste primeiro na zona 1.'
    """
    return text if len(text) > _LONGEST else _retold(text, 0)


@lru_cache(4096)
def _retold(text: str, depth: int) -> str:
    said: list[str] = []
    at = 0
    while at < len(text) and len(said) < _MOST_SENTENCES and depth < _DEEPEST:
        for pattern, translated in (*_patterns(), _UNKNOWN):
            if found := pattern.match(text, at):
                said.append(_filled(translated, found, depth + 1))
                at = found.end() + 1
                break
    return " ".join([*said, text[at:]] if at <= len(text) else said)


def _filled(translated: str, found: re.Match[str], depth: int) -> str:
    """In one pass, so that braces and brackets in a user's text mean nothing."""
    one = False

    def shown(token: re.Match[str]) -> str:
        nonlocal one
        if token[1] is None:
            return token[2 if one else 3]
        text = found[token[1]]
        match _kind(token[1]):
            case "n":
                one = text == "1"
                return text.translate(MARKS)
            case "day":
                return "/".join(reversed(text.split("-")))
            case "list":
                return re.sub(rf"({_QUOTED})| and (?:(\d+) more)?", _joint, text)
            case "say":
                return _retold(text, depth)
            case "says":
                return "; ".join(_retold(part, depth) for part in text.split("; ", 9))
        return text

    return _TOKEN.sub(shown, translated)


def _joint(found: re.Match[str]) -> str:
    return found[1] or (f" e mais {found[2]}" if found[2] else " e ")


def _kind(name: str) -> str:
    return name.rstrip("0123456789")


def _pattern(entry: str) -> re.Pattern[str]:
    """Free text ends where what follows it first fits. Never trying again keeps matching quick."""
    source, at = "(?>", 0
    for token in _TOKEN.finditer(entry):
        source, at = source + re.escape(entry[at : token.start()]), token.end()
        if (name := token[1]) is None:
            source += f"(?:{re.escape(token[2])}|{re.escape(token[3])})"
        elif shape := _SHAPES.get(_kind(name)):
            source += f"(?P<{name}>{shape})"
        else:
            # Free text at the start of an entry would swallow the sentences before its own.
            free = _WITHIN_A_SENTENCE if name == "file" or not token.start() else ".+?"
            source += f")(?>(?P<{name}>{free})"
    end = r"(?= |\Z)" if entry.endswith((".", "?")) else r"\Z"
    return re.compile(f"{source}{re.escape(entry[at:])}{end})", re.DOTALL)


@cache
def _patterns() -> list[tuple[re.Pattern[str], str]]:
    """Entries with the most words of their own come first, and then those with least free text."""

    def rank(entry: str) -> tuple[int, int]:
        free = [name for name in FIELD.findall(entry) if _kind(name) not in _SHAPES]
        return -len(FIELD.sub("", entry)), len(free)

    entries = catalogue()
    return [(_pattern(entry), entries[entry]) for entry in sorted(entries, key=rank)]
