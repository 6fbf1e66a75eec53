import re
import tempfile

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from utter import Utter, UtterError
from utter.core.records import Entry
from utter.inference import learner
from utter.rules import model
from utter.teaching import Generations
from utter.workspace.folder import Workspace

ONSETS = dict(zip("bdfgklmnprst", "BDFGKLMNPRST", strict=True))
NAMES = {
    f"{a}o{b}wicz": f"{ONSETS[a]} AO1 {ONSETS[b]} V IY0 CH" for a in ONSETS for b in "lmnr"
}  # fmt: skip


@pytest.mark.slow
@pytest.mark.parametrize("full", [False, True])
def test_corrections_carry_over_to_similar_words_and_leave_the_exception_lists(
    utter, say, cli, full
):
    taught, others = list(NAMES)[::3], list(NAMES)[1::3]
    for name in taught:
        utter.correct(name, NAMES[name])
    assert "\ncel\t" in cli("exceptions", "list").out
    before = sum(say(name) == NAMES[name] for name in others)
    report = utter.learn("The cat and " + " ".join(others), full=full)
    assert before < 8 and sum(say(name) == NAMES[name] for name in others) >= 14
    assert (report.generation, report.covered, report.exceptions) == (1, sorted(taught), [])
    assert len(report.moved) >= 8 and {move.word for move in report.moved} <= set(others)
    assert cli("exceptions", "list").out.count("\n") == 1


@pytest.mark.slow
def test_an_exception_that_the_new_rules_miss_stays(utter, cli):
    utter.correct("bantom", "V AE1 N T AH0 M")
    for word in ("bantam", "bantum", "bantem"):  # the paper's attributes cannot tell these apart
        utter.correct(word, "B AE1 N T AH0 M")
    assert "bantom" in utter.learn(preset="paper", force=True).exceptions
    assert "cel\tbantom" in cli("exceptions", "list").out


@pytest.mark.slow
def test_removing_a_learned_correction_brings_back_what_the_base_said(utter, say):
    before = say("cat"), say("zorblat")
    utter.correct("cat", "K AA1 T")
    utter.correct("zorblat", "S UW1 R B L EY0 T")
    utter.learn(full=True)
    utter.remove_correction("cat")
    utter.remove_correction("zorblat")
    assert (say("cat"), say("zorblat")) == before


@pytest.mark.slow
@pytest.mark.parametrize(("lost", "cause"), [("cat", "lose the correction"), ("car", "known word")])
def test_rules_that_fail_verification_are_not_used(utter, monkeypatch, lost, cause):
    learn = learner.learn

    def careless(entries, *arguments, **options):
        return learn([entry for entry in entries if entry.word != lost], *arguments, **options)

    monkeypatch.setattr(learner, "learn", careless)
    utter.correct("cat", "K AA1 T")
    with pytest.raises(UtterError, match=cause):
        utter.learn(full=True)
    assert Workspace().store.generations() == []


@pytest.mark.slow
@pytest.mark.parametrize("how", [(), ("--full",)])
def test_generations_are_listed_compared_rolled_back_and_pruned(
    utter, cli, say, own_workspace, how
):
    assert "no corrections" in cli("learn").err
    old = say("bomwicz")
    for name in list(NAMES)[4:20]:
        utter.correct(name, NAMES[name])
    assert "nothing was stored" in cli("learn", *how, "--dry-run").out
    assert f"bomwicz: {old} -> {NAMES['bomwicz']}" in cli("learn", *how, "--text", "Bomwicz").out
    assert "now using generation 2" in cli("learn", *how).out
    assert f"bomwicz\t{old}\t{say('bomwicz')}" in cli("generations", "compare", 0, 2, "bomwicz").out

    cli("generations", "use", 0)
    assert (say("bomwicz"), say("dolwicz")) == (old, NAMES["dolwicz"])
    assert "choose from 0, 1, 2" in cli("generations", "use", 7).err
    cli("generations", "use", 1)
    assert "in use" in cli("generations", "prune", 1).err
    assert cli("generations", "prune", "--keep", 0).out == "pruned: 2\n"
    rows = cli("generations", "list").out.splitlines()[1:]
    assert [row.split("\t")[:2] for row in rows] == [["0", ""], ["1", "*"]]
    assert [path.name for path in own_workspace.glob("gen*")] == ["generation-1.utter"] * len(how)


@pytest.mark.slow
def test_a_new_release_brings_its_words_and_keeps_the_corrections(entries, cli, monkeypatch):
    def release(words):
        shipped = learner.learn(words, "tree")
        monkeypatch.setattr(model, "_shipped", lambda name: shipped)

    release(entries[::3])
    Utter().correct("cat", "K AA1 T")
    Utter().learn(full=True)
    release([Entry("cat", ("K", "EY1", "T")), Entry("zzz", ("AH1",)), *entries[1::4]])
    assert cli("predict", "cat", "zzz").out == "cat\tK AA1 T\nzzz\tAH1\n"
    assert "earlier forest" in cli("generations", "list").err
    report = Utter().learn()
    assert (report.generation, report.full) == (2, True)
    assert not cli("generations", "list").err


@pytest.mark.slow
def test_a_lost_generation_falls_back_to_the_base(utter, cli, own_workspace):
    utter.correct("cat", "K AA1 T")
    utter.learn(full=True)
    (own_workspace / "generation-1.utter").write_bytes(b"PK broken")
    ended = cli("predict", "cat")
    assert (ended.out, "using the base rules" in ended.err) == ("cat\tK AA1 T\n", True)
    assert "generation 2" in cli("learn").out


WORDS = st.sampled_from(["cat", "record", "the", "zorblat", "k8s", "blarn"])
POS = st.sampled_from([None, None, "noun", "verb"])
PHONES = st.sampled_from(["K AA1 T", "Z UW1", "B L ER1 N AH0 S T EY2 P S IY0"])
# A word, its case and its context; and a text that ends with it.
NARROW = {
    ("la cat", "any", None): "We saw La\nCat",
    ("Cat", "exact", None): "We saw Cat",
    ("BLARN", "exact", None): "We saw BLARN",
    ("record", "any", "We broke the record"): "We broke the record",
    ("record", "any", "They want to record"): "They want to record",
    ("zorblat", "any", "It is a zorblat"): "It is a zorblat",
}
STEPS = st.one_of(
    st.tuples(st.just("correct"), WORDS, POS, PHONES),
    st.tuples(st.just("remove"), WORDS, POS),
    st.tuples(st.just("narrow"), st.sampled_from(list(NARROW)), PHONES),
    st.tuples(st.just("widen"), st.sampled_from(list(NARROW))),
    st.tuples(st.just("learn"), st.booleans()),
    st.tuples(st.just("roll back"), st.integers(0, 9)),
)


@pytest.fixture(scope="module")
def tiny(entries):
    """Without the regular forms of WORDS, which rightly follow a correction."""
    stems = ("cat", "record", "the")
    others = [entry for entry in entries[::12] if not entry.word.startswith(stems)]
    return learner.learn(others + [entry for entry in entries if entry.word in stems], "tree")


@pytest.mark.slow
@settings(max_examples=15)
@given(steps=st.lists(STEPS, min_size=8, max_size=18))
def test_no_sequence_loses_a_correction_or_changes_a_known_word(tiny, steps):
    with tempfile.TemporaryDirectory() as folder:
        tiny.save(f"{folder}/tiny")
        Generations(folder).set_base(f"{folder}/tiny")
        utter, taught, narrow, learned = Utter(workspace=folder), {}, {}, 0
        for name, *given_ in steps:
            if name == "correct":
                word, pos, phones = given_
                utter.correct(word, phones, pos=pos)
                taught[word, pos] = phones.split()
            elif name == "remove":
                word, pos = given_
                utter.remove_correction(word, pos=pos, case="any")
                narrow = {k: v for k, v in narrow.items() if pos or k[0] != word}
                taught = {
                    k: v for k, v in taught.items() if k[0] != word or pos not in (None, k[1])
                }
            elif name == "narrow":
                (word, case, context), phones = given_
                utter.correct(word, phones, case=case, context=context)
                narrow[given_[0]] = phones.split()
            elif name == "widen":
                word, case, context = given_[0]
                utter.remove_correction(word, case=case, context=context)
                narrow.pop(given_[0], None)
            elif name == "learn":
                learned = utter.learn(full=given_[0]).generation
            else:
                utter.use_generation(given_[0] % (learned + 1))
            assert {c.scope: list(c.phones) for c in utter.corrections()} == {
                **{(word, pos, "any", None): said for (word, pos), said in taught.items()},
                **{(word, None, *scope): said for (word, *scope), said in narrow.items()},
            }
            for scope, phones in narrow.items():
                assert utter.transcribe(NARROW[scope]).words[-1].phonemes == phones
            for (word, pos), phones in taught.items():
                assert utter.predict(word, pos=pos)[0].phonemes == phones
            for word in {word for word in tiny.classified.words if (word, None) not in taught}:
                assert tuple(utter.predict(word)[0].phonemes) == tiny.classified.variants(word)[0]


@pytest.mark.slow
def test_rules_are_judged_on_words_that_they_did_not_learn_from(utter, cli):
    utter.correct("cat", "K AA1 T")
    unseen = utter.learn(full=True).unseen
    # Rules that had learned from these words would be right on most of them.
    assert unseen.words > 100 and 0.1 < unseen.right / unseen.words < 0.5
    assert abs(unseen.right - unseen.right_before) <= 3 and not unseen.clearly_worse
    out = cli("learn", "--full").out
    assert re.search(r"unseen words right: \d+\.\d% of \d+, against \d+\.\d%", out)


@pytest.mark.slow
def test_clearly_worse_rules_are_refused_unless_forced(utter, cli):
    utter.correct("cat", "K AA1 T")
    nonsense = ("learn", "--window", 1, "--max-rounds", 1)  # each tree is one leaf
    refused = cli(*nonsense)
    assert refused.code == 1 and "clearly worse" in refused.err and "--force" in refused.err
    assert "need --force" in cli(*nonsense, "--dry-run").err
    assert Workspace().store.generations() == []
    assert "now using generation 1" in cli(*nonsense, "--force").out


@pytest.mark.slow
def test_corrections_that_ruin_the_rules_are_refused_too(utter, entries):
    for entry in entries[::3]:
        if entry.word.isalpha():
            utter.correct(entry.word, ["ZH" if p[-1].isalpha() else "OY1" for p in entry.phones])
    with pytest.raises(UtterError, match="clearly worse"):
        utter.learn(full=True)
    assert utter.learn(full=True, force=True).unseen.clearly_worse


@pytest.mark.slow
def test_withheld_words_are_listed_but_teach_the_rules_nothing(entries):
    odd = [Entry(f"{start}owicz", ("ZH", "OY1", "ZH")) for start in ("b", "d", "t", "m", "n")]
    model = learner.learn([*entries, *odd], "forest", withheld=[entry.word for entry in odd])
    assert model.classified.variants("bowicz") == [("ZH", "OY1", "ZH")]
    assert "OY1" not in model.guess(["bowicz"])[0][0].phones
