import pytest

from utter import Utter, UtterError
from utter.cli.terminal import Pipe
from utter.speech import Speech
from utter.teaching.generations import Generations


def words_asked(lesson):
    words = []
    while question := lesson.question:
        words.append(question.word)
        lesson.skip()
    return words


def test_a_question_has_the_context_the_stress_and_the_clusters(utter):
    question = utter.teach("It is a\ntomato, and the tomato.").question
    assert question.context == ("It is a ", "tomato", ", and the tomato.")
    assert (question.times, question.stressed, question.source) == (2, 2, "classified")
    assert question.clusters[3] == ("a", ("EY1",))


def test_suggestions_are_unknown_words_the_frequent_and_uncertain_first(utter):
    text = "The cat has a blarn. A zorblat and a zorblat and a zorblat and a zorblat; the cats."
    assert words_asked(utter.teach(text, suggest=True)) == ["zorblat", "blarn"]
    once = ["bin", "queighoux"]
    assert utter.predict("bin")[0].probability > utter.predict("queighoux")[0].probability
    assert words_asked(utter.teach(" ".join(once), suggest=True)) == once[::-1]


def test_letters_that_would_be_spelt_out_are_taught_as_one_word(utter):
    lesson = utter.teach("SQL", suggest=True)
    assert (lesson.question.word, lesson.question.source) == ("sql", "letter")
    lesson.sounds_like("sequel")
    assert [word.word for word in utter.transcribe("SQL").words] == ["sql"]


def test_each_kind_of_answer_is_stored_before_the_next_question(utter, say):
    lesson = utter.teach("blarn zorblat quib tomato cat engine")
    guess = lesson.question.phones
    lesson.accept()
    assert Utter().corrections()[0][:2] == ("blarn", guess)
    second = lesson.question.alternatives[1][0]
    lesson.pick(2)
    assert say("zorblat") == " ".join(second)
    lesson.type_phones("/kwib/")
    assert say("quib") == "K W IY1 B"
    lesson.mend(4, "AA")
    assert say("tomato") == "T AH0 M AA1 T OW2"
    lesson.move_stress(3)
    assert [phone[-1] == "1" for phone in say("tomato").split()[1::2]] == [False, False, True]
    lesson.accept()
    lesson.pin()
    lesson.accept()
    stored = {each.word: each.pinned for each in utter.corrections()}
    assert (stored["cat"], "engine" in stored, lesson.question) == (True, False, None)


def test_undo_brings_back_the_question_and_the_earlier_correction(utter, say):
    utter.correct("blarn", "B L ER1 N")
    lesson = utter.teach("blarn zorblat")
    lesson.type_phones("B L AA1 N")
    lesson.replace()
    lesson.type_phones("Z UW1")
    lesson.undo()
    assert utter.teach("blarn zorblat").question.word == "zorblat"
    lesson.undo()
    assert lesson.question.word == "blarn"
    assert list(map(str, utter.corrections())) == ["blarn B L ER1 N"]
    with pytest.raises(UtterError, match="nothing to undo"):
        lesson.undo()


def test_a_lesson_resumes_where_it_stopped_and_can_be_taken_again(utter):
    lesson = utter.teach("blarn cat zorblat quib")
    lesson.skip()
    lesson.accept()
    assert words_asked(Utter().teach("blarn cat zorblat quib")) == ["zorblat", "quib"]
    assert Utter().teach("blarn cat zorblat quib").question.word == "blarn"


def test_clashing_answers_can_both_be_kept_under_parts_of_speech(utter, say):
    utter.correct("blarn", "B L ER1 N")
    lesson = utter.teach("We can blarn it.")
    lesson.type_phones("B L AA1 N")
    assert [each.phones[2] for each in lesson.question.clash] == ["ER1", "AA1"]
    assert say("blarn", "verb") == "B L ER1 N"
    with pytest.raises(UtterError, match="name another"):
        lesson.keep_both("noun", "noun")
    lesson.keep_both(earlier_pos="noun")
    assert (say("blarn", "noun"), say("blarn", "verb")) == ("B L ER1 N", "B L AA1 N")


def test_an_answer_about_one_sense_leaves_the_other_alone(utter):
    utter.teach("the record").type_phones("R EH1 K")
    assert list(map(str, utter.corrections())) == ["record (noun) R EH1 K"]


def test_step_mode_asks_after_the_stress_rule_and_after_each_cluster(utter, cli, say):
    ended = cli("teach", "cat", "--step", stdin="\n\nc AA\n\n")
    steps = [line for line in ended.out.splitlines() if " rule: " in line]
    assert steps == [
        "stress rule: major stress on syllable 1",
        "cluster rule: 1 'c' is K",
        "cluster rule: 2 'a' is AE1",
        "cluster rule: 3 't' is T",
    ]
    assert "key_syllable=vc" in ended.out and say("cat") == "K AA1 T"


def test_step_mode_shows_what_the_rule_said_where_a_list_overrules_it(cli):
    out = cli("teach", "cat", "--step", "--model", "paper", stdin="\n\n\n\n").out
    step = out.partition("cluster rule: 2 'a' is EY1\n")[2].partition("> ")[0]
    assert "right_cluster=t" in step.partition("others")[0]
    assert "overruled AE1 (classified), which Enter keeps" in step
    assert out.count("overruled") == 1 and "Words stored: 0" in out


def test_piped_answers_stop_at_a_bad_one_and_keep_the_rest(utter, cli):
    answers = "l sequel\r\ntype\r\nB L ER1 N\r\nt QQ\r\nt Z UW1\r\n"
    ended = cli("teach", "zyq blarn quib zorblat", stdin=answers)
    assert ended.code == 1 and "standard input, line 4: " in ended.err
    assert [each.word for each in utter.corrections()] == ["blarn", "zyq"]
    assert "Resuming" in cli("teach", "zyq blarn quib zorblat").out


def test_each_word_is_played_for_a_person(utter, cli, monkeypatch):
    played = []
    monkeypatch.setattr(Pipe, "is_interactive", True)
    monkeypatch.setattr(Speech, "play", lambda speech: played.append(speech.duration))
    cli("teach", "cat tomato", stdin="\nh\nq\n")
    assert len(played) == 3 and 0 < played[0] < played[1] == played[2]


@pytest.mark.slow
def test_a_new_language_is_built_from_empty_lists(cli):
    cli("generations", "base", "empty")
    words = ["kala", "talo", "koti", "lika", "tila", "kilo", "loka", "toki"]
    ipa = {word: " ".join(word).replace("a", "ɑ") for word in [*words, "kalo"]}
    answers = "".join(f"t {ipa[word]}\n" for word in words)
    ended = cli("teach", " ".join(words), stdin=answers)
    assert "no guess yet" in ended.out and f"says      {ipa['toki']}" in ended.out
    assert cli("predict", "kalo").out == f"kalo\t{ipa['kalo']}\n"
    assert len(cli("generations", "list").out.splitlines()) == 3  # the lesson keeps only its last
    assert len(cli("lexicon").out.splitlines()) == len(words)


def test_a_lesson_from_empty_lists_suggests_no_homograph_once_it_knows_english(tmp_path):
    Generations(tmp_path).set_base("empty")
    utter = Utter(workspace=tmp_path)
    lesson = utter.teach("cat cat cat cat. dog dog dog. record record. zorb.", suggest=True)
    lesson.type_phones("K AE1 T")
    utter.learn()
    lesson.type_phones("D AO1 G")
    assert lesson.question.word == "zorb"
