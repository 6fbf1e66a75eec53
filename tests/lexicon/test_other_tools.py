"""Dictionaries as other tools write them."""

import openpyxl
import pytest

from utter.core.errors import InputError
from utter.lexicon import read_dictionary
from utter.lexicon.wordlist import read_words

CAT = "cat: K AE1 T"


def pls(body, alphabet="ipa", language="en-US", declaration=""):
    return f'{declaration}<lexicon alphabet="{alphabet}" xml:lang="{language}">{body}</lexicon>'


def lexeme(word, phones, attributes=""):
    return f"<lexeme><grapheme>{word}</grapheme><phoneme {attributes}>{phones}</phoneme></lexeme>"


@pytest.fixture
def read(tmp_path):
    def run(text, saved_as="utf-8", **options):
        (tmp_path / "in").write_bytes(text.encode(saved_as))
        entries = read_dictionary(tmp_path / "in", **options)
        return [f"{entry.word}: {' '.join(entry.phones)}" for entry in entries]

    return run


AS_THEY_ARE = {
    "cat 1.0\tK AE1 T\n": [CAT],
    "cat\t1.0 K AE1 T\n": [CAT],
    "cat 0.1 K AA1 T\ncat 1.0 K AE1 T\n": [CAT, "cat: K AA1 T"],
    "[BREATH] BRH\n<unk> UNK\n{cough} CG\n++UH++ +UH+\ncat K AE1 T\n": [CAT],
    "about ax b aw1 t\ncat k ae1 t\n": ["about: AH0 B AW1 T", CAT],
    'MNCL\n("kitten" nil (((k ih) 1) ((t ax n) 0)))\n': ["kitten: K IH1 T AH0 N"],
    "0\t[yes]\ty eh s sp\nSENT-END [] sil\n1\t[no]\tn ow\n": ["yes: Y EH S", "no: N OW"],
    "xin chào\t/sin t͡ɕaːw/\n": ["xin chào: s i n t͡ɕ aː w"],
    "a\tˈiːð,ˈɛð\nb\tˈbi\n": ["a: ˈiː ð", "a: ˈɛ ð", "b: b ˈi"],
    "eun 1 n\nnal n a l\n": ["eun: 1 n", "nal: n a l"],
    "cat K_B AE1_I T_E\na AH0_S\n": ["cat: K_B AE1_I T_E", "a: AH0_S"],
    "fish F_fish IH_fish SH_fish\n": ["fish: F_fish IH_fish SH_fish"],
    pls(lexeme("ship", "SIp"), "x-sampa"): ["ship: SH IH1 P"],
    pls(lexeme("ship", "SIp", 'alphabet="x-sampa"')): ["ship: SH IH1 P"],
    pls(lexeme("hotel", "hoʊ.tɛlˈ")): ["hotel: HH OW0 T EH1 L"],
    pls(lexeme("hotel", "h ow - t eh 1 l"), "x-microsoft-sapi"): ["hotel: HH OW0 T EH1 L"],
    pls(lexeme("cat", "kɑt") + lexeme("cat", "kæt", 'prefer="true"')): [CAT, "cat: K AA1 T"],
    pls(lexeme("US", "juˈɛs") + lexeme("us", "ʌs")): ["us: AH1 S", "us: Y UW0 EH1 S"],
    pls(lexeme("chat", "ʃa"), language="fr"): ["chat: ʃ a"],
}
AS_ENGLISH = {
    "boy\tb ɔ ɪ\ngo\tɡ ə ʊ\n": ["boy: B OY1", "go: G OW1"],
    "day\tdˈA\ntoy\ttˈY\nbutton\tbˈʌʔn\n": ["day: D EY1", "toy: T OY1", "button: B AH1 T AH0 N"],
    "key\tc iː\ngeese\tɟ iː s\ncue\tc ʉː\n": ["key: K IY1", "geese: G IY1 S", "cue: K Y UW1"],
}


@pytest.mark.parametrize("text", AS_THEY_ARE, ids=lambda text: text[-40:])
def test_the_form_is_told_from_the_file(read, text):
    assert read(text) == AS_THEY_ARE[text]


@pytest.mark.parametrize("text", AS_ENGLISH)
def test_a_tools_own_ipa_is_read_as_english(read, text):
    assert read(text, alphabet="ipa") == AS_ENGLISH[text]


def test_a_declared_encoding_holds(read):
    text = pls(lexeme("čaj", "t a j"), "ipa", "cs", '<?xml version="1.0" encoding="ISO-8859-2"?>')
    assert read(text, "iso-8859-2") == ["čaj: t a j"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("([0-9])([a-z])\t\\1 \\2\t1\t1\n", "no entries"),
        ("eun 1 n\n", "--columns word,probability,phones or --columns word,phones"),
        ("id,Name,Pronunciation\n1,Siobhan,shiv-AWN\n", "--columns -,word,sounds_like"),
        ('word,phones\n"a' + "\nb" * 21 + '",K AE1 T\n', "line 2: a cell of over 20 line breaks"),
        ("cat K AE1 T\ndog D QQ1 G\n", "line 2: unknown phone 'QQ1'.*--skip-bad"),
    ],
    ids=lambda text: text[:20],
)
def test_what_is_unclear_is_refused_with_the_remedy(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_options_settle_the_form_and_skip_odd_rows(read, caplog):
    assert read("eun 1 n\n", columns="word,phones") == ["eun: 1 n"]
    assert read("cat K AE1 T\ndog D QQ1 G\n", skip_bad=True) == [CAT]
    assert read(pls(lexeme("cat", "kæt") + lexeme("uhoh", "ˈʌ‖oʊ"))) == [CAT]
    assert "line 2: unknown phone 'QQ1'" in caplog.text and "'‖'" in caplog.text


def test_a_workbook_may_have_a_title_and_empty_rows(tmp_path):
    book = openpyxl.Workbook()
    for row in [["Our words"], [], [None, "Word", "Phones"], [], [None, "Cat", "K AE1 T"]]:
        book.active.append(row)
    book.save(tmp_path / "in.xlsx")
    assert read_dictionary(tmp_path / "in.xlsx")[0][:2] == ("cat", ("K", "AE1", "T"))
    assert list(read_words(tmp_path / "in.xlsx")) == ["Cat"]


def test_a_workbook_that_we_write_holds_no_formula(cli, tmp_path):
    assert cli("lexicon", "-", "-o", tmp_path / "out.xlsx", stdin="=sum S AH1 M\n").code == 0
    cell = openpyxl.load_workbook(tmp_path / "out.xlsx").active["A1"]
    assert (cell.value, cell.data_type) == ("=sum", "s")


@pytest.mark.parametrize(
    ("text", "options", "written", "warning"),
    [
        ("new york\tN UW1\n", "--format mfa", "new_york\tN UW1\n", "'new_york'"),
        ("cat\tK AE1 T\n", "--format kaldi --alphabet piper", "cat k ˈa t\n", ""),
        ("use\tY UW1 Z\tverb\n", "--format kaldi", "use Y UW1 Z\n", "part of speech"),
        ("about\t@ b aU t\n", "--format tsv", "about\t'@ b aU t\n", "--format mfa"),
        ("about\t@ b aU t\n", "--format pls", 'alphabet="x-sampa"', ""),
        ("ni\tn i3\nhao\th ao3\n", "--format pls", 'alphabet="x-utter"', ""),
        ("cat\tK AE1 T\n", "--format pls --alphabet wes", 'alphabet="x-wes"', ""),
    ],
)
def test_what_we_write_suits_its_tool(cli, text, options, written, warning):
    ended = cli("lexicon", "-", *options.split(), stdin=text)
    assert written in ended.out and warning in ended.err
    assert ("warning" in ended.err) == bool(warning)


def test_a_word_past_the_limit_is_named_by_file_and_line(tmp_path):
    (tmp_path / "list.txt").write_text("cat\n" + "a" * 1001)
    with pytest.raises(InputError, match=r"list\.txt, line 2: a word of over 1,000"):
        list(read_words(tmp_path / "list.txt"))
