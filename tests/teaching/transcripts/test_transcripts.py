import random

import pytest

from utter import Utter
from utter.core.errors import InputError
from utter.core.records import Entry
from utter.inference.learner import learn
from utter.teaching.sources import read_entries
from utter.teaching.transcripts import align

WORDS = {
    "the": "DH AH0", "cat": "K AE1 T", "sat": "S AE1 T", "on": "AA1 N", "two": "T UW1",
    "mats": "M AE1 T S",
}  # fmt: skip
PHONES = " ".join(WORDS.values())
FORMS = {
    "unmarked": f"text\tphones\nThe cat sat on two mats.\t{PHONES}\n",
    "bars": f'text,phones\n"The cat sat, on two mats.",{" | ".join(WORDS.values())}\n',
    "hashes": f"id;Phones;Text\n1;{' # '.join(WORDS.values())};THE CAT SAT ON TWO MATS\n",
    "a title": f"My corpus\n\ntext\tphones\nThe cat sat on two mats\t{PHONES.lower()}\n",
    "a number": f"text\tphones\nThe cat sat on 2 mats.\t{PHONES}\n",
    "a list": f"a-1|Ann|{{sil {PHONES.replace('T AA1', 'T sp AA1')} sp}}|The cat sat, on 2 mats\n",
    "noise": f"a|b|{{{PHONES.replace('T S AE1', 'T spn S AE1')}}}|the cat Zqwer sat on two mats\n",
    "no header": f"The cat sat on two mats.\t{PHONES}\n",
}


def lexicon(cli, text, *options):
    ended = cli("lexicon", "-", "--model", "tree", *options, stdin=text)
    assert ended.code == 0, ended.err
    return [tuple(line.split("\t")) for line in ended.out.splitlines()], ended.err


def test_a_short_list_with_a_spoilt_row_is_still_one_of_sentences(cli):
    rows, said = lexicon(cli, "a-1|Ann|{DH AH0 sp K AE1 T}|The cat.\na-2|Ann|lost|A dog ran.\n")
    assert rows == [("the", "DH AH0"), ("cat", "K AE1 T")]
    assert "line 2" in said


def table(*rows):
    """Sentences as we say them, but for the words that are written as word=PHONE.PHONE."""
    lines = ["text\tphones"]
    for row in rows:
        pairs = [word.partition("=") for word in row.split()]
        ours = Utter("tree").transcribe(" ".join(word for word, _, _ in pairs)).words
        phones = [
            own.replace(".", " ") or " ".join(word.phonemes)
            for (_, _, own), word in zip(pairs, ours, strict=True)
        ]
        lines.append(" ".join(word for word, _, _ in pairs) + "\t" + " ".join(phones))
    return "\n".join(lines)


@pytest.mark.parametrize("form", FORMS)
def test_every_form_of_sentences_gives_the_words(cli, form):
    assert lexicon(cli, FORMS[form])[0] == list(WORDS.items())


def test_english_in_ipa_is_parted_too(cli):
    found, _ = lexicon(cli, "text\tphones\nThe cat has 2 mats.\tð ə k æ t h æ z t u m æ t s\n")
    assert found[1:4] == [("cat", "k æ t"), ("has", "h æ z"), ("two", "t u")]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("It has 1500 men", "it has fifteen hundred men"),
        ("It was 2005", "it was twenty oh five"),
        ("We saw 120 cats", "we saw one hundred and twenty cats"),
        ("In 1984 it cost $5", "in nineteen eighty four it cost five dollars"),
    ],
)
def test_a_number_is_read_out_as_the_speaker_read_it(cli, text, words):
    phones = table(words).split("\t")[-1]
    assert [word for word, _ in lexicon(cli, f"text\tphones\n{text}\t{phones}")[0]] == words.split()


@pytest.mark.parametrize(
    ("word", "phones"),
    [
        ("nginx", "EH1 N JH IH0 N EH2 K S"),
        ("Siobhan", "SH IH0 V AO1 N"),
        ("Caoimhe", "K IY1 V AH0"),
        ("kubectl", "K Y UW1 B K AH0 N T R OW2 L"),
        ("Node.js", "N OW1 D JH EY2 EH2 S"),
        ("SQL", "S IY1 K W AH0 L"),
        ("k8s", "K EY1 T S"),
    ],
)
def test_a_name_keeps_its_phones_however_unexpected(cli, word, phones):
    said = f"W IY1 S EH1 N T IH1 T F AH0 {phones} AE1 T N UW1 N"
    text = f"text\tphones\nWe sent it for {word} at noon.\t{said}"
    assert lexicon(cli, text)[0][3:6] == [("for", "F AH0"), (word.lower(), phones), ("at", "AE1 T")]


def test_what_we_transcribe_reads_back_and_corrects_nothing(cli):
    text = "The FBI can record Node.js's 25 well-known records."
    phones = cli("transcribe", text, "--model", "tree").out.strip()
    for each in (phones, phones.replace("| ", "")):
        ended = cli("correct", "-f", "-", "--model", "tree", stdin=f"text\tphones\n{text}\t{each}")
        assert "sentences read: 1; corrections stored: 0" in ended.err


def invented(count):
    """A language in Cyrillic with a mute letter, a digraph, and a letter for two phones."""
    sounds = {"б": "b", "д": "d", "кь": "k", "м": "m", "сч": "ʃ", "ц": "t s", "л": "l", "": ""}
    vowels = {"а": "a", "о": "o", "я": "j a", "ие": "i", "у": "u"}
    chooser, words = random.Random(0), {}
    while len(words) < count:
        parts = [chooser.choice(list(each.items())) for each in (sounds, vowels) * 2 + (sounds,)]
        words["".join(a for a, _ in parts)] = " ".join(b for _, b in parts if b)
    return words


def test_words_of_any_language_are_parted_with_no_dictionary(cli, monkeypatch):
    monkeypatch.setattr(align, "_BATCH", 20)
    words = invented(240)
    groups = [list(words)[at : at + 4] for at in range(0, len(words), 4)]
    rows = [f"{' '.join(group)}\t{' '.join(map(words.get, group))}" for group in groups]
    assert dict(lexicon(cli, "\n".join(["text\tphones", *rows]))[0]) == words
    rows[1] = rows[1].replace(f" {groups[1][2]}", "")  # the text has lost a word
    found, messages = lexicon(cli, "\n".join(["text\tphones", *rows]))
    assert "line 3: " in messages and set(found) <= set(words.items())


def test_a_model_of_the_language_parts_even_one_sentence(cli, tmp_path):
    *known, one, two, three = (Entry(a, tuple(b.split())) for a, b in invented(100).items())
    learn(known, "tree").save(tmp_path / "own.utter")
    words, phones, _, _ = zip(one, two, three, strict=True)
    text = f"text\tphones\n{' '.join(words)}\t{' '.join(sum(phones, ()))}"
    ended = cli("lexicon", "-", "--model", tmp_path / "own.utter", stdin=text)
    assert "by what the model would say" in ended.err
    assert ended.out.splitlines()[1] == f"{two.word}\t{' '.join(two.phones)}"


def test_the_commonest_pronunciation_leads_with_its_count(cli):
    text = table("a tomato=T.AH0.M.EY1.T.OW2", *["one tomato=T.AH0.M.AA1.T.OW2"] * 2)
    found = [row for row in lexicon(cli, text, "--counts")[0] if row[0] == "tomato"]
    assert found == [("tomato", "T AH0 M AA1 T OW2", "2"), ("tomato", "T AH0 M EY1 T OW2", "1")]


@pytest.mark.parametrize(
    "row",
    [
        f"Purple elephants juggle nightly.\t{PHONES}",
        "Purple elephants juggle nightly.\tP ER1 P AH0 L",
        "Purple elephants.\t",
        "Buy 12 eggs now.\tB AY1 AH0 D AH1 Z AH0 N EH1 G Z N AW1",
    ],
)
def test_a_sentence_that_does_not_align_is_named_and_skipped(cli, row):
    found, messages = lexicon(cli, FORMS["unmarked"] + row)
    assert found == list(WORDS.items())
    assert "standard input, line 3: " in messages and "skipped" in messages


def test_a_list_may_have_lost_the_noise_at_its_edges(cli):
    text = FORMS["noise"] * 5 + "a|b|{S AE1 T D AW1 N}|Zqwerty sat down"
    assert lexicon(cli, text)[0] == [*WORDS.items(), ("down", "D AW1 N")]


def test_a_slip_is_not_learned_from(tmp_path):
    (tmp_path / "in.tsv").write_text(table(*["the cat sat"] * 3, "the cat=K.AE1.P sat"))
    found = read_entries(tmp_path / "in.tsv", model="tree")
    assert [entry.phones for entry in found if entry.word == "cat"] == [("K", "AE1", "T")]


def test_a_sentence_past_the_limit_is_refused(tmp_path):
    (tmp_path / "in.tsv").write_text(f"text\tphones\n{'a cat ' * 400}\t{'AH0 K AE1 T ' * 400}\n")
    with pytest.raises(InputError, match="line 2: over 2,000"):
        read_entries(tmp_path / "in.tsv", model="tree")


def test_sentences_judge_a_model(cli):
    ended = cli("evaluate", "-", "--model", "tree", stdin=FORMS["a list"])
    assert ended.code == 0 and ended.out.startswith("6 words")
    plain = cli("evaluate", "-", "--model", "tree", stdin="text\tphones\na cat\tAH K AE T\n")
    assert "no stress" in plain.err and "confusions" not in plain.out


@pytest.fixture
def correct(cli):
    def run(text, *options):
        ended = cli("correct", "-f", "-", "--model", "tree", *options, stdin=text)
        assert ended.code == 0, ended.err
        return ended, list(map(str, Utter("tree").corrections()))

    return run


def test_differences_are_shown_with_counts_and_an_example(correct):
    traefik = "traefik=T.R.AE1.F.IH0.K"
    text = table(f"we run {traefik} here", f"stop {traefik} now")
    ended, stored = correct(text, "--dry-run")
    word, phones, _, _, ours, heard, example = ended.out.splitlines()[1].split("\t")
    assert (word, heard, example, stored) == ("traefik", "2 of 2", "we run traefik here", [])
    assert ours == " ".join(Utter("tree").predict("traefik")[0].phonemes)
    assert correct(ended.out)[1] == [f"traefik {phones}"] == ["traefik T R AE1 F IH0 K"]
    assert "stored: 0" in correct(text)[0].err


@pytest.mark.parametrize(
    "rows",
    [
        ["cats and=AH0.N dogs", "salt and=AH0.N pepper", "up and=AH0.N down"],
        ["tell them=AH0.M now", "give you=Y.AH0 time", "give you=Y.AH0 more", "the=DH.IY1 best"],
        ["it is just=JH.IH0.S.T late", "we just=JH.IH0.S.T left"],
        ["the cat=K.AE1.P sat"],
        ["it is actually=AE1.K.SH.AH0.L.IY0 late"],
        ["the cat=K.AA1.T sat", "a cat ran", "my cat ate", "one cat slept"],
        ["one tomato=T.AH0.M.AA1.T.OW2 fell", "a tomato grew"],
        ["we record=R.IH0.K.AO1.R.D the record=R.EH1.K.ER0.D", "we record=R.IY0.K.AO1.R.D it"],
    ],
    ids=lambda rows: rows[0],
)
def test_a_weak_form_or_a_slip_replaces_nothing(correct, rows):
    assert correct(table(*rows))[1] == []


@pytest.mark.parametrize(
    ("rows", "stored"),
    [
        (["the cat=K.AA1.T sat", "a cat=K.AA1.T ran", "my cat ate"], "cat K AA1 T"),
        (["one tomato=T.AH0.M.AA1.T.OW2 fell"], "tomato T AH0 M AA1 T OW2"),
        (["ask Nguyen=W.IH1.N now"], "nguyen W IH1 N"),
        (["take either=AY1.DH.ER0 one"], "either AY1 DH ER0"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_what_was_meant_is_stored(correct, rows, stored):
    assert correct(table(*rows))[1] == [stored]


def test_without_stress_in_the_corpus_ours_stays(correct):
    text = (
        "text\tphones\nthe tomato is in a hotel\tdh ax t ax m aa t ow ih z ih n ax hh ow t eh l\n"
    )
    assert correct(text)[1] == ["tomato T AH0 M AA1 T OW2"]


def test_letters_do_not_replace_a_word(correct):
    row = "\tDH AH0 {} K AE1 T EH2 L IY2 D IY1\n"
    rows = [
        f"the {word} cat LED{row.format(WORDS.get(word, 'B IH1 G'))}" for word in ("big", "two")
    ]
    correct("text\tphones\n" + "".join(rows))
    assert Utter("tree").transcribe("She led.").words[1].phonemes == ["L", "EH1", "D"]


def test_a_word_said_in_two_senses_becomes_examples_of_context(correct):
    fish, tune = "zarn=Z.AA1.R.N", "zarn=Z.EH1.R.N"
    rows = [f"he caught a {fish} in the lake", f"the {fish} swam up the river"]
    rows += [f"she plays the {tune} in a band", f"turn up the {tune} on the speakers"]
    assert len(correct(table(*rows))[1]) == 4
    for row in rows:
        text = " ".join(word.partition("=")[0] for word in row.split())
        (word,) = (each for each in Utter("tree").transcribe(text).words if each.word == "zarn")
        assert "zarn=" + ".".join(word.phonemes) in row


def test_a_homograph_is_taught_where_we_choose_wrongly(correct):
    text = table("the bass=B.AE1.S guitar and the bass=B.EY1.S drum")
    correct(text)
    words = Utter("tree").transcribe("the bass guitar and the bass drum").words
    assert (words[1].phonemes[1], words[5].phonemes[1]) == ("AE1", "EY1")
    assert "stored: 0" in correct(text)[0].err


def test_under_an_accent_its_own_symbols_are_compared(cli):
    rows = [
        "The cat and a bath.\tð ə k ˈæ t ə n ə b ˈæ θ",
        "A bath and a cat\tə b ˈæ θ ə n ə k ˈæ t",
    ]
    ended = cli(
        "correct", "-f", "-", "--model", "british", stdin="\n".join(["text\tphones", *rows])
    )
    assert list(map(str, Utter("british").corrections())) == ["bath b ˈæ θ"], ended.err


@pytest.mark.slow
def test_a_dask_cluster_gives_the_same_words(cli, monkeypatch):
    from distributed import LocalCluster

    monkeypatch.setattr(align, "_BATCH", 1)
    text = FORMS["a list"] * 3
    options = {"n_workers": 1, "threads_per_worker": 2, "dashboard_address": None}
    with LocalCluster(host="127.0.0.1", **options) as cluster:
        found, _ = lexicon(cli, text, "--scheduler", cluster.scheduler_address)
        assert found == list(WORDS.items()) and cluster.scheduler.n_tasks >= 3
