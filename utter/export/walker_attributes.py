"""The learner's attributes as the walkers compute them.

Each is either a number that the walkers keep, or the run of symbols between two places in a word.
The order of NUMBERS, PLACES and SOURCES is that of utter.c, and part of the blob format.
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

Run = tuple[str, str, int, str, int]  # a source, then a place and an offset for each end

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
_NEIGHBOURS = range(-5, 6)  # the phones that an alphabet may look at


def _between(source: str, start: str, end: str) -> Run:
    return source, start, 0, end, 0


def _of_window(window: Window) -> Run:
    source, anchor = "map" if window.of_map else "letters", _ANCHORS[window.anchor]
    return source, anchor, window.offset, anchor, window.offset + window.length


RUNS: dict[str, Run] = {
    **{name: _between(*places.split()) for name, places in _BETWEEN_PLACES.items()},
    "word_map": ("map", "word_end", -5, "word_end", 0),
    **{window.name: _of_window(window) for window in WINDOWS},
    **{f"phone[{at:+}]": ("phones", "here", at, "here", at + 1) for at in _NEIGHBOURS},
    **{f"mark[{at:+}]": ("marks", "here", at, "here", at + 1) for at in _NEIGHBOURS},
}
