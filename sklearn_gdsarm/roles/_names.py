"""What the name of a column suggests, in the languages of common design software."""

import re
import unicodedata
from functools import lru_cache

_BOOKKEEPING = re.compile(
    r"(std|standard|run|random|randomi[sz]ed)ord(er)?|runs?|run(no|nr|num|number|id)"
    r"|runno(stdrp|instdorder|stdorder)|cent(er|re)(pt|point)s?|ctpt|(pt|point)type"
    r"|spacetype|exp(no|name)|inclexcl|(in|ex)cluded?"
    r"|orden(est(andar)?|corrida)|ordem(pad(rao)?|ens(aio)?)|ord(re)?(std|essai)"
    r"|ordine(std|prove)|(std|dlauf)rfolge|(standard|durchlauf)reihenfolge"
    r"|ptcentr(al|ale|e)?|zentrpkt|tipopt|typept|punkttyp"
    r"|标准序|运行序|中心点|点类型|標準順序|実行順序|点タイプ|표준순서|런순서|중앙점|점유형"
)
# These can be factors too (NO is a gas, ID a diameter), unless no value repeats.
_IF_DISTINCT = re.compile(
    r"(unnamed)?\d*|x|v1|id|no|nr|name|index|order|row|obs|trial"
    r"|(sample|specimen|trial|test|exp(eriment)?|serial|part|unit|batch|lot)"
    r"(no|nr|num|number|id)"
)
# So can these (an infill pattern, an internal standard), if they are set like one.
_UNLESS_SET = re.compile(r"pattern|buildtype|std")
_NUMBER = r"(no|nr|num|number|id)?"
BLOCK = re.compile(
    r"(blocks?|blocke|blocs?|blocos?|blocco|blocchi|bloques?|blok(ken|i)?|блоки?"
    rf"|区组|ブロック|블럭|블록){_NUMBER}"
)
REPEAT = re.compile(
    r"(reps?|repl|replicates?|replicas?|replication|repeat|repetition|repeticion"
    rf"|repeticao|wiederholung|wdh|reading){_NUMBER}"
)
WHOLE_PLOT = re.compile(
    rf"((whole|main)plots?|wp|parcela(principal|completa)|grossteilstuck){_NUMBER}"
)
DUMMY = re.compile(
    r"([a-z]\d+)?"
    r"(dummy|dummies|unassigned|unused|ficticio|ficticia|fictif|fantasma|schein"
    r"|blind(?=\d|fa[ck]tor|var))"
    r"(factor|faktor|column|variable|var)?(\d*|[a-z])"
)
_STORED = re.compile(
    r"(resi|sres|tres|fits|pfit|cook|dfit|ajustes|anpass)\d+"
    r"|(studenti[sz]ed|standardi[sz]ed)?(resid(uals?)?|pred(icted|formula)|fitted)"
    r"(values?|\d*)"
)
SPREAD = re.compile(r"sd|std?dev|sem?|var(iance)?|cv|rsd|sn(r|ratio)?")
RUN_ORDER = re.compile(
    r"(run|random|randomi[sz]ed)ord(er)?|ordencorrida|ordemens(aio)?|ordessai"
    r"|dlaufrfolge"
)
LABEL = re.compile(
    r"(operator|worker|analyst|technician|machine|batch|lot|supplier|vendor|brand|site"
    rf"|lab|type|kind|variety|method|treatment){_NUMBER}"
)
NOTE = re.compile(r"(note|comment|remark)s?")


def is_bookkeeping(name: str, distinct: bool, looks_set: bool) -> bool:
    """Judge a name, given whether its column differs in every run or looks set."""
    return (
        says(_BOOKKEEPING, name)
        or (distinct and says(_IF_DISTINCT, name))
        or (not looks_set and says(_UNLESS_SET, name))
    )


def is_stored_fit_name(name: str, others: list[str]) -> bool:
    """Residual yield is one beside a yield; residual moisture alone is a quantity."""
    bare = (_key(name).replace(_key(other), "") for other in ("", *others))
    return any(map(_STORED.fullmatch, bare))


def stem(name: str) -> str:
    """Drop what numbers a column among its siblings: "y 2", "rep_b", "III"."""
    return _key(re.sub(r"\d+|^I{1,3}$|[\s_.-](I{1,3}|IV|V|[A-Fa-f])$", "", name))


def share_a_word(first: str, second: str) -> bool:
    """Tell whether one name starts with a word of the other, as in "coded heat"."""
    a, b = (re.split(r"[\W_]+", name.casefold()) for name in (first, second))
    return a[0] in b or b[0] in a


def spelled_parts(name: str, others: list[str]) -> list[list[int]]:
    """List the ways in which a name such as "A*B" or "x12" spells out other columns."""
    keys = [_key(other) for other in others]
    letters = [chr(ord("a") + j) for j in range(min(len(keys), 26))]
    text = re.sub(r"interac\w*", "", name, flags=re.IGNORECASE)
    if square := re.fullmatch(r"(.+?)(\^2|\*\*2|²|_?sq)", text):
        text = f"{square[1]}*{square[1]}"
    text = _key(text)
    ways = [_spell(text, words) for words in (keys, letters, [key[:1] for key in keys])]
    # With twelve columns before it, x12 is only the next one.
    digits = re.fullmatch(r"[a-z]?([1-9]{2,})", text)
    if digits and int(digits[1]) > len(keys) + 1 >= int(max(digits[1])) + 1:
        ways.append([int(digit) - 1 for digit in digits[1]])
    return [way for way in ways if len(way) > 1]


def _spell(text: str, words: list[str]) -> list[int]:
    """Cut a text into these words, longest first. An "x" between two is a sign."""
    parts: list[int] = []
    while text:
        fitting = [j for j, word in enumerate(words) if word and text.startswith(word)]
        if fitting:
            parts.append(max(fitting, key=lambda j: len(words[j])))
            text = text[len(words[parts[-1]]) :]
        elif parts and text[0] == "x":
            text = text[1:]
        else:
            return []
    return parts


def says(pattern: re.Pattern[str], name: str) -> bool:
    return pattern.fullmatch(_key(name)) is not None


@lru_cache(1024)  # each name is compared with every other
def _key(name: str) -> str:
    if not name.isascii():
        bare = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", name))
        name = unicodedata.normalize("NFC", bare)
    return re.sub(r"[\W_]", "", name.casefold())
