import pytest

from utter import Utter
from utter.lexicon.alphabets.arpabet import PHONES
from utter.text.homographs import senses


@pytest.mark.parametrize(
    ("text", "respelled"),
    [
        ("She has already read the letter.", "She has already red the letter."),
        ("A tear ran down his cheek.", "A tier ran down his cheek."),
        ("You must read the rules.", "You must reed the rules."),
        ("The old pipes were lead.", "The old pipes were led."),
        ("He plays the bass guitar.", "He plays the base guitar."),
    ],
)
def test_a_homograph_sounds_like_its_homophone(utter, text, respelled):
    first, second = ([w.phonemes for w in utter.transcribe(t).words] for t in (text, respelled))
    assert first == second


@pytest.mark.parametrize(
    ("text", "word", "expected"),
    [
        ("They will present the plan.", "present", "P R IY0 Z EH1 N T"),
        ("It was a birthday present.", "present", "P R EH1 Z AH0 N T"),
        ("He agreed to moderate the panel.", "moderate", "M AA1 D ER0 EY2 T"),
        ("We had moderate rain.", "moderate", "M AA1 D ER0 AH0 T"),
        ("She records every lesson.", "records", "R AH0 K AO1 R D Z"),
        ("The records were lost.", "records", "R EH1 K ER0 D Z"),
        ("We used to swim.", "used", "Y UW1 S T"),
        ("We used the pool.", "used", "Y UW1 Z D"),
        ("Dr. Lee read the notes.", "read", "R EH1 D"),
        ("Take the refuse out.", "refuse", "R EH1 F Y UW2 S"),
        ("Please résumé", "resume", "R EH1 Z AH0 M EY2"),
    ],
)
def test_the_context_chooses_the_sense(phones, text, word, expected):
    assert phones(text, word) == expected


def test_every_sense_has_its_own_valid_phones():
    for choices in senses().values():
        assert len({sense.phones for sense in choices}) == len(choices) > 1
        assert all(phone in PHONES for sense in choices for phone in sense.phones)


def test_a_correction_with_a_part_of_speech_wins_there_only(tmp_path):
    utter = Utter("tree", tmp_path)
    utter.correct("record", "R IY0 K AO1 R D", pos="verb")
    words = [w for w in utter.transcribe("They record a record.").words if w.word == "record"]
    assert [word.source for word in words] == ["correction", "homograph"]
    assert words[0].phonemes == ["R", "IY0", "K", "AO1", "R", "D"]
