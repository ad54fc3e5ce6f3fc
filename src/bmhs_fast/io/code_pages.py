"""Guessing the code page of text that is not Unicode, and knowing when the guess could be wrong."""

from __future__ import annotations

import re

from .headings import role

_COMMON = ["cp1252", "gb18030", "cp950", "cp1251"]
_RARER = ["cp932", "cp949", "cp1250"]
_OTHER_LATIN = ["cp1250", "cp1254", "cp1257"]  # a word in any of these also looks like a word in cp1252
# Where each Chinese code page keeps its few thousand everyday characters, and its punctuation.
_EVERYDAY = {"gb18030": rb"[\xa1\xa3\xa8\xb0-\xd7][\xa1-\xfe]", "cp950": rb"[\xa1\xa4-\xc6][\x40-\x7e\xa1-\xfe]"}
_WESTERN = re.compile(r"[À-ÖØ-öø-ÿŒœŠšŽžŸ€£¥¢°µ²³®™©«»“”„‘’–—…×½¼¾§·\xa0]+")  # noqa: RUF001
# What other DOS and Mac code pages put inside words, cp1252 shows as punctuation or as capitals.
_OUT_OF_PLACE = re.compile(
    r"[A-Za-z][^\0-\x7f\xc0-\xff’]|[a-z][À-Þ]|(?<![A-Za-z])[À-ÿ](?![A-Za-z])|[^\0-\x7f\xc0-\xff][A-Za-z]"
)


def guess(data: bytes, start: int) -> str:
    """The likeliest encoding. A table has too few words for statistics alone, so pages are first tested for sense.

    `start` is where the first line that is not UTF-8 begins.
    """
    lines = [line for line in data[start : start + (1 << 20)].splitlines()[:5000] if not line.isascii()]
    sample = b"\n".join(lines[:200])
    lenient = (data[:start][-100_000:] + sample).decode(errors="replace")
    if len(re.findall(r"[^\0-\x7f\ufffd]", lenient)) >= 3 * lenient.count("\ufffd"):
        return "utf-8"  # but for a stray byte, which decoding will report
    likely = [page for page in _COMMON if _makes_sense(sample, page)]
    if len(likely) == 1:
        return likely[0]

    from charset_normalizer import from_bytes

    matches = from_bytes(sample, cp_isolation=likely or _RARER + _COMMON, threshold=1.0)
    chaos = {match.encoding: match.chaos for match in matches}
    if likely:  # in order of how common they are, unless the library sees a clear difference
        return min(likely, key=lambda page: chaos.get(page, 1) > min(chaos.values(), default=1) + 0.1)
    best = matches.best()
    return "utf-8" if best is None else best.encoding


def is_certain(data: bytes, text: str, page: str) -> bool:
    """Whether the text bears the page out: by a heading that we know, or by reading alike in its rivals."""
    if page == "utf-8":
        return True
    if page != "cp1252":
        words = re.findall(r"[\u4e00-\u9fff]+", text[:2000])
        return {"value", "weight"} <= set(map(role, words))
    foreign = bytes(set(data.translate(None, bytes(range(128)))))
    alike = all(foreign.decode(other, "replace") == foreign.decode(page) for other in _OTHER_LATIN)
    return alike and _makes_sense(data, page) and not _OUT_OF_PLACE.search(text)


def _makes_sense(sample: bytes, page: str) -> bool:
    try:
        text = sample.decode(page)
    except UnicodeDecodeError:
        return False
    if page == "cp1252":  # accents come singly or in pairs, within words that also have plain letters
        runs = re.findall(r"[^\0-\x7f]+", text)
        lone_pair = re.search(r"(?<![A-Za-z])[À-ÿ]{2}(?![A-Za-z])", text)
        return not lone_pair and all(len(run) <= 3 and _WESTERN.fullmatch(run) for run in runs)
    if page == "cp1251":  # whole words, mostly in lower case
        words = [word for word in re.findall(r"(?:[A-Za-z]|[^\0-\x7f])+", text) if not word.isascii()]
        return sum(bool(re.fullmatch("[\u0410-\u042f]?[\u0430-\u0451]+", word)) for word in words) > 0.7 * len(words)
    foreign = [character.encode(page) for character in text if not character.isascii()]
    if page == "gb18030" and len(foreign) >= 12 and all(code[0] <= 0xC8 for code in foreign):
        return False  # Korean fills only the first part of the range that everyday Chinese does
    everyday = sum(bool(re.fullmatch(_EVERYDAY[page], code)) for code in foreign)
    return everyday >= 0.8 * len(foreign) and not re.search(r"[A-Za-z][\u2e80-\uffff][a-z]", text)
