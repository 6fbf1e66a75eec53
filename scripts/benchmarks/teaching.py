"""Measure teaching: a simulated oracle, generalisation, cost, memory and kills.

    python -m scripts.benchmarks.teaching oracle PROSE [--plot docs/images/oracle.png]
    python -m scripts.benchmarks.teaching generalisation [--preset forest]
    python -m scripts.benchmarks.teaching cost
    python -m scripts.benchmarks.teaching memory
    python -m scripts.benchmarks.teaching kills [--count 200]

PROSE is English running text in UTF-8, or a TSV with a column "sentence", such as the training part
of google-research-datasets/WikipediaHomographData. Only `cost` is timed. `kills` needs fork.
"""

import argparse
import tempfile
from pathlib import Path

from scripts.benchmarks.measuring import print_table
from scripts.benchmarks.teachbench import cost, generalisation, kills, memory, oracle
from utter.files.paths import shipped
from utter.inference.learner import learn
from utter.lexicon import read_dictionary


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parts = parser.add_subparsers(dest="part", required=True)
    asking = parts.add_parser("oracle")
    asking.add_argument("prose", type=Path)
    asking.add_argument("--plot", type=Path, default=Path("oracle.png"))
    asking.add_argument("--questions", type=int, default=1600)
    parts.add_parser("generalisation").add_argument("--preset", default="forest")
    parts.add_parser("cost")
    parts.add_parser("memory")
    parts.add_parser("kills").add_argument("--count", type=int, default=200)
    given = parser.parse_args()

    dictionary = read_dictionary(shipped("training_sets") / "cmudict.dict")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        if given.part == "oracle":
            oracle.run(dictionary, folder, given.prose, given.questions, given.plot)
        elif given.part == "generalisation":
            generalisation.run(dictionary, folder, given.preset)
        elif given.part == "cost":
            cost.run(dictionary, folder)
        elif given.part == "memory":
            memory.run(dictionary, folder)
        else:
            learn(dictionary[::400], "tree").save(folder / "base.utter")
            tally = kills.kill_repeatedly(folder / "base.utter", folder / "workspace", given.count)
            print_table(["What", "Count"], tally.items())
            for name, lexicon in (("the workspace", None), ("a lexicon", folder / "names.csv")):
                base, count = folder / "base.utter", given.count // 2
                tally = kills.kill_while_undoing(base, folder / name, lexicon, count)
                print_table([f"Undoing in {name}", "Count"], tally.items())


if __name__ == "__main__":
    main()
