"""How corrections generalise: to other names of the same pattern, and as exceptions."""

import random
import re
from collections.abc import Iterable
from itertools import product
from pathlib import Path

from scripts.benchmarks.measuring import print_table
from scripts.benchmarks.teachbench.common import Truth, right_words, variants_of
from utter import Utter
from utter.core.records import Entry, Phones
from utter.inference.learner import learn
from utter.teaching.changes import apply, plan_change

NAMES = 200  # corrected, and as many others scored
ORDINARY = 6000  # held-out words whose errors are corrected, and as many others scored
ITALIAN = re.compile("...(ini|ino|etti|elli|ello|otti|ucci|etta|ella)$")

# Parts of invented Polish names, as letters:phones. The dictionary anglicises such names.
_ONSETS = "b:B ch:HH cz:CH dr:D_R gw:G_V j:Y kw:K_F p:P rz:ZH st:S_T sz:SH w:V zw:Z_V"
_VOWELS = "a:AA0 e:EH0 i:IY0 o:AO0 u:UW0 y:IH0"
_MIDDLES = "c:T_S cz:CH d:D k:K l:L m:M n:N r:R sz:SH w:V"
_ENDINGS = "owski:AO1_F_S_K_IY0 ewski:EH1_F_S_K_IY0 owicz:AO1_V_IY0_CH ecki:EH1_T_S_K_IY0"


def polish_names() -> dict[str, list[Phones]]:
    tables = [
        [pair.split(":") for pair in part.split()]
        for part in (_ONSETS, _VOWELS, _MIDDLES, _ENDINGS)
    ]
    return {
        "".join(letters for letters, _ in parts): [tuple("_".join(p for _, p in parts).split("_"))]
        for parts in product(*tables)
    }


def run(dictionary: list[Entry], folder: Path, preset: str) -> None:
    listed = variants_of(dictionary)
    draw = random.Random(0).sample
    truth = polish_names() | listed
    italian = list(filter(ITALIAN.search, listed))
    ordinary = draw([word for word in listed if not ITALIAN.search(word)], 2 * ORDINARY)
    held_out = {*italian, *ordinary}
    base = folder / "base.utter"
    learn((entry for entry in dictionary if entry.word not in held_out), preset, jobs=-1).save(base)
    patterns = {
        "Italian names, none in the dictionary": draw(italian, 2 * NAMES),
        "Polish names, against the dictionary's habit": draw(
            sorted({*truth} - {*listed}), 2 * NAMES
        ),
    }
    scored = {name: words[NAMES:] for name, words in patterns.items()}
    scored["Other unknown words"] = ordinary[ORDINARY:]

    def errors() -> list[str]:
        shares = (len(right_words(utter, words, truth)) / len(words) for words in scored.values())
        return [f"{100 - 100 * share:.1f}" for share in shares]

    utter = Utter(base, folder / "names")
    before = errors()
    _correct(utter, (word for words in patterns.values() for word in words[:NAMES]), truth)
    corrected = errors()
    report = utter.learn(full=True, jobs=-1)
    print(f"Word error with stress in %, {preset}. The new rules cover {len(report.covered)} of")
    print(f"{report.corrections} corrections.\n")
    header = ["Scored words", "Before", "After the corrections", "After relearning"]
    names = [f"{name} ({len(words):,})" for name, words in scored.items()]
    print_table(header, zip(names, before, corrected, errors(), strict=True))
    _reach(Utter(base, folder / "reach"), ordinary[:ORDINARY], ordinary[ORDINARY:], truth)


def _correct(utter: Utter, words: Iterable[str], truth: Truth) -> None:
    workspace = utter._workspace
    corrections = [workspace.correction(word, truth[word][0]) for word in words]
    apply(workspace, plan_change(workspace, "import", corrections))


def _reach(utter: Utter, taught: list[str], scored: list[str], truth: Truth) -> None:
    """Print what stress and cluster exceptions do to other words before any relearning."""
    wrong = sorted(set(taught) - right_words(utter, taught, truth))
    before = right_words(utter, scored, truth)
    _correct(utter, wrong, truth)
    after = right_words(utter, scored, truth)
    header = ["Errors corrected", "Other unknown words", "Put right", "Made wrong"]
    print_table(header, [[len(wrong), len(scored), len(after - before), len(before - after)]])
