"""British spellings of words that the dictionary and the rules know in American: litres, gaol."""

import re
from collections.abc import Callable

_OUR_STEMS = """^arb ^ard arm behavi cand clam clang col demean endeav fav ferv flav harb hon hum
    lab neighb od parl ranc rig rum sav savi splend succ tum val vap vig"""
_RE_STEMS = """accout calib cent fib goit lit lust meag met mit nit och reconnoit sab saltpet scept
    sepulch somb spect theat euv"""
# Other stems that differ. Most have the "ae" or "oe" of Greek and Latin.
_OTHER_STEMS = """aemi=emi haem=hem paed=ped aesth=esth ^aether=ether aetio=etio aeon=eon
    gynaec=gynec chaeo=cheo palaeo=paleo faec=fec caesi=cesi iaeval=ieval oesoph=esoph oestro=estro
    oestru=estru oedem=edem foet=fet rrhoe=rrhe pnoe=pne coeliac=celiac homoeo=homeo oeuv=euv
    gaol=jail sceptic=skeptic mould=mold moult=molt plough=plow draught=draft ^cheque=check
    pyjama=pajama sulph=sulf jewellery=jewelry moustach=mustach artefact=artifact yoghurt=yogurt
    mollusc=mollusk liquorice=licorice offence=offense defence=defense licence=license
    pretence=pretense programme$=program programmes=programs nexion=nection flexion=flection"""
_ISE = re.compile("(?<=..[^aeiou][iy])s(?=(e|e[sdr]|ers|ing|able|ations?|ational|ement)$)")
# These differences are seen in no other words. Each is a pattern and its American replacement.
_CERTAIN = [
    (re.compile(british), american)
    for british, american in (
        *(pair.split("=") for pair in _OTHER_STEMS.split()),
        (f"({'|'.join(_OUR_STEMS.split())})our(?![gnt](?![eo]))", r"\1or"),
        (
            f"({'|'.join(_RE_STEMS.split())})r(?:e(?=s?$|ly|less|[bfgp][aeilo])|(?=ed$|ing$))",
            r"\1er",
        ),
    )
]
# These may be chance, as in "Louise" and "pirogue", so they count only if they give a listed word.
_POSSIBLE = [
    (_ISE, "z"),
    (re.compile("(?<=...l|..ag)ogue"), "og"),
    (re.compile("(?<=..[aeio])ll(?=ed$|ing$|[eo]rs?$|ous|ists?$)"), "l"),
    (re.compile("(?<=[aio])l(?=ment|ful)|(?<=fulfi)l(?!l)"), "ll"),
]
# Nearly every word has none of them, and this one search says so.
_ANY_DIFFERENCE = re.compile(
    "ae|oe|our|r(e|ing)|[iy]s[aei]|ogue|l[flm]|fil|"
    + "|".join(pair.partition("=")[0] for pair in _OTHER_STEMS.split())
)
_SHORTEST_ROOT = 4  # letters before -ise


def american_spelling(word: str, is_listed: Callable[[str], bool]) -> str:
    """The American spelling of a British headword. Any other word is returned as it is."""
    if not _ANY_DIFFERENCE.search(word):
        return word
    for pattern, replacement in _CERTAIN:
        word = pattern.sub(replacement, word)
    for pattern, replacement in _POSSIBLE:
        if (respelt := pattern.sub(replacement, word)) != word and is_listed(respelt):
            return respelt
    if suffix := _ISE.search(word):  # a new verb, such as "tokenise"
        root = word[: suffix.start() - 1]
        if len(root) > _SHORTEST_ROOT and is_listed(root):
            return _ISE.sub("z", word)
    return word
