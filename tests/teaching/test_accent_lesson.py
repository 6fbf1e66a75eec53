"""The oracle and the generations, with an accent."""

from concurrent.futures import ThreadPoolExecutor

import pytest

from utter import Utter
from utter.core.errors import InputError
from utter.execution.pronouncer import Pronouncer
from utter.rules.model import Model
from utter.teaching.accent_lesson import AccentLesson, QuestionOrder


@pytest.fixture
def path(tmp_path):
    return tmp_path / "mine.utter"


def test_the_order_prefers_what_has_not_been_heard():
    plain = Model.load("tree")
    pool = {w: plain.classified.variants(w)[0] for w in ["cat", "cats", "hat", "mat", "boy", "at"]}
    order = QuestionOrder(plain, pool)
    assert order.best(None, []) != ["boy"]
    assert order.best(None, ["cat", "hat", "at"]) == ["boy"]
    assert order.best(None, ["cat"], ["boy"], count=9).count("boy") == 0


@pytest.mark.slow
def test_an_accent_is_taught_from_nothing(path, firsts, truth):
    words = dict.fromkeys((each.word for each in firsts[::250]), 1)
    lesson = AccentLesson(Model.load("tree"), path, words)
    assert lesson.question.guesses == []
    with pytest.raises(InputError, match="no guess yet"):
        lesson.accept()
    for _ in range(15):
        lesson.type_phones(" ".join(truth(lesson.question.base)))
    others = firsts[7::1000]
    found = Pronouncer(Model.load(path)).predict([each.word for each in others])
    right = [tuple(s.phonemes) == truth(e.phones) for e, (s,) in zip(others, found, strict=True)]
    assert sum(right) > 0.55 * len(right)


def test_undo_takes_back_the_file_too(path):
    lesson = Utter("tree").teach_accent(path, "goat")
    assert lesson.type_phones("/ˈɡəʊt/") == ["ɡ", "əʊ", "t"]
    assert lesson.question is None and Utter(path).predict("goat")[0].phonemes == ["ɡ", "ˈəʊ", "t"]
    lesson.undo()
    assert lesson.question.word == "goat" and not path.exists()


def test_the_command_stores_each_answer_and_resumes(cli, path):
    command = "teach", "--accent", "-o", path, "--model", "tree"
    first = cli(*command, "tomato tomato, car", stdin="t ə m ˈɑː t əʊ\nq\n")
    assert first.code == 0 and "new symbols: t ə m ɑː əʊ" in first.out
    second = cli(*command, "tomato tomato, car", stdin="t k ˈɑː\n")
    assert "words taught before: 1" in second.out and "from 2 words" in second.out
    assert (
        cli("predict", "tomato", "car", "--model", path).out
        == "tomato\tt ə m ˈɑː t əʊ\ncar\tk ˈɑː\n"
    )


def test_a_model_that_is_no_accent_is_not_overwritten(cli, path, learned):
    learned("tree").save(path)
    ended = cli("teach", "--accent", "-o", path, "car", stdin="k ˈɑː\n")
    assert ended.code == 1 and path.read_bytes() == learned("tree").archive.data


@pytest.mark.slow
def test_the_usual_oracle_works_in_the_accents_symbols(accent_file):
    utter = Utter(accent_file)
    lesson = utter.teach("parking")
    question = lesson.question
    assert [" ".join(each.phones) for each in question.clusters] == ["p", "ˈɑː", "k", "ɪ", "ŋ"]
    assert question.alternatives[0][0] == question.phones
    lesson.mend("ng", "n")
    assert utter.predict("parking")[0].phonemes == ["p", "ˈɑː", "k", "ɪ", "n"]


@pytest.mark.slow
def test_a_generation_learns_the_accent_from_its_corrections(accent_file):
    utter = Utter(accent_file)
    for word, phones in {
        "thin": "f ˈɪ n",
        "thick": "f ˈɪ k",
        "thumb": "f ˈʌ m",
        "thing": "f ˈɪ ŋ",
    }.items():
        utter.correct(word, phones)
    report = utter.learn("a thrill, a thimble")
    assert report.generation == 1 and len(report.covered) == 4
    assert Utter().predict("thimble")[0].phonemes[0] == "f"
    assert Utter().predict("bath")[0].phonemes == ["b", "ˈɑː", "θ"]
    utter.use_generation(0)
    assert Utter().predict("thimble")[0].phonemes[0] == "θ"


def taught_in(path):
    return {entry.word: " ".join(entry.phones) for entry in Model.load(path).accent.taught}


@pytest.mark.slow
def test_two_lessons_on_one_file_keep_each_others_answers(path, small):
    first, second = (Utter(small).teach_accent(path, word) for word in ("car", "cat"))
    first.type_phones("k ɑː")
    second.type_phones("k a t")
    assert taught_in(path) == {"car": "k ɑː", "cat": "k a t"}
    first.undo()
    assert taught_in(path) == {"cat": "k a t"} and first.question.word == "car"
    second.undo()
    assert not path.exists()


@pytest.mark.slow
def test_the_later_answer_about_a_word_holds_until_it_is_undone(path, small):
    first, second = (Utter(small).teach_accent(path, "car") for _ in range(2))
    first.type_phones("k ɑː")
    second.type_phones("k a")
    assert Utter(path).predict("car")[0].phonemes == ["k", "a"]
    second.undo()
    assert taught_in(path) == {"car": "k ɑː"}
    second.type_phones("k a")
    first.undo()
    assert taught_in(path) == {"car": "k a"}


def test_undoing_a_skip_leaves_the_file_alone(path, small):
    skipping = Utter(small).teach_accent(path, "car")
    skipping.skip()
    Utter(small).teach_accent(path, "cat").type_phones("k a t")
    skipping.undo()
    assert taught_in(path) == {"cat": "k a t"}


def test_a_lesson_and_learn_accent_keep_each_others_words(path, small):
    lesson = Utter(small).teach_accent(path, "car car car run")
    Utter(small).learn_accent({"cat": "k a t"}, path)
    extending = Utter(path)
    asked = lesson.question.word
    lesson.type_phones("k a")
    extending.learn_accent({"can": "k a k"}, path)
    assert taught_in(path) == {"cat": "k a t", asked: "k a", "can": "k a k"}


@pytest.mark.slow
def test_lessons_that_answer_at_the_same_moment_lose_nothing(path, small):
    words = ["car", "cat", "can", "run"]
    lessons = [Utter(small).teach_accent(path, word) for word in words]
    with ThreadPoolExecutor(len(lessons)) as pool:
        list(pool.map(lambda lesson: lesson.type_phones("k a t"), lessons))
    assert taught_in(path).keys() == set(words)


def test_a_lesson_does_not_overwrite_a_model_that_took_its_files_place(path, small):
    lesson = Utter(small).teach_accent(path, "car")
    path.write_bytes(small.read_bytes())
    with pytest.raises(InputError, match="no accent"):
        lesson.type_phones("k ɑː")
    assert path.read_bytes() == small.read_bytes() and lesson.question.word == "car"
