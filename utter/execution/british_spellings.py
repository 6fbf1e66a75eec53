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
_ISE = "(?<=..[^aeiou][iy])s(?=(e|e[sdr]|ers|ing|able|ations?|ational|ement)$)"
_OUR = f"({'|'.join(_OUR_STEMS.split())})our(?![gnt](?![eo]))"
_RE = f"({'|'.join(_RE_STEMS.split())})r(?:e(?=s?$|ly|less|[bfgp][aeilo])|(?=ed$|ing$))"
# Each difference has letters that the word must contain, a pattern, and its American replacement.
# The letters spare compiling the patterns, which the first unknown word would have to wait for.
# These differences are seen in no other words.
_CERTAIN = [
    *((pair.partition("=")[0].strip("^$"), *pair.split("=")) for pair in _OTHER_STEMS.split()),
    ("our", _OUR, r"\1or"),
    ("re", _RE, r"\1er"),
    ("ring", _RE, r"\1er"),
]
# These may be chance, as in "Louise" and "pirogue", so they count only if they give a listed word.
_POSSIBLE = [
    ("is", _ISE, "z"),
    ("ys", _ISE, "z"),
    ("ogue", "(?<=...l|..ag)ogue", "og"),
    ("ll", "(?<=..[aeio])ll(?=ed$|ing$|[eo]rs?$|ous|ists?$)", "l"),
    ("lment", "(?<=[aio])l(?=ment)", "ll"),
    ("lf", "(?<=i)l(?=ful)|(?<=fulfi)l(?!l)", "ll"),
]
_SHORTEST_ROOT = 5  # letters before -ise


def american_spelling(word: str, is_listed: Callable[[str], bool]) -> str:
    """The American spelling of a British headword. Any other word is returned as it is."""
    for letters, pattern, replacement in _CERTAIN:
        if letters in word:
            word = re.sub(pattern, replacement, word)
    for letters, pattern, replacement in _POSSIBLE:
        respelt = re.sub(pattern, replacement, word) if letters in word else word
        if respelt != word and is_listed(respelt):
            return respelt
    if "is" in word and (suffix := re.search(_ISE, word)):  # a new verb, such as "tokenise"
        root = word[: suffix.start() - 1]
        if len(root) >= _SHORTEST_ROOT and is_listed(root):
            return re.sub(_ISE, "z", word)
    return word
