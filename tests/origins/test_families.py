"""Unlisted words that follow corrections: by a taught affix, or by a family that was learned."""

import pytest

from utter import Utter
from utter.core.kernels import cache_folder

pytestmark = pytest.mark.slow

POLISH = {
    "Krzyżewski": "K SH IH0 ZH EH1 F S K IY0",
    "Grzeszczyk": "G ZH EH1 SH CH IH0 K",
    "Trzaskowicz": "T SH AA0 S K AO1 V IY0 CH",
    "Wierzbicka": "V Y EH0 ZH B IY1 T S K AA0",
}
OTHER, AS_POLISH = "Przybysz", "P SH IH1 B IH0 SH"
ENGLISH = ["blarny", "frobnicate", "Thackerton", "unsquashable", "glimmet"]
DRUGS = {
    f"{letters}{middle}zumab": f"{phones} {said} Z UW0 M AE2 B"
    for letters, phones in (("pa", "P AH0"), ("ta", "T AH0"), ("da", "D AH0"), ("ba", "B AH0"))
    for middle, said in (("li", "L IH1"), ("tu", "T UW1"))
}


def teach(utter, names, **options):
    for name, phones in names.items():
        utter.correct(name, phones, **options)


def test_a_few_corrections_show_an_origin_and_nothing_else_moves(utter, say, cli):
    before = [say(word) for word in (OTHER, *ENGLISH)]
    teach(utter, POLISH)
    assert [say(word) for word in (OTHER, *ENGLISH)] == before  # nothing follows unasked
    report = utter.learn(" ".join([OTHER, *ENGLISH]))
    assert (report.learned, report.full) == (["4 names read as Polish"], False)
    assert [move.word for move in report.moved] == ["przybysz"]
    assert [say(word) for word in (OTHER, *ENGLISH)] == [AS_POLISH, *before[1:]]
    assert say(f"{OTHER}'s") == f"{AS_POLISH} IH0 Z"
    assert utter.transcribe(f"The {OTHER}").words[1].source == "family"
    assert "4 names read as Polish, from" in utter.explain(OTHER)
    assert "learned: 4 names read as Polish" in cli("learn").out
    assert OTHER.lower() in cli("generations", "compare", 0, 1, OTHER).out
    utter.use_generation(0)
    assert say(OTHER) == before[0]


def test_names_that_are_said_in_the_english_way_show_no_origin(utter, say):
    teach(utter, {name: say(name) for name in POLISH})
    assert utter.learn().learned == []


def test_pinned_corrections_teach_nothing(utter):
    teach(utter, POLISH, pin=True)
    assert utter.learn().learned == []


def test_a_users_own_way_with_an_origin_is_learned_too(utter, say):
    names = {
        "Zhongwei": "JH UH2 NG W EY1",
        "Qidong": "CH IY2 D UH1 NG",
        "Xutong": "SH UW2 T UH1 NG",
    }
    teach(utter, names | {"Xiaomei": "SH Y AW2 M EY1"})
    utter.learn()
    assert "AO1" in utter.predict("Zhaolong", origin="pinyin")[0].phonemes
    assert say("Zhaolong") == "JH AW2 L UH1 NG"
    assert "'o' is UH, not AO" in utter.explain("Zhaolong")


def test_an_ending_is_learned_with_its_stress(utter, say):
    before = list(map(say, ENGLISH))
    teach(utter, DRUGS)
    assert utter.learn().learned == ["-mab is M AE2 B, with the stress on syllable 3 from the end"]
    assert say("salizumab").endswith("L IH1 Z UW0 M AE2 B")
    assert list(map(say, ENGLISH)) == before


def test_a_common_ending_is_never_learned_from_a_few_words(utter):
    teach(utter, {f"zo{stem}ing": f"Z OW1 {stem.upper()} AA0 NG" for stem in "bdfv"})
    assert utter.learn().learned == []


def test_removing_the_corrections_takes_back_what_they_taught(utter, say):
    before = say(OTHER)
    teach(utter, POLISH)
    utter.learn()
    for name in list(POLISH)[:2]:
        utter.remove_correction(name)
    assert say(OTHER) == before
    utter.undo()
    assert say(OTHER) == AS_POLISH


def test_a_lexicons_deleted_rows_are_gone_from_what_was_learned(utter, say, tmp_path):
    before, path = say(OTHER), tmp_path / "names.csv"
    rows = ["word,phones", *(f"{name},{phones}" for name, phones in POLISH.items())]
    path.write_text("\n".join(rows), encoding="utf-8")
    with_lexicon = Utter(lexicon=path)
    with_lexicon.learn()
    assert (say(OTHER, by=with_lexicon), say(OTHER)) == (AS_POLISH, before)
    path.write_text("\n".join(rows[:2]), encoding="utf-8")
    assert say(OTHER, by=with_lexicon) == before


def test_a_lesson_learns_from_each_answer_shows_it_and_undoes_it(utter, say):
    before = say(OTHER)
    lesson = utter.teach(", ".join([*list(POLISH)[:3], OTHER]))
    for phones in list(POLISH.values())[:3]:
        assert say(OTHER) == before
        lesson.type_phones(phones)
    assert lesson.last_plan.families == ["3 names read as Polish"]
    assert [move.word for move in lesson.last_plan.moved] == [OTHER]
    assert " ".join(lesson.question.phones) == say(OTHER) == AS_POLISH
    assert len(utter.generations()) == 1
    lesson.undo()
    assert say(OTHER) == before
    utter.redo()
    assert say(OTHER) == AS_POLISH
    utter.use_generation(0)
    assert say(OTHER) == before


def test_a_damaged_cache_of_families_only_costs_time(utter, say):
    teach(utter, POLISH)
    utter.learn()
    files = list((cache_folder() / "families").iterdir())
    for path in files:
        path.write_text('[["')
    assert files and say(OTHER, by=Utter()) == AS_POLISH


def test_a_taught_ending_holds_at_once_for_unlisted_words_alone(utter, say, cli):
    before = say("Zarubovna"), say("cat"), say("zorblat")
    assert "ending is '-ovna'" in cli("correct", "ovna", "--ending", "--like", "OHV-nuh").err
    utter.correct("-at", "OY2 T", ending=True)
    assert say("Zarubovna").endswith("B OW1 V N AH0") and say("Zarubovna").count("1") == 1
    assert say("Zarubovna's").endswith("OW1 V N AH0 Z")
    assert say("cat") == before[1] and say("zorblat").endswith("OY2 T")
    assert "-ovna is OW1 V N AH0" in utter.explain("Zarubovna")
    utter.learn(full=True)
    assert say("Zarubovna").endswith("B OW1 V N AH0")
    utter.use_generation(0)
    cli("correct", "ovna", "--ending", "--remove")
    assert say("Zarubovna") == before[0]


def test_a_taught_beginning_leaves_the_stress_to_the_rest(utter, say):
    utter.correct("Mc", sounds_like="moo", beginning=True)
    assert say("Mcflorb").startswith("M UW2 F L") and say("Mcflorb").count("1") == 1
    assert "UW2" not in utter.transcribe("mc-cat").words[0].phonemes
