"""Training words for Greek and Latin, by the traditional English pronunciation of both.

The stress falls on the penult if that is heavy, and else on the antepenult. A stressed vowel is
then said long or short by its place in the word, whatever its length was. The parts of names are
model-written, and a capital in them marks a vowel that was long, which makes its syllable heavy.
"""

import random
import re

from scripts.builders.origins.nearest import table
from scripts.builders.origins.wiktionary import TrainingWord
from utter.origins.rule_set import without_doubles

_GREEK_BEGINNINGS = """
    andro anti apollo archi aristo asclepi astro calli chryso cleo cteno demo dio epi eu eury hecato
    helio hera hermo hiero hippo hyper iphi iso leuco lyco lysi mega melano mene metro mnesi neo
    nico oeno ortho pan patro peri phaedo philo phoebo poly proto psycho ptole pyrrho pytho rhodo
    socra sopho stheno tele thali theo thrasy timo xantho xeno zeno aga amphi alci cyano acro thermo
    cephalo chloro glauco gnatho ichthy onycho aegi erato tisi thyo achi hephae cassi
"""
_GREEK_ENDINGS = """
    clEs crates dOrus dOra machus mache medes mEdon genes phanes phone phon polis laus goras ander
    andra nIce nIcus dEmus stratus sthenes thea theus ides adEs ippus ippe archus ope opus mene meda
    dice logus philus phorus cles doxus bUlus tIma nOr on os is as e ia ias ius eus aeus aea Itis
    thous nax ptera pylae ssus nthus nthe chus mnestra lytus tes
"""
_LATIN_BEGINNINGS = """
    aemil agripp alb ambros anton aquil august aurel brut caec caes camill cass claud clement
    constant corn cornel crass dec domit drus fab faust flav fulv gall german grat horat jul jun
    just juven laet lent licin liv luc lucret magn marc marcell maxim nerv octav ovid petron plaut
    pomp publ quint quir ruf sabin scip sempron sept serg sever sext silv sulpic tac terent tiber
    tull urs valer vesp vir vitell vulg sylv offic arv palustr camp flor grand nigr rubr sativ virg
"""
_LATIN_ENDINGS = """
    us a um us a ius ia ium iAnus iAna Inus Ina Anus Atus Ata Atum ulus ula illa illus ellus ella
    icus ica imus itus idus Osus Osa Alis Aris ensis ar er Orum Arum ae i ii o io or ex ix ens
    entius entia eus ea ifolia iflOra icola ifera itas Ivus ernus estris es is iae idae
"""
_ONSETS = "qu h j b c d f g l m n p r s t v br cl cr gr pl pr sc st tr"
_GREEK_ONSETS = "b h k c ch d g l m n p ph r s t th x z cl chr pr st tr"

_CONSONANTS = table("""
    b=B c,k,ch=K d=D f,ph=F g=G h=HH j=JH l=L m=M n=N p=P qu=K_W r,rh=R s=S t=T th=TH v=V x=K_S z=Z
    S=SH Z=ZH N=NG
""")
_LONG = table("a,ai=EY e,ae,oe=IY i,y,ei=AY o=OW u,eu=Y_UW au=AO oi=OY ou=UW")
_SHORT = _LONG | table("a=AE e,ae,oe=EH i,y=IH o=AA u=AH")
_BEFORE_R = table("a=EH e,ae,oe=IH o=AO u,eu=Y_UH")  # long, when a vowel follows the r
_WITH_R = table("a=AA o=AO e,i,y,u=ER")  # when the r closes the syllable
_UNSTRESSED = _LONG | table("a,e,o,ae,oe=AH i,y=IH u=Y_AH")
_BEFORE_VOWEL = _LONG | table("i,y=IY")
_FINAL = _LONG | table("a=AH y=IY")
_VOWEL = re.compile("(ae|oe|ai|ei|oi|au|ou|eu(?!s$|m$)|(?<!q)u|[aeioy])", re.IGNORECASE)
# Consonants that all begin the next syllable, and so leave the one before them open.
_OPEN = re.compile("(?:[^x]|ch|ph|th|qu|(?:[bcdgpt]|ch|ph|th)r|(?:[cp]|ch|ph)l)?")


def greek(draw: random.Random) -> TrainingWord:
    return _name(draw, _GREEK_BEGINNINGS, _GREEK_ONSETS, _GREEK_ENDINGS)


def latin(draw: random.Random) -> TrainingWord:
    return _name(draw, _LATIN_BEGINNINGS, _ONSETS, _LATIN_ENDINGS)


def _name(draw: random.Random, beginnings: str, onsets: str, endings: str) -> TrainingWord:
    beginning, ending = draw.choice(beginnings.split()), draw.choice(endings.split())
    if draw.random() < 0.5:
        beginning = draw.choice(["", "", *onsets.split()])
        for _ in range(draw.randint(1, 2)):
            beginning += draw.choice([*"aaeeiioou" * 2, "y", "y", "ae", "au"])
            beginning += draw.choice([*onsets.split(), *"lmnrt", "nt", "nd", "ll", "rm", "rc"])
        beginning += "" if _VOWEL.match(ending) else draw.choice("aio")
    if _VOWEL.match(ending) and len(_VOWEL.findall(beginning)) > 1:
        beginning = beginning.rstrip("aeio")
    marked = beginning + ending
    return TrainingWord(marked.lower(), [read_as_english(marked)])


def read_as_english(marked: str) -> tuple[str, ...]:
    """The phones of a Greek or Latin word, in which capitals mark the long vowels."""
    onset, *rest = _VOWEL.split(marked)
    written, codas = rest[::2], rest[1::2]  # each vowel, and the consonants after it
    vowels, last = [vowel.lower() for vowel in written], len(written) - 1
    stressed = max(last - 1, 0)
    is_light = written[stressed] in "aeiouy" and _OPEN.fullmatch(codas[stressed])
    if last > 1 and is_light:
        stressed -= 1

    onset = re.sub("^(p(?=[stn])|m(?=n)|[cg](?=[nt]))", "", onset).replace("x", "z")
    phones = _consonants(onset, vowels[0], False)
    is_absorbed = False  # the i of "-tia" only makes its consonant SH
    for at, (vowel, coda) in enumerate(zip(vowels, codas, strict=True)):
        before_hiatus = at + 1 < last and vowels[at + 1] in "eiy" and not codas[at + 1]
        if not is_absorbed:
            *glide, nucleus = _vowel(vowel, coda, last - at, stressed - at, before_hiatus, not at)
            if phones and phones[-1] in ("R", "L", "S", "Z", "T", "D", "N", "JH", "TH", "SH"):
                glide = glide if at and at != stressed and phones[-1] in ("L", "N") else []
            phones += [*glide, nucleus + ("1" if at == stressed else "0")]
            coda = coda.lstrip("r") if nucleus == "ER" else coda
        is_absorbed = bool(
            before_hiatus
            and at == stressed == last - 2
            and vowels[at + 1] == "i"
            and re.search("(?<!s)[tc]$|s$", coda)
            and vowels[last] != "i"
        )
        if at == last and (vowel, coda) == ("e", "s"):
            coda = "z"
        phones += _consonants(coda, vowels[at + 1] if at < last else "", is_absorbed)
    return without_doubles(phones)


def _vowel(
    vowel: str, coda: str, from_end: int, to_stress: int, before_hiatus: bool, is_first: bool
) -> tuple[str, ...]:
    is_open = bool(from_end and _OPEN.fullmatch(coda))
    if coda[:1] == "r" and not is_open and not coda.startswith("rr") and vowel in _WITH_R:
        return ("ER",) if to_stress < 0 else _WITH_R[vowel]
    if not from_end and not coda:
        return _FINAL[vowel]
    if to_stress == 0:
        is_long = from_end == 1 or not coda or vowel == "u" or (before_hiatus and vowel not in "iy")
        if is_open and is_long:
            return (_LONG | _BEFORE_R if coda == "r" else _LONG)[vowel]
        return ("AO",) if vowel == "o" and coda[:1] == "r" else _SHORT[vowel]
    if not from_end:
        special = {"es": "IY", "on": "AA", "ex": "EH", "ax": "AE"}.get(vowel + coda)
        return (special,) if special else _UNSTRESSED[vowel][-1:]
    if not coda:
        return ("AY",) if is_first and vowel in "iy" else _BEFORE_VOWEL[vowel]
    if to_stress > 0 and (not is_open or (is_first and to_stress > 1)):
        return _LONG[vowel] if vowel == "u" and is_open else _SHORT[vowel]
    if coda == "r" and vowel in "eo":
        return ("ER",)
    return _LONG[vowel] if is_first and vowel == "u" else _UNSTRESSED[vowel]


def _consonants(letters: str, next_vowel: str, is_palatal: bool) -> list[str]:
    if is_palatal:
        letters = "Z" if letters == "s" else re.sub("s?[tcs]$", "S", letters)
    elif next_vowel in ("ae", "oe") or next_vowel[:1] in ("e", "i", "y"):
        letters = re.sub("g$", "j", re.sub("c$", "s", letters))
    letters = re.sub("n(?=[cgqx])", "N", letters)
    pieces = re.findall("ch|ph|th|rh|qu|.", letters)
    return [phone for piece in pieces for phone in _CONSONANTS[piece]]
