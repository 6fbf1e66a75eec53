"""How the exported tree walkers, in C and Python, compute the learner's attributes.

An attribute is either one of the NUMBERS that a walker keeps up to date, or a run of symbols from
one of the SOURCES, between two PLACES in the word. The order of these three tuples matches the
enums of utter.c, and is part of the blob format.
"""

from utter.rules.attributes.catalogue import HERE, WINDOWS, WORD_END, WORD_START, Window


def names(text: str) -> tuple[str, ...]:
    return tuple(text.split())


NUMBERS = names("""
    stress last_result second_last_result third_last_result last_two_results last_phone
    second_last_phone last_vowel second_last_vowel stress_pattern last_stress major_stress_given
    suffix_type prefix_overlap syllables key_number cluster_type cluster_position syllables_before
    syllables_after letters_before letters_after mark_before mark_after major_stresses
    full_vowels_before
""")
PLACES = names("""
    here word_start word_end prefix_end stem_end inner_suffix_end left_start left_middle left_end
    key_start key_middle key_end far_left_cluster left_cluster cluster right_cluster
    far_right_cluster far_right_end vowels_before vowels_before_end vowels_after vowels_after_end
""")
SOURCES = ("number", "letters", "map", "phones", "marks")

# source, start place, start offset, end place, end offset
SymbolRun = tuple[str, str, int, str, int]

# Attribute: its source, start place and end place.
_BETWEEN_PLACES = {
    "key_syllable": "map key_start key_end",
    "left_syllable": "map left_start left_end",
    "key_letters": "letters key_start key_end",
    "left_letters": "letters left_start left_end",
    "key_vowels": "letters key_start key_middle",
    "left_vowels": "letters left_start left_middle",
    "key_consonants": "letters key_middle key_end",
    "left_consonants": "letters left_middle left_end",
    "prefix": "letters word_start prefix_end",
    "suffix": "letters stem_end word_end",
    "inner_suffix": "letters stem_end inner_suffix_end",
    "cluster": "letters cluster right_cluster",
    "left_cluster": "letters left_cluster cluster",
    "right_cluster": "letters right_cluster far_right_cluster",
    "left_map": "map left_cluster cluster",
    "right_map": "map right_cluster far_right_cluster",
    "vowels_before": "letters vowels_before vowels_before_end",
    "vowels_after": "letters vowels_after vowels_after_end",
}
_ANCHORS = {HERE: "here", WORD_START: "word_start", WORD_END: "word_end"}
_NEIGHBOURS = range(-5, 6)  # offsets of the phones that an alphabet may test


def _run_between(source: str, start: str, end: str) -> SymbolRun:
    return source, start, 0, end, 0


def _run_of_window(window: Window) -> SymbolRun:
    source = "map" if window.of_map else "letters"
    anchor = _ANCHORS[window.anchor]
    return source, anchor, window.offset, anchor, window.offset + window.length


SYMBOL_RUNS: dict[str, SymbolRun] = {
    **{name: _run_between(*places.split()) for name, places in _BETWEEN_PLACES.items()},
    "word_map": ("map", "word_end", -5, "word_end", 0),
    **{window.name: _run_of_window(window) for window in WINDOWS},
    **{
        f"phone[{offset:+}]": ("phones", "here", offset, "here", offset + 1)
        for offset in _NEIGHBOURS
    },
    **{
        f"mark[{offset:+}]": ("marks", "here", offset, "here", offset + 1) for offset in _NEIGHBOURS
    },
}
