"""Write training_sets/word_classes.txt: which words of the dictionary are verbs, or also verbs.

    python -m scripts.builders.training_classes

The classes come from the parser's dictionary, so that the stress rule is trained on the same
classes that the parser will give it. Afterwards, run scripts/builders/models.py.
"""

import textwrap
from pathlib import Path

from utter.text.word_classes import dictionary

PATH = Path(__file__).resolve().parents[2] / "training_sets" / "word_classes.txt"
HEADER = """\
# Word classes for the stress rule, from WordNet 3.0 (see word_classes.LICENSE).
# A word that is under neither heading, such as a name, is taken for no verb.
"""


def main() -> None:
    sections: dict[str, list[str]] = {"verb": [], "verb and other": []}
    for word, classes in sorted(dictionary().items()):
        parts = {word_class.pos for word_class in classes}
        if "verb" in parts and "function" not in parts:
            sections["verb" if len(parts) == 1 else "verb and other"].append(word)
    lists = (
        f"\n[{name}]\n{textwrap.fill(' '.join(words), 100, break_on_hyphens=False)}\n"
        for name, words in sections.items()
    )
    PATH.write_text(HEADER + "".join(lists), encoding="utf-8")
    print(PATH.name, {name: len(words) for name, words in sections.items()})


if __name__ == "__main__":
    main()
