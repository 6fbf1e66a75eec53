"""Rebuild utter/execution/data/compound_parts.txt: the words that a compound may be made of.

    python -m scripts.builders.compound_parts

They are content words, by the parser's dictionary. They are stored apart from it, so that
pronouncing one word need not load the text stage.
"""

import textwrap

from utter.execution.compounds import PARTS_FILE
from utter.files.paths import shipped
from utter.text.homographs import senses
from utter.text.word_classes import FUNCTION_WORDS, dictionary

RAREST = 25_000  # the rank of the rarest word that is looked at
SHORTEST = 4  # letters; shorter words turn up inside names by chance
# Short or new words that are common in compounds.
ALSO = """web app hub log dev bot box map key net set bar tag bug fix run out off day air pay fit
    top hot new big cut job kit lab mix pad tab tip toy war way zip eye ice sky sun sea tea red git
    pod chat blog byte cache sync stack queue spam hack tech feed flow load path code node pack
    lint test user cast down over back wiki ware fest gram bike sport reader scooter wallet hash"""
RANK_OF_ALSO = 500
# Common words that are more often a suffix or the end of a name.
NEVER = """able ness less ment land ford wood ward well bury berg burg stein ville mann sons ring
    king wing sing rate ally tion lies sted ting ding ling ster ious ante anti mina lane"""
HEADER = """\
# The words that a compound may be made of, commonest first, and then the usual sense of each
# homograph among them and their plurals. Written by scripts/builders/compound_parts.py. Credit:
# frequent_words.LICENSE in training_sets, and word_classes.LICENSE and homographs.LICENSE in
# utter/text/data."""


def contents() -> str:
    frequent = (shipped("training_sets") / "frequent_words.txt").read_text(encoding="utf-8")
    excluded = {*FUNCTION_WORDS, *NEVER.split(), *ALSO.split()}
    words = [
        word for word in frequent.split()[:RAREST] if word in dictionary() and word not in excluded
    ]
    ranked = [word for word in words if len(word) >= SHORTEST]
    # A short word ranks as a rare one. Its plural shows that it is a noun, such as "egg".
    long = set(ranked)
    ranked += [word for word in words if len(word) == SHORTEST - 1 and f"{word}s" in long]
    ranked[RANK_OF_ALSO:RANK_OF_ALSO] = ALSO.split()
    parts = set(ranked)
    homographs = [
        f"{word}\t{' '.join(own[0].phones)}"
        for word, own in sorted(senses().items())
        if word in parts or word.removesuffix("s") in parts
    ]
    words = textwrap.wrap(" ".join(ranked), 100, break_on_hyphens=False)
    return "\n".join([HEADER, *words, *homographs, ""])


if __name__ == "__main__":
    PARTS_FILE.write_text(contents(), "utf-8", newline="\n")
