import pytest

from utter import Utter
from utter.core.errors import InputError
from utter.files import textgrid
from utter.teaching.sources import read_entries

WORDS = [(0, 1, ""), (1, 4, "Cat"), (4, 5, "sp"), (5, 7, "it"), (7, 8, "<unk>")]
PHONES = [(0, 1, "sil"), (1, 2, "K"), (2, 3, "AE1"), (3, 4.0000001, "T"), (4, 5, "")]
PHONES += [(4.995, 6, "IH1"), (6, 7, "T"), (7, 8, "spn")]
SAID = [("cat", "K AE1 T"), ("it", "IH1 T")]


def short(*tiers, header='File type = "ooTextFile"\nObject class = "TextGrid"'):
    lines = [header, "", "-0", "8", "<exists>", len(tiers)]
    for name, intervals in tiers:
        kind = "TextTier" if intervals and len(intervals[0]) == 2 else "IntervalTier"
        lines += [f'"{kind}"', f'"{name}"', 0, 8, len(intervals)]
        for *times, label in intervals:
            lines += [*times, '"' + label.replace('"', '""') + '"']
    return "\n".join(map(str, lines)) + "\n"


@pytest.fixture
def read(tmp_path):
    def run(text, encoding="utf-8", **options):
        (tmp_path / "a.TextGrid").write_bytes(text.encode(encoding))
        entries = read_entries(tmp_path / "a.TextGrid", **options)
        return [(entry.word, " ".join(entry.phones)) for entry in entries]

    return run


PLAIN = short(("words", WORDS), ("phones", PHONES))
FORMS = {
    "short": PLAIN,
    "windows": PLAIN.replace("\n", "\r\n"),
    "old header": short(
        ("phone", PHONES), ("word", WORDS), header='File type = "ooTextFile short"\n"TextGrid"'
    ),
    "a speaker": short(("Ann - words", WORDS), ("Bob - words", []), ("Ann - phones", PHONES)),
    "webmaus": short(("ORT-MAU", WORDS), ("KAN-MAU", [(1, 4, "k { t")]), ("MAU", PHONES)),
    "points": short(("phones", [(1, 'say "x"\nagain')]), ("word", WORDS), ("phons", PHONES)),
    "unnamed": short(("", PHONES), ("", WORDS)),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_words(read, form):
    assert read(FORMS[form]) == SAID


@pytest.mark.parametrize("encoding", ["utf-16", "utf-16-be", "utf-8-sig"])
def test_so_does_every_encoding(read, encoding):
    assert read(PLAIN, encoding) == SAID


def test_speakers_are_kept_apart(read):
    bob = ("phone - Bob", [(1, 2, "OW1"), (2, 4, "K")]), ("word - Bob", [(1, 4, "oak")])
    found = read(short(("word - Ann", WORDS), *bob, ("phone - Ann", PHONES)))
    assert found == [*SAID, ("oak", "OW1 K")]


def test_praats_codes_are_read_and_other_phone_sets_keep_their_case(read):
    words = ("words", [(0, 2, "the")])
    assert read(short(words, ("phones", [(0, 1, r"\dh"), (1, 2, r"\sw")]))) == [("the", "ð ə")]
    assert read(short(words, ("phones", [(0, 1, "d"), (1, 2, "V")]))) == [("the", "d V")]


def test_tiers_that_cannot_be_told_apart_are_named_with_a_flag(read):
    text = short(("a", WORDS), ("b", PHONES), ("c", PHONES))
    with pytest.raises(InputError, match=r"1 'a', 2 'b', 3 'c'.*--tiers"):
        read(text)
    assert read(text, tiers="a,3") == SAID


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (PLAIN[:-8], "cut short"),
        (PLAIN.replace('"TextGrid"', '"Pitch"'), "line 2: Praat's 'Pitch'"),
        (PLAIN.replace('"Cat"', "5"), "line 18: expected a text"),
    ],
    ids=["cut", "kind", "damaged"],
)
def test_a_bad_textgrid_is_refused(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_a_textgrid_past_the_limit_is_refused(read, monkeypatch):
    monkeypatch.setattr(textgrid, "MAX_SIZE", 100)
    with pytest.raises(InputError, match="over 100 characters"):
        read(PLAIN)


def test_a_folder_is_read_and_its_bad_files_are_named(cli, tmp_path):
    (tmp_path / "grids" / "ann").mkdir(parents=True)
    for name, text in [("ann/a.TextGrid", PLAIN), ("b.textgrid", PLAIN), ("c.TextGrid", "?")]:
        (tmp_path / "grids" / name).write_text(text)
    ended = cli("lexicon", tmp_path / "grids", "--counts")
    assert ended.out == "word\tphones\tcount\ncat\tK AE1 T\t2\nit\tIH1 T\t2\n"
    assert "c.TextGrid" in ended.err


def test_what_is_spoken_reads_back_and_corrects_nothing(cli, tmp_path):
    text, grid = "Dr. Lee can record the FBI's 2 records, and a bass.", tmp_path / "a.TextGrid"
    assert cli("say", text, "--model", "tree", "-o", tmp_path / "a.wav", "--times", grid).code == 0
    words = Utter("tree").transcribe(text).words
    found = {(entry.word, entry.phones) for entry in read_entries(grid)}
    assert found == {(word.word, tuple(word.phonemes)) for word in words}
    assert "stored: 0" in cli("correct", "-f", grid, "--model", "tree").err


def test_files_from_different_aligners_can_be_read_as_english(cli, tmp_path):
    oak = short(("words", [(0, 2, "oak")]), ("phones", [(0, 1, "OW1"), (1, 2, "K")]))
    eat = short(("words", [(0, 2, "eat")]), ("phones", [(0, 1, "IY1"), (1, 2, "T")]))
    she = short(("words", [(0, 2, "she")]), ("phones", [(0, 1, "ʃ"), (1, 2, "iː")]))
    for number, text in enumerate([PLAIN, oak, eat, she]):
        (tmp_path / f"{number}.TextGrid").write_text(text, encoding="utf-8")
    assert "mixes phone sets" in cli("lexicon", tmp_path).err
    lines = cli("lexicon", tmp_path, "--alphabet", "arpabet").out.splitlines()
    assert (lines[0], lines[-1]) == ("cat\tK AE1 T", "she\tSH IY1")
