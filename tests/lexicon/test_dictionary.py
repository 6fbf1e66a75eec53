import pytest
from hypothesis import given
from hypothesis import strategies as st

from utter.core.errors import InputError
from utter.core.records import Entry
from utter.files.input_file import InputFile
from utter.files.paths import shipped
from utter.lexicon import read_dictionary
from utter.lexicon.read_options import ReadOptions
from utter.lexicon.rows import read_listing
from utter.lexicon.wordlist import read_words

CAT, CAFE = Entry("cat", ("K", "AE1", "T")), Entry("café", ("K", "AE0", "F", "EY1"))


@pytest.fixture
def file(tmp_path):
    def write(text, encoding="utf-8"):
        (tmp_path / "words.txt").write_bytes(text.encode(encoding))
        return tmp_path / "words.txt"

    return write


def plain(entries):
    return [(entry.word, " ".join(entry.phones)) for entry in entries]


@pytest.mark.slow
def test_the_whole_of_cmudict_is_shipped():
    entries = read_dictionary(shipped("training_sets") / "cmudict.dict")
    assert len(entries) == 135_166
    assert plain(entry for entry in entries if entry.word in ("aalborg", "null")) == [
        ("aalborg", "AO1 L B AO0 R G"),
        ("aalborg", "AA1 L B AO0 R G"),
        ("null", "N AH1 L"),
    ]


FORMS = {
    "cmudict 0.7": ";;; notes, with; marks\nCAT  K AE1 T\nCAFÉ(1)  K AE0 F EY1\n",
    "comments": "# notes\ncat K AE1 T # pet, small\ncafé(2) K AE0 F EY1 # place, french\n",
    "lower case": "Cat\tk ae1 t\nCafé\tk ae0 f ey1",
    "decomposed": "cat\tK AE1 T\ncafe\u0301\tK AE0 F EY1\n",
    "old mac": "cat\tK AE1 T\rcafé\tK AE0 F EY1\r",
    "dos": "cat\tK AE1 T\r\ncafé\tK AE0 F EY1\r\n\x1a",
    "joined files": "\ufeffcat\tK AE1 T\n\ufeffcafé\tK AE0 F EY1\n",
    "loose spaces": " cat \t K  AE1\xa0T \n\n \t\ncafé\tK AE0 F EY1\t\n",
    "tabs and spaces": "cat\tK AE1 T\ncafé K AE0 F EY1\n",
    "two tabs": "cat\t\tK AE1 T\ncafé\tK AE0 F EY1\n",
    "commas": 'cat,K AE1 T\n"café","K AE0 F EY1"\n,\n',
    "semicolons": "sep=;\nWord;Phones;\ncat;K AE1 T;\n;;\ncafé;K AE0 F EY1;\n;;;\n",
    "empty first columns": ";;;Word;Phones\n;;;cat;K AE1 T\n;;;café;K AE0 F EY1\n",
    "titles": "My lexicon\nMay 2020\nDraft two\n\nword,phones\ncat,K AE1 T\ncafé,K AE0 F EY1\n",
    "title alone": "Names, new\t\n\t\ncat\tK AE1 T\ncafé\tK AE0 F EY1\n",
    "title over spaces": "My own words\ncat K AE1 T\ncafé K AE0 F EY1\n",
    "header over spaces": "WORD PRONUNCIATION\ncat K AE1 T\ncafé K AE0 F EY1\n",
    "foreign header": "Wort;Aussprache\ncat;K AE1 T\ncafé;K AE0 F EY1\n",
    "foreign header in lower case": "mot;prononciation\ncat;K AE1 T\ncafé;K AE0 F EY1\n",
    "index column": ",phonemes,word\n0,K AE1 T,cat\n1,K AE0 F EY1,café\n",
    "backwards": "K AE1 T\tcat\nK AE0 F EY1\tcafé\n",
    "notes": 'word,phones,notes\ncat,K AE1 T,"two\n\nlines"\ncafé,K AE0 F EY1,\n',
    "a phone a cell": "cat,K,AE1,T,\ncafé,K,AE0,F,EY1\n",
    "kaldi": "!SIL SIL\n<unk> SPN\ncat 1.0 K AE1 T\ncafé 0.25 K AE0 F EY1\n",
    "some probabilities": "cat\t0.99\t0.1\t1.0\t1.0\tK AE1 T\ncafé\tK AE0 F EY1\n",
    "n-best": "cat\tK AE1 T\t0.9\ncafé\tK AE0 F EY1\t1e-05\n",
    "fenced": "```tsv\ncat\tK AE1 T\ncafé\tK AE0 F EY1\n```\n",
    "slashes": "cat\t/K AE1 T/\ncafé\t/K AE0 F EY1/\n",
    "a missing digit": "cat\tK AE T\ncafé\tK AE0 F EY1\n",
}


@pytest.mark.parametrize("form", FORMS)
def test_every_ordinary_form_gives_the_same_entries(file, form):
    assert read_dictionary(file(FORMS[form])) == [CAT, CAFE]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_so_does_every_ordinary_encoding(file, encoding):
    assert read_dictionary(file(FORMS["commas"], encoding)) == [CAT, CAFE]


@pytest.mark.parametrize("delimiter", "\t, ")
@pytest.mark.parametrize("phones", ["W ER1 D", "w ɜ d", "w o r d"])
@pytest.mark.parametrize("word", ["word", "nan", "null", "true", "phones", "sil", "1", "'em", "c#"])
def test_words_that_look_like_something_else_stay_words(file, word, phones, delimiter):
    path = file(f"{word}{delimiter}{phones}\nx{delimiter}{phones}\n")
    assert plain(read_dictionary(path)) == [(word, phones), ("x", phones)]


def test_cmudicts_names_for_punctuation_are_entries(file):
    text = '"QUOTE  K W OW1 T\n#HASH-MARK  HH AE1 SH\n,COMMA  K AA1 M AH0\n;SEMI  S EH1 M IY0\n'
    words = [entry.word for entry in read_dictionary(file(text))]
    assert words == ['"quote', "#hash-mark", ",comma", ";semi"]


@pytest.mark.parametrize(
    "text",
    [
        "use\tY UW1 S\tnoun\nuse\tY UW1 Z\tVerb.\nuse\tY UW1 S\n",
        "use\tn\tY UW1 S\nuse\tv\tY UW1 Z\nuse\t\tY UW1 S\n",
        "Part of speech,Word,Phones\nNN,use,Y UW1 S\nVB,use,Y UW1 Z\n,use,Y UW1 S\n",
        "use Y UW1 S # noun\nuse(2) Y UW1 Z verb\nuse(3) Y UW1 S # rare\n",
    ],
)
def test_a_part_of_speech_is_optional(file, text):
    assert [entry.pos for entry in read_dictionary(file(text))] == ["noun", "verb", None]


@pytest.mark.parametrize(
    ("text", "entries"),
    [
        ("Дом\td o m\nчай\tt͡ɕ a j\n", [("дом", "d o m"), ("чай", "t͡ɕ a j")]),
        ("den haag\td ɛ n ɦ aː x\n", [("den haag", "d ɛ n ɦ aː x")]),
        ("<unk>\tspn\nça\t0.99\t0.2\t1.0\t1.0\ts a\n", [("ça", "s a")]),
        ("deux 1.0 d 2\neux 2\noeuf 9 f\n", [("deux", "d 2"), ("eux", "2"), ("oeuf", "9 f")]),
        ("casa k a s a\nmesa m e s a\n", [("casa", "k a s a"), ("mesa", "m e s a")]),
        ("你好 n i3 h ao3\n想 x iang3\n", [("你好", "n i3 h ao3"), ("想", "x iang3")]),
        ("cat k ae t\nbut B AH T\n", [("cat", "K AE T"), ("but", "B AH T")]),
        ("bon\t/ˈbɔ̃/, /bɔn/\n", [("bon", "b ˈɔ̃"), ("bon", "b ɔ n")]),
        ("cat k ae t\nup ax p\n" * 20, [("cat", "k ae t"), ("up", "ax p")] * 20),
        ("la long short\n" * 20, [("la", "long short")] * 20),
        ("a\ta\ne\te\n", [("a", "a"), ("e", "e")]),
    ],
)
def test_other_phone_sets_keep_their_symbols(file, text, entries):
    assert plain(read_dictionary(file(text))) == entries


def test_english_in_a_named_alphabet_comes_back_as_arpabet(file):
    assert read_dictionary(file("cat\tkæt\ncafé\tkæˈfeɪ\n"), alphabet="ipa") == [CAT, CAFE]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", ": no entries"),
        (";;; only notes\n\n", ": no entries"),
        ("word\tphones\n", ": no entries"),
        ("cat K AE1 T\n\ndog D AX G\n", ", line 3: unknown phone 'AX'; did you mean 'AH0'"),
        ("cat\tK XX1 T\n", ", line 1: unknown phone 'XX1'"),
        ("cat\tQQ ZZ9\ndog\tD AO1 G\n", ", line 1: unknown phone 'QQ'"),
        ("cat\tK AE1 T\ndog\n", ", line 2: no phones for 'dog'"),
        ("dog\ncat\tK AE1 T\n", ", line 1: no phones for 'dog'"),
        ("cat\ndog\n", ", line 1: no phones for 'cat'"),
        ("cat\t12\ndog\t7\n", ", line 1: no column holds phones"),
        ("cat\tK AE1 T\n\tD AO1 G\n", ", line 2: no word"),
        ("It was the best of times.\nIt was the worst.\n", ", line 1: expected a word and then"),
        ("alice,paris\nbob,london\n", ", line 1: expected a word and then"),
        ('{"cat": "K AE1 T",\n}\n', ", line 2: bad JSON"),
        ("cat K AE1 T\n\0\0\0", ", line 2: binary"),
        ("cat K AE1 T\n" + "a" * 200_000, ", line 2: over 100,000 characters"),
        ("a" * 2000 + " AH0\n", ", line 1: over 1,000 letters"),
        ("<?xml version='1.0'?>\n<lexicon>\n<lexeme></lexicon>", ", line 3: bad XML"),
        ("<?xml version='1.0'?>\n<html/>", ", line 2: <html> is not a PLS"),
        ("<!DOCTYPE a [<!ENTITY b 'c'>]><lexicon/>", ", line 1: entity declarations"),
    ],
    ids=lambda value: value[:20],
)
def test_a_bad_dictionary_is_named_by_file_line_and_cause(file, text, message):
    with pytest.raises(InputError) as refused:
        read_dictionary(file(text))
    assert f"words.txt{message}" in str(refused.value)


PIECES = ["a", "word", "phones", "K", "AE1", "ə", "1", "0.5", "n", "Ab", *" \t\t,;\n\n\"'#/:"]


@pytest.mark.slow
@given(st.lists(st.sampled_from(PIECES), max_size=14).map("".join))
def test_any_file_gives_whole_entries_or_a_clear_error(tmp_path_factory, text):
    path = tmp_path_factory.getbasetemp() / "any.txt"
    path.write_text(text, encoding="utf-8")
    assert all(read_words(path))
    try:
        assert all(entry.word and entry.phones for entry in read_dictionary(path))
    except InputError as error:
        assert "any.txt" in str(error)


def test_rows_carry_their_line_and_named_columns(file):
    text = "Word;Phonemes;POS;Source;start\n\nuse;y uw1 z;Verb;rules;4\n"
    (row,) = read_listing(InputFile(file(text), None), ReadOptions()).rows
    assert (row.line, row.word, row.phones, row.pos) == (3, "use", "y uw1 z", "verb")
    assert row.columns == {"source": "rules", "start": "4"}


@pytest.mark.parametrize(
    "text",
    [
        "word\nNew York\n\n  NaN \n",
        '# names\n"word",\r\n"New York",\r\n,\r\nNaN,\r\n',
        "word\tW ER1 D\nNew York\tN UW1\nNaN\tN AE1 N\n",
        "word,12\nNew York,7\nNaN,1\n",
        "rank;Word\n1;word\n2;New York\n3;NaN\n",
    ],
)
def test_a_word_list_gives_its_words_as_they_are(file, text):
    assert list(read_words(file(text))) == ["word", "New York", "NaN"]


def test_a_comma_can_be_part_of_a_listed_word(file):
    assert list(read_words(file("Smith, John\n1,000\n"))) == ["Smith, John", "1,000"]
