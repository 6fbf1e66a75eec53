"""How often the respelling of a dictionary word is read back as that word's phones.

python -m scripts.benchmarks.respellings [--every N]
"""

import argparse

from utter.core.records import Phones
from utter.execution.pronouncer import Pronouncer
from utter.rules.model import Model
from utter.teaching.respellings import respell, sounds_like


def without_minor_stress(phones: Phones) -> str:
    return " ".join(phones).replace("2", "0")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--every", type=int, default=1, help="take every Nth entry")
    pronouncer = Pronouncer(Model.load("tree"))
    entries = list(pronouncer.base.classified)[:: parser.parse_args().every]
    same_phones = same_main_stress = same_stresses = 0
    for entry in entries:
        said = sounds_like(pronouncer, respell(pronouncer, entry.phones) or "")
        same_phones += [each[:2] for each in said] == [each[:2] for each in entry.phones]
        same_main_stress += without_minor_stress(said) == without_minor_stress(entry.phones)
        same_stresses += said == entry.phones
    print(f"entries: {len(entries):,}")
    print(f"the same phones: {same_phones / len(entries):.2%}")
    print(f"and the same main stress: {same_main_stress / len(entries):.2%}")
    print(f"and the same secondary stresses: {same_stresses / len(entries):.2%}")


if __name__ == "__main__":
    main()
