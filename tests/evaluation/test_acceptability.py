import pytest

from utter.evaluation.acceptability import first_acceptable, is_acceptable


@pytest.mark.parametrize(
    ("said", "reference"),
    [
        ("B EH1 L JH AH0 M", "B EH L JH IH M"),  # a weak vowel is free
        ("D AO1 S AH0 N", "D AA1 S AH0 N"),
        ("P ER0 UW1", "P AH R UW"),
        ("AE1 N N AH0", "AE N AH"),
        ("K ER1 R IY0", "K AH R IY"),
    ],
)
def test_differences_of_convention_are_acceptable(said, reference):
    assert is_acceptable(said.split(), reference.split())


@pytest.mark.parametrize(
    ("said", "reference"),
    [
        ("K W IY1 T OW0", "K IY T OW"),
        ("K AY1 T OW0", "K IY T OW"),
        ("K IY1 T AA2", "K IY T OW"),  # minor stress is stress
        ("K AH0 T OW1", "K IY1 T OW0"),  # the reference stresses the vowel that was weakened
        ("K IY1 T AH0", "K IY T S"),
        ("K IY1 D OW0", "K IY T OW"),
        ("", "K IY"),
    ],
)
def test_another_consonant_or_stressed_vowel_is_not(said, reference):
    assert not is_acceptable(said.split(), reference.split())


def test_the_rank_is_that_of_the_first_answer_that_any_reference_accepts():
    answers = [["AY1", "N"], ["IY1", "N"], ["EY1", "N"]]
    assert first_acceptable(answers, [["EY", "N"], ["IY", "N"]]) == 2
    assert first_acceptable(answers, [["OW", "N"]]) is None
