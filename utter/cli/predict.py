"""`utter predict`: a word list to a lexicon."""

import sys
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from utter.api import Utter
from utter.cli import options
from utter.cli.console import warn
from utter.cli.inputs import check_readable, clean_argument
from utter.core.errors import InputError
from utter.core.parallel import on_cluster
from utter.core.records import Pronunciation
from utter.files.delimited import format_row
from utter.lexicon.alphabets.conversion import check_alphabet, format_phones
from utter.lexicon.parts_of_speech import parse_pos
from utter.lexicon.wordlist import read_words
from utter.origins.catalogue import origin_named

_WORDS_AT_ONCE = 20_000


def command(
    words: Annotated[
        list[str] | None, Argument(metavar="[WORD]...", help="Else --file, else standard input.")
    ] = None,
    files: options.Files = None,
    nbest: Annotated[
        int | None, Option(min=1, metavar="N", help="Up to N rows a word, with probabilities.")
    ] = None,
    rules_only: Annotated[bool, Option("--rules-only", help="Skip every list.")] = False,
    phones: Annotated[
        str | None,
        Option("--score", metavar="PHONES", help="Print the rules' probability of these phones."),
    ] = None,
    origin: options.Origin = None,
    pos: options.PartOfSpeech = None,
    alphabet: options.Alphabet = "arpabet",
    model: options.ModelName = None,
    workspace: options.WorkspaceFolder = None,
    lexicon: options.Lexicons = None,
    jobs: options.Jobs = -1,
    scheduler: options.Scheduler = None,
    encoding: options.Encoding = None,
) -> None:
    """Pronounce words as they are given: word<TAB>phones, one a line.

    \b
    Examples:
      utter predict zorblefrat --nbest 3
      utter predict Wojciech --origin polish
      utter predict -f words.txt > lexicon.tsv
      utter predict tomato --score "T AH0 M AA1 T OW2"
    """
    alphabet, pos = check_alphabet(alphabet), pos and parse_pos(pos)
    if words and files:
        raise InputError("give either words or --file, not both")
    if origin is not None:
        origin = origin_named(origin)
        if phones is not None:
            raise InputError("--score is for the model's own rules, and takes no --origin")
    check_readable(files)
    utter = Utter(model, workspace, lexicon=lexicon)
    source = map(clean_argument, words) if words else _read_words(files, encoding)
    if phones is not None:
        shown = format_phones(utter.parse_phones(phones), alphabet)
        for word in source:
            print(format_row([word, shown, _rounded(utter.score(word, phones, pos=pos))]))
        return

    def row(found: Pronunciation) -> str:
        cells = [found.word, format_phones(found.phonemes, alphabet)]
        return format_row([*cells, _rounded(found.probability)] if nbest else cells) + "\n"

    is_typed = not words and not files and sys.stdin.isatty()
    with on_cluster(scheduler):
        while batch := list(islice(source, 1 if is_typed else _WORDS_AT_ONCE)):
            answers = utter.predict_all(
                batch, nbest or 1, pos=pos, rules_only=rules_only, jobs=jobs, origin=origin
            )
            for best, *_ in answers:
                if best.skipped:
                    unseen = ", ".join(map(repr, best.skipped))
                    warn(f"{best.word!r}: skipped {unseen}, which the model never saw in training")
                elif not best.phonemes:
                    warn(f"{best.word!r} has no sound")
            sys.stdout.write("".join(row(found) for variants in answers for found in variants))


def _read_words(files: list[Path] | None, encoding: str | None) -> Iterator[str]:
    if not files:
        yield from read_words(None, encoding)
    for file in files or ():
        yield from read_words(file, encoding)


def _rounded(probability: float) -> float:
    return float(f"{probability:.4g}")
