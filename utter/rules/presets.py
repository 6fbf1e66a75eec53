"""Presets: named settings for the learner and the decoder."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

from utter.core.errors import InputError, unknown
from utter.induction.settings import InductionSettings
from utter.rules.attributes.catalogue import FIRST_RELATIVE, NAMES, RELATIVES, is_of_word


@dataclass(frozen=True)
class Preset:
    """The settings that a model is learned with. Model files store these fields by name."""

    name: str
    induction: InductionSettings
    stress_attributes: tuple[str, ...]  # of two equally good attributes, the earlier is tested
    cluster_attributes: tuple[str, ...]
    whole_clusters: bool = False  # whether a unit is a cluster instead of a letter
    beam: int = 1  # the beam width
    margin: float = 6.0  # hypotheses this far below the best log probability are pruned
    rescored: bool = False  # whether to rescore with left-to-right trees, n-grams and a scorecard

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> "Preset":
        fields: dict[str, Any] = {
            key: tuple(value) if isinstance(value, list) else value for key, value in stored.items()
        }
        fields["induction"] = InductionSettings(**stored["induction"])
        return cls(**fields)

    def with_induction(self, settings: dict[str, Any]) -> "Preset":
        """A copy with other induction settings. A setting that is None is left unchanged."""
        given = {name: value for name, value in settings.items() if value is not None}
        return replace(self, induction=replace(self.induction, **given))

    def with_attributes(self, names: Iterable[str]) -> "Preset":
        """A copy whose rules may test more attributes.

        Each name is "stress:NAME", "cluster:NAME", or just NAME for every rule that can test it.
        """
        stress, cluster = list(self.stress_attributes), list(self.cluster_attributes)
        for given in names:
            rule, _, name = given.strip().lower().rpartition(":")
            if rule not in ("", "stress", "cluster"):
                raise unknown("rule", rule, ("stress", "cluster"))
            if name not in NAMES[:FIRST_RELATIVE]:
                raise unknown("attribute", name, NAMES[:FIRST_RELATIVE])
            of_word = is_of_word(NAMES.index(name))
            if rule == "stress" and not of_word:
                raise InputError(f"{name} is of one cluster, so the stress rule cannot test it")
            if of_word and rule != "cluster" and name not in stress:
                stress.append(name)
            if rule != "stress" and name not in cluster:
                cluster.append(name)
        return replace(self, stress_attributes=tuple(stress), cluster_attributes=tuple(cluster))

    @property
    def uses_relatives(self) -> bool:
        return max(self.columns(stress=True) + self.columns(stress=False)) >= FIRST_RELATIVE

    def columns(self, stress: bool) -> list[int]:
        """The column numbers of the stress rule's attributes, or of the cluster rule's."""
        names = self.stress_attributes if stress else self.cluster_attributes
        return [NAMES.index(name) for name in names]


def _names(text: str) -> tuple[str, ...]:
    return tuple(text.split())


def _of_relatives(fields: str) -> tuple[str, ...]:
    return tuple(f"{relative}.{field}" for relative in RELATIVES for field in fields.split())


PAPER = Preset(
    "paper",
    InductionSettings(criterion="desirability", tests="ordered", window=200),
    _names("part_of_speech key_syllable left_syllable suffix_type prefix_overlap"),
    _names("cluster_type cluster left_map right_cluster right_map cluster_position stress"),
    whole_clusters=True,
)

TREE = Preset(
    "tree",
    InductionSettings(smoothing=5.0),
    _names("""
        part_of_speech suffix_type key_number syllables prefix_overlap key_syllable left_syllable
        inner_suffix prefix suffix key_vowels left_vowels key_consonants left_consonants
        last_letter first_letter word_map key_letters left_letters last_2_letters first_2_letters
        last_3_letters first_3_letters last_4_letters first_4_letters last_5_letters
    """),
    _names("""
        stress last_stress major_stress_given letter[+1] letter[-1] last_result last_phone
        map[+1] map[-1] map[+2] map[-2] letter[+2] letter[-2] last_vowel second_last_result
        syllables_before syllables_after stress_pattern cluster_position suffix_type left_map
        right_map letter[+3] letter[-3] vowels_before vowels_after cluster left_cluster
        right_cluster letters[+1..+2] letters[-2..-1] letters[-1..+1] last_two_results
        last_2_letters letters[+1..+3] letters[-3..-1] last_3_letters part_of_speech
        letters[-1..+2] letters[-2..+1] letters[-4..-1] letters[+1..+4] letters[-3..-2]
        first_3_letters
    """),
)

# A single tree overfits these weak attributes, but they make the trees of a forest more diverse.
_WIDER_CONTEXT = _names("""
    letters_before letters_after map[+3] map[-3] letter[+4] letter[-4] letter[+5] letter[-5]
    second_last_phone third_last_result second_last_vowel last_letter first_letter first_2_letters
    letters[+2..+3] map[+1..+3] map[-3..-1]
""")

FOREST = Preset(
    "forest",
    InductionSettings(trees=12, attribute_share=0.1, smoothing=1.5),
    TREE.stress_attributes + _of_relatives("stress shared rest"),
    TREE.cluster_attributes + _WIDER_CONTEXT + _of_relatives("says surely_says reach rest"),
    beam=10,
    margin=4.0,
    rescored=True,
)


def _templates(text: str) -> list[tuple[str, ...]]:
    return [tuple(template.split("&")) for template in text.split()]


# The scorecard's feature templates. Each names the attributes, joined by &, whose values make a
# feature together with the letter. None uses the stress rule's choice, so the scorecard gives
# independent evidence about stress too.
_SPELLING_TEMPLATES = _templates("""
    letter[-1] letter[+1] letter[-2] letter[+2] letter[-3] letter[+3] letter[-4] letter[+4]
    letters[-1..+1] letters[-2..-1] letters[+1..+2] letters[-2..+1] letters[-1..+2]
    letters[+1..+3] letters[-3..-1] letters[+2..+3] letters[-3..-2] letters[-4..-1] letters[+1..+4]
    letters[-2..-1]&letters[+1..+2] letters[-3..-1]&letter[+1] letter[-1]&letters[+1..+3]
    letter[-2]&letter[+2] first_letter last_letter first_2_letters last_2_letters first_3_letters
    last_3_letters last_2_letters&letter[+1] last_2_letters&letters_after
    first_2_letters&letters_before last_3_letters&syllables_after last_4_letters&syllables_after
    suffix&syllables_after syllables_before&syllables_after key_letters left_letters
    vowels_before vowels_after vowels_before&vowels_after map[+1..+3]&vowels_after
    map[+1..+3]&map[-3..-1] left_cluster&cluster cluster&right_cluster
    stem.says&stem.rest stem.says&stem.reach last_part.says&last_part.reach
    last_part.says&last_part.shared stem.reach&last_part.reach
""")
_LEFTWARD_TEMPLATES = _templates("""
    last_result last_result&letter[+1] last_result&letters[-1..+1] last_result&letters[-2..+1]
    last_two_results&letters[+1..+2] last_two_results&letters[-1..+2]
    last_two_results&third_last_result second_last_result&letter[+2] third_last_result&letter[+3]
    last_phone&letter[-1] last_vowel&letter[-1] last_vowel&letter[+1] last_vowel&vowels_after
    last_vowel&vowels_before last_vowel&second_last_vowel second_last_vowel
    last_stress&map[+1..+3] stress_pattern stress_pattern&syllables_before&syllables_after
    stress_pattern&map[-3..-1]&syllables_before stress_pattern&first_2_letters
    stress_pattern&last_2_letters
""")
_RIGHTWARD_TEMPLATES = _templates("""
    last_result last_result&letter[-1] last_result&letters[-1..+1] last_result&letters[-1..+2]
    last_two_results&letters[-2..-1] last_two_results&letters[-2..+1]
    last_two_results&third_last_result second_last_result&letter[-2] third_last_result&letter[-3]
    last_phone&letter[+1] last_vowel&letter[+1] last_vowel&letter[-1] last_vowel&vowels_before
    last_vowel&vowels_after last_vowel&second_last_vowel last_stress&map[+1..+3] stress_pattern
    stress_pattern&syllables_before&syllables_after stress_pattern&last_2_letters&syllables_after
    stress_pattern&last_3_letters&syllables_after major_stress_given&syllables_after&map[+1..+3]
    major_stress_given&syllables_after&suffix
""")
# The three groups: without history, from right to left, and from left to right. The empty template
# is the letter alone.
SCORECARD_TEMPLATES = ([(), *_SPELLING_TEMPLATES], _LEFTWARD_TEMPLATES, _RIGHTWARD_TEMPLATES)

PRESETS = {preset.name: preset for preset in (PAPER, TREE, FOREST)}
DEFAULT = FOREST.name


def preset_named(name: str) -> Preset:
    if name.lower() not in PRESETS:
        raise unknown("preset", name, PRESETS)
    return PRESETS[name.lower()]
