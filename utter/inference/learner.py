"""The learner, which aligns dictionary entries, fits and calibrates rules, and packs a model."""

from collections import Counter
from collections.abc import Collection, Iterable
from dataclasses import asdict
from functools import partial
from numbers import Integral

import numpy as np

from utter.core.errors import InputError
from utter.core.parallel import check_jobs
from utter.core.progress import Progress, silent
from utter.core.records import Entry
from utter.inference.calibration import calibrate, uncalibrated
from utter.inference.clashes import refuse_clashes
from utter.inference.held_out import entries_of, for_calibration, grown_once, with_whole_families
from utter.inference.own_clashes import refuse_own_clashes
from utter.inference.rule_trees import fit_rules
from utter.inference.supplement import add_supplement
from utter.inference.training_set import align_list
from utter.inference.vowels import is_english
from utter.rules.archive import WITH_SCORECARD, WITH_SUPPLEMENT, write_archive
from utter.rules.attributes.symbols import Symbols
from utter.rules.beam.decoder import Decoder
from utter.rules.beam.nbest import Calibration
from utter.rules.beam.queries import Query
from utter.rules.classified_list import ClassifiedList
from utter.rules.english import from_listed_stem
from utter.rules.model import Model
from utter.rules.presets import DEFAULT, Preset, preset_named
from utter.rules.storage import make_decoder, pack_list, pack_rules

_STEMS_SAMPLED = 12_000


def learn(
    entries: Iterable[Entry],
    preset: str | Preset = DEFAULT,
    *,
    seed: int = 0,
    jobs: int = 1,
    progress: Progress = silent,
    withheld: Collection[str] = (),
    english: bool = False,
    unclashing: Collection[str] = (),
    supplement: Iterable[Entry] = (),
) -> Model:
    """Learn a model. The same entries, preset and seed give the same bytes, whatever `jobs` is.

    The `withheld` words go in the classified list, but are hidden from the trees, the n-gram models
    and the relatives. `english` says that the spelling is English although the phones are not
    ARPAbet; such a model is only for freezing. A clash that involves any of the `unclashing` words
    raises ClashError. A forest also learns from the `supplement`, whose words it does not list. A
    single tree ignores them, because it is exported as it is.
    """
    preset = preset_named(preset) if isinstance(preset, str) else preset
    check_jobs(jobs)
    check_seed(seed)
    classified = ClassifiedList.of(entries)
    progress("Aligning letters to phones", 0, 1)
    symbols, aligner, corpus = align_list(classified, preset, english)
    progress("Aligning letters to phones", 1, 1)

    counts = Counter(entries=len(classified), unaligned=int(np.sum(corpus.counts == 0)))
    if withheld:
        corpus = corpus.only(~entries_of(classified, withheld))
    header: dict[str, object] = {}
    arrays: dict[str, np.ndarray] = {}
    if symbols.letters:
        if preset.induction.clashes == "abort":
            refuse_clashes(classified, symbols, corpus, preset)
        refuse_own_clashes(classified, symbols, corpus, preset, unclashing)
        held_out = for_calibration(classified, corpus, seed)
        further = supplement if preset.induction.trees > 1 else ()
        unlisted, symbols, corpus = add_supplement(further, classified, symbols, aligner, corpus)
        learned = classified.followed_by(unlisted)
        fit = partial(
            fit_rules, learned, symbols, preset, seed, jobs, progress, supplement=len(unlisted)
        )
        once = grown_once(preset, held_out)
        if preset.uses_relatives and not once:
            held_out = with_whole_families(classified, corpus, held_out, seed)
        training = corpus.only(~held_out)
        retrain = bool(held_out.any()) and not once
        # Calibration uses no parts of speech, so trial trees need not branch on them.
        classes = is_english(symbols.letters, symbols.phones)
        stage = "Growing trees" if once else "Growing trial trees"
        symbols, rules, scorecard, rule_counts = fit(
            training, stage, classes=classes and not retrain
        )
        calibration = uncalibrated(preset)
        if held_out.any():
            decoder = make_decoder(symbols, rules, scorecard, training, preset, calibration)
            # A supplement makes a model slower to unpack, and pruning wins that time back.
            calibration = _calibrate_on(held_out, classified, symbols, decoder, len(unlisted) > 0)
        if retrain:
            symbols, rules, scorecard, rule_counts = fit(corpus, "Growing trees", classes=classes)
        counts.update(rule_counts)
        header, arrays = pack_rules(aligner, corpus, rules, scorecard, calibration)
        if len(unlisted):
            header["supplement"] = len(unlisted)
            arrays |= pack_list(unlisted, "supplement")

    header |= {
        "stem_confidence": _stem_confidence(classified),
        "preset": asdict(preset),
        "seed": int(seed),
        "english": english or is_english(symbols.letters, symbols.phones),
        "symbols": asdict(symbols),
        "counts": dict(sorted(counts.items())),
    }
    version = WITH_SCORECARD if "scorecard" in header else 1
    if "supplement" in header:
        version = WITH_SUPPLEMENT
    return Model(write_archive(header, pack_list(classified) | arrays, version))


def check_seed(seed: object) -> None:
    if not (isinstance(seed, Integral) and 0 <= int(seed) < 2**32):
        raise InputError(f"the seed must be from 0 to {2**32 - 1}, not {seed}")


def _calibrate_on(
    held_out: np.ndarray,
    classified: ClassifiedList,
    symbols: Symbols,
    decoder: Decoder,
    prune: bool,
) -> Calibration:
    words = list(dict.fromkeys(classified.words[index] for index in np.flatnonzero(held_out)))
    words = [word for word in words if symbols.spell(word)[0]]
    queries = [Query(symbols.spell(word)[0]) for word in words]
    return calibrate(decoder, queries, [classified.variants(word) for word in words], prune)


def _stem_confidence(classified: ClassifiedList) -> float:
    """How often a listed stem plus a regular ending gives a listed pronunciation, in a sample."""
    sample = classified.words[:: len(classified) // _STEMS_SAMPLED + 1]
    derived = {word: from_listed_stem(word, classified.variants) for word in sample}
    right = [phones in classified.variants(word) for word, phones in derived.items() if phones]
    return round((sum(right) + 1) / (len(right) + 2), 3)
