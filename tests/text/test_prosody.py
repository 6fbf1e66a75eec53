import json

import numpy as np
import pytest

from scripts.builders.prosody import boost
from utter import Utter
from utter.core.errors import InputError, ModelError
from utter.core.kernels import may_run_uncompiled
from utter.reading.transcriber import analyse, transcribe
from utter.speech.speaker import to_synth_word
from utter.text.prosody import model
from utter.text.prosody.reasons import reasons
from utter.text.tokens import BREATH, parsed_table

TEXTS = [
    "The queen had a little girl who was so beautiful that the king never tired of looking at her.",
    "Well, I said; he said he would come and see us one day, and then he went away again!",
    'Is it "true" that Dr. Lee paid $1,204.50 for a twelve-year-old car on 3/4/2025?',
    "It is.",
    "Go",
    "of the and to " * 12,
    "banana " * 100,
]


def groups(words):
    ends = [at for at, word in enumerate(words, 1) if word.pause]
    return [words[start:stop] for start, stop in zip([0, *ends], ends, strict=False)]


@pytest.mark.parametrize("text", TEXTS)
def test_asking_all_trees_at_once_gives_the_votes_of_walking_them(utter, text):
    shipped = model.shipped_model()
    tokens = next(analyse([text], utter._pronouncer())).tokens
    for token in tokens:
        token.pause *= token.pause != BREATH
    table = np.concatenate([parsed_table(tokens)] * 2)
    with may_run_uncompiled(0):
        votes, breaks = shipped.scores(table, [token.word for token in tokens] * 2)
    for at, (stress, pause) in enumerate(reasons(tokens, shipped), len(tokens)):
        assert shipped.prominence.chance_of(votes[at]) == stress.chance
        assert shipped.breaks.chance_of(breaks[at]) == pause.chance


def test_the_kernel_counts_as_numpy_does(utter, monkeypatch):
    sentences = [next(analyse([text], utter._pronouncer())).tokens for text in TEXTS[2:4]]
    table, counts = np.concatenate(list(map(parsed_table, sentences))), []
    for form in (model._count.compiled, model._count.uncompiled):
        monkeypatch.setattr(model, "_count", form)
        words = [token.word for tokens in sentences for token in tokens]
        counts.append(model.shipped_model().scores(table, words))
    assert counts[0].any() and counts[0].tolist() == counts[1].tolist()


def test_reading_ahead_changes_nothing(utter):
    text = "\n".join([*TEXTS[:5], "Zorblefrat *met* Glimmet ☃.", "\n", "Zorblefrat read it."])
    singly, ahead = (
        [(s.offset, s.words, s.warnings) for s in analyse([text], own._pronouncer(), ahead=size)]
        for own, size in ((utter, 0), (Utter("tree", utter._workspace.folder), 10_000))
    )
    assert singly == ahead


@pytest.mark.parametrize("text", TEXTS)
def test_each_breath_group_has_one_tonic_and_a_tone(utter, text):
    for group in groups(utter.transcribe(text).words):
        assert [word.stress for word in group].count(2) == 1
        assert group[-1].tone in ("rise", "fall")


def test_a_reader_breaks_between_clauses_and_never_runs_out_of_breath(utter):
    assert "beautiful" in [g[-1].word for g in groups(utter.transcribe(TEXTS[0]).words)]
    assert max(map(len, groups(utter.transcribe("banana " * 100).words))) <= 16


def test_written_pauses_and_every_digit_are_heard(utter):
    words = utter.transcribe("Yes, sir, buy eggs, milk, and tea; call 555-0111 or 1,111.").words
    assert [w.word for w in words if w.pause == 2][:5] == ["yes", "sir", "eggs", "milk", "tea"]
    assert all(w.stress for w in words if w.word in ("five", "one", "zero", "hundred", "eleven"))


def test_a_content_word_that_is_not_prominent_keeps_its_vowels(utter):
    text = '"Come here," said Mr. Smith.'
    said = next(word for word in utter.transcribe(text).words if word.word == "said")
    assert (said.stress, said.phonemes) == (0, ["S", "EH1", "D"])
    assert (to_synth_word(said).stress, to_synth_word(said).accented) == (1, False)
    assert "ˈ" in "".join(utter.transcribe(text, alphabet="piper").words[2].phonemes)
    assert to_synth_word(utter.transcribe("in the box").words[1]).stress == 0


def test_markup_comes_before_the_trees(utter):
    text = '<speak>Come here, <emphasis>said</emphasis> the <break time="300ms"/> old man.</speak>'
    words = utter.transcribe(text).words
    assert (words[2].stress, words[3].pause) == (2, 2)


def test_a_correction_of_a_function_word_is_not_weakened(tmp_path):
    own = Utter("tree", tmp_path)
    own.correct("of", "AA1 V")
    assert own.transcribe("a cup of tea").words[2].phonemes == ["AA1", "V"]


def test_the_papers_rules_are_an_option(utter, cli):
    text = '"Come here," said Mr. Smith.'
    assert transcribe(text, utter._pronouncer(), prosody="paper").words[2].stress == 1
    printed = cli("transcribe", "--model", "tree", "--prosody", "paper", "--format", "json", text)
    assert json.loads(printed.out)["words"][2]["stress"] == 1
    with pytest.raises(InputError, match="learned"):
        transcribe(text, utter._pronouncer(), prosody="lerned")


@pytest.mark.slow
def test_parse_and_explain_say_why(cli):
    rows = cli("parse", "--model", "tree", "--why", "--format", "tsv", "Take the 3 keys.").out
    why = {row.split("\t")[0]: row.split("\t")[-1] for row in rows.splitlines()}
    assert "it is often weak" in why["the"]
    assert "not prominent" in cli("explain", "--model", "tree", "the", "--in", "Take the key.").out


def test_trees_of_another_format_are_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(model, "FILE", tmp_path / "prosody.json")
    model.FILE.write_text('{"format": 99}')
    with pytest.raises(ModelError, match="format 99"):
        model.shipped_model.__wrapped__()


def test_boosting_learns_a_rule_of_two_facts():
    table = np.random.RandomState(0).randint(0, 6, (2000, 3))
    targets = (table[:, 0] > 2) & (table[:, 2] != 1)
    forest = boost(table, targets.astype(float), 12)

    def votes(tree, row):
        while not isinstance(tree, int):
            tree = tree[4] if tree[1] <= row[tree[0]] <= tree[2] else tree[5]
        return tree

    said = [sum(votes(tree, row) for tree in forest.trees) > forest.even for row in table[:200]]
    assert said == list(targets[:200])
