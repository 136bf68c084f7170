"""A run of text without spaces is split here into its words, in any script."""

import re
import unicodedata
from collections.abc import Iterator

# How a word is tied to the one before it.
GLUED, HYPHEN, SPACE, GAP, CLAUSE = range(5)  # GAP: a number or a filler lay between; CLAUSE: a comma or a preposition
TIES = {"": GLUED, "-": HYPHEN}  # by the text between two words
NUMBER = "0"  # stands for any number
HAN = "\u3005\u3400-\u9fff\uf900-\ufaff"
HIRAGANA = "\u3041-\u3096"
KATAKANA = "\u30a1-\u30fa\u30fc"
MARKS = "\u0300-\u036f\u0591-\u05c7\u064b-\u065f\u0900-\u0dff\u0e31-\u0ecd"  # vowel signs are part of a word
SUFFIXES = "用式型製"  # they end a Japanese word, as in 返信用 "for replies"
PIECES = re.compile(
    rf"(?P<number>\d[^\s\-_/,;:()\u3040-\u30ff{HAN}]*[克斤升个只片包袋瓶盒支张条罐毫千公装個枚本つ入]*)"
    rf"|(?P<han>[{HAN}{HIRAGANA}]+)"
    rf"|(?P<word>[{KATAKANA}]+[{SUFFIXES}機器]?"
    rf"|(?:[^\W\d_\u3041-\u30ff{HAN}]|[{MARKS}])+(?:['’]s\b)?(?P<code>[0-9][0-9A-Za-z]*)?)"
    r"|(?P<clause>[,;:()\[\]|*–—、。【】]|^-|-$)|(?P<gap>[&+/・])"
)
JAPANESE_WORD = re.compile(
    rf"の(?![{HIRAGANA}])|.+?(?:(?<=..)(?<=[{SUFFIXES}])(?!.$(?<![机棚箱]))|(?=の(?![{HIRAGANA}]))|$)"
)
NO_SIGNS = dict.fromkeys(map(ord, "™®©℠№"), " ")
Token = tuple[str, int]  # a word as spelled, or "" for a mere break, and its tie


def _unspaced_words(run: str, language: str) -> Iterator[str]:
    """Split a run of Chinese or Japanese into words.

    Japanese shows where its nouns end by a change of script, a suffix or a particle. Chinese needs a dictionary.
    """
    if language == "ja":
        return (found[0] for found in JAPANESE_WORD.finditer(run))
    import rjieba  # its dictionary takes a moment to load

    return iter(rjieba.cut(run))


def tokens_of(chunk: str, language: str) -> list[Token]:
    """Split text without spaces into words, numbers and breaks, each with its tie to the one before."""
    if chunk.isascii() and chunk.isalpha():
        return [(chunk, SPACE)]
    chunk = unicodedata.normalize("NFKC", chunk.translate(NO_SIGNS))
    tokens: list[Token] = []
    end = -1
    for found in PIECES.finditer(chunk):
        between = chunk[end : found.start()] if end >= 0 else " "
        tie = TIES.get(between, SPACE)
        if found["han"]:
            tokens += [(word, GLUED if n else tie) for n, word in enumerate(_unspaced_words(found[0], language))]
        elif found["word"] and not found["code"]:
            tokens.append((found[0], tie))
        else:
            tokens.append((NUMBER if found["number"] else "", CLAUSE if found["clause"] else GAP))
        end = found.end()
    return tokens
