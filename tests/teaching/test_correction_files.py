import openpyxl
import pytest

from utter import Utter

PLS = """<?xml version="1.0" encoding="UTF-8"?>
<lexicon version="1.0" xmlns="http://www.w3.org/2005/01/pronunciation-lexicon"
         alphabet="{}" xml:lang="{}">{}</lexicon>"""
BASS = "He caught a bass."


def pls(*lexemes, alphabet="ipa", language="en-US"):
    body = "".join(f"<lexeme><grapheme>{word}</grapheme>{rest}</lexeme>" for word, rest in lexemes)
    return PLS.format(alphabet, language, body)


def said(text, workspace=None):
    return [" ".join(word.phonemes) for word in Utter("tree", workspace).transcribe(text).words]


@pytest.fixture
def correct(cli):
    """Run `correct -f` on this text; gives the result and all that is then stored."""

    def run(content, *options):
        ended = cli("correct", "-f", "-", "--model", "tree", *options, stdin=content)
        return ended, list(map(str, Utter("tree").corrections()))

    return run


@pytest.mark.parametrize(
    ("content", "stored"),
    [
        ("<unk> SPN\n[BREATH] BRH\ncat K AA1 T\n", ["cat K AA1 T"]),
        ("cat 0.1 K AE1 T\ncat 1.0 K AA1 T\n", ["cat K AA1 T"]),
        ("dee\tdˈA\nmoi\tmˈI\n", ["dee D EY1", "moi M AY1"]),
        ("cat\tˈkɑt,ˈkæt\n", ["cat K AA1 T"]),
        ('cat\t"kAt\ndog\t"d{g\n', ["cat K AA1 T", "dog D AE1 G"]),
        ("cat\tkɑt\ndog\tdig\n", ["cat K AA1 T", "dog D IY1 G"]),
        ("cat k aa1 t ax\n", ["cat K AA1 T AH0"]),
        ("word,sounds_like\nsql,sequel\n", ["sql S IY1 K W AH0 L"]),
        ("word\tsounds like\nnginx\tengine x\n", ["nginx EH1 N JH AH0 N EH2 K S"]),
        ("Name;Say as\nSiobhan;shiv-AWN\n", ["siobhan SH IH0 V AO1 N"]),
        ("La  Jolla\tL AH0 HH OY1 AH0\n", ["la jolla L AH0 HH OY1 AH0"]),
        ("la_jolla L AH0 HH OY1 AH0\n", ["la jolla L AH0 HH OY1 AH0"]),
        ("LED\tEH2 L IY2 D IY1\n", ["LED (exact case) EH2 L IY2 D IY1"]),
        ("NGINX\tEH1 N JH IH0 N\n", ["nginx EH1 N JH IH0 N"]),
        ("Nice\tN IY1 S\nnice\tN AY1 S\n", ["Nice (exact case) N IY1 S", "nice N AY1 S"]),
        ("word,phones,Case sensitive\nNice,N IY1 S,TRUE\n", ["Nice (exact case) N IY1 S"]),
        ("word,phones,case\nLED,EH2 L IY2 D IY1,any\n", ["led EH2 L IY2 D IY1"]),
        (f"word,phones,context\nbass,B AE1 S,{BASS}\n", [f"bass B AE1 S in {BASS!r}"]),
        (pls(("ship", "<phoneme>SOp</phoneme>"), alphabet="x-sampa"), ["ship SH AO1 P"]),
        (pls(("motel", "<phoneme>mu.tɛlˈ</phoneme>")), ["motel M UW0 T EH1 L"]),
        (pls(("brb", "<alias>be right back</alias>")), ["brb B IY1 R AY1 T B AE1 K"]),
        (
            pls(("US", "<phoneme>juːˈɛs</phoneme>"), ("us", "<phoneme>ʊz</phoneme>")),
            ["US (exact case) Y UW0 EH1 S", "us UH1 Z"],
        ),
    ],
    ids=lambda value: repr(value)[-30:],
)
def test_a_file_stores_what_it_means(correct, content, stored):
    ended, found = correct(content)
    assert (ended.code, found) == (0, stored)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("cat\tkɑt\ndog\tdɑɡ\nsql\tsequel\n", "line 3: 'sequel' may be a respelling"),
        ("word\tpos\ntomato\tnoun\n", "no column holds phones"),
        ("word,phones,case\nNice,N IY1 S,exakt\n", "line 2: unknown case 'exakt'"),
        ("word,phones,context\nbass,B AE1 S,A fish.\n", "line 2: 'bass' is not in the sentence"),
        (pls(("chat", "<phoneme>ʃa</phoneme>"), language="fr"), "declares the language 'fr'"),
    ],
    ids=lambda value: repr(value)[-30:],
)
def test_what_could_be_misread_is_refused(correct, content, message):
    ended, found = correct(content)
    assert (ended.code, found) == (1, []) and message in ended.err


def test_a_workbook_shows_how_its_respellings_are_read(cli, tmp_path):
    book = openpyxl.Workbook()
    for row in [["Cast list"], [], ["Name", "Respelling"], [], ["Siobhan", "shiv-AWN"]]:
        book.active.append(row)
    book.save(tmp_path / "cast.xlsx")
    ended = cli("correct", "-f", tmp_path / "cast.xlsx", "--model", "tree", "--dry-run")
    assert "'shiv-AWN' is read as SH IH0 V AO1 N, /ʃɪˈvɔn/" in ended.err
    assert (ended.out, Utter("tree").corrections()) == ("siobhan\tSH IH0 V AO1 N\n", [])


@pytest.fixture
def taught():
    utter = Utter("tree")
    utter.correct("La Jolla", "L AH0 HH OY1 AH0")
    utter.correct("Nice", "N IY1 S", case="exact")
    utter.correct("bass", "B AE1 S", context=BASS)
    utter.correct("bass", "B EY1 S", context='She plays "bass",\tloudly.')
    return utter


@pytest.mark.parametrize(
    ("command", "name"),
    [(("exceptions", "export"), "out.tsv")]
    + [(("lexicon", "mine.tsv"), name) for name in ("out.tsv", "out.xlsx")],
)
def test_a_table_carries_every_kind(cli, taught, tmp_path, monkeypatch, command, name):
    monkeypatch.chdir(tmp_path)
    cli("exceptions", "export", "-o", "mine.tsv")
    assert "warning" not in cli(*command, "-o", name).err
    assert cli("correct", "-f", name, "--model", "tree", "--workspace", "other").code == 0
    assert Utter("tree", "other").corrections() == taught.corrections()
    assert "stored: 0" in cli("correct", "-f", name, "--model", "tree").err


def test_pls_carries_case_and_phrases_and_names_the_senses(cli, taught, tmp_path):
    table = cli("exceptions", "export").out
    ended = cli("lexicon", "-", "--format", "pls", stdin=table)
    assert f"'bass' in {BASS!r}" in ended.err and "bass" not in ended.out
    other = tmp_path / "other"
    cli("correct", "-f", "-", "--model", "tree", "--workspace", other, stdin=ended.out)
    found = said("A nice day in Nice or La Jolla", other)
    assert (found[1], found[4], found[-1]) == ("N AY1 S", "N IY1 S", "L AH0 HH OY1 AH0")


@pytest.mark.slow
def test_a_plain_dictionary_names_what_it_cannot_carry(cli, taught, small):
    ended = cli("lexicon", "--model", small, "--format", "kaldi")
    assert all(name in ended.err for name in ("'Nice'", f"'bass' in {BASS!r}", "'la_jolla'"))
    assert "\nla_jolla L AH0 HH OY1 AH0\n" in ended.out and "\nNice" not in ended.out


def test_an_unedited_transcription_of_every_kind_stores_nothing(cli, taught, correct):
    text = f"{BASS} Nice's beach is nice, unlike that of Nice or La Jolla's."
    table = cli("transcribe", text, "--format", "tsv", "--model", "tree").out
    assert "stored: 0" in correct(table)[0].err


def test_a_row_that_looks_like_a_label_of_noise_is_reported(utter):
    imported = utter.correct_from("names.csv", data=b"Name,Pronunciation\n<b/>,ex\nTadhg,TYG\n")
    assert [row.line for row in imported.report.left_out] == [2] and len(imported) == 1
