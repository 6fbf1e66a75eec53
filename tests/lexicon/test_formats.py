from xml.etree import ElementTree

import pytest

from utter.core.records import Entry
from utter.lexicon import read_dictionary
from utter.lexicon.dictionary_writer import FORMATS, format_lexicon

ENGLISH = [
    Entry("at&t", ("EY1", "T", "IY2", "AH0", "N", "T", "IY1")),
    Entry("-ing", ("IH1", "NG")),
    Entry("<b>", ("B", "IY1")),
    Entry("use", ("Y", "UW1", "S"), "noun"),
    Entry("use", ("Y", "UW1", "Z"), "verb"),
]
RUSSIAN = [Entry("чай", ("t͡ɕ", "a", "j")), Entry("и", ("i",)), Entry("ей", ("j", "ej"))]


@pytest.mark.parametrize("entries", [ENGLISH, RUSSIAN], ids=["english", "russian"])
@pytest.mark.parametrize("format", FORMATS)
def test_a_lexicon_that_goes_out_comes_back_in(tmp_path, format, entries):
    (tmp_path / "out").write_text("\n".join(format_lexicon(entries, format)), encoding="utf-8")
    if format in ("kaldi", "mfa"):  # these have no place for a part of speech
        entries = [entry._replace(pos=None) for entry in entries]
    assert read_dictionary(tmp_path / "out") == entries


@pytest.mark.parametrize(
    ("format", "lines"),
    [
        ("tsv", ["use\tY UW1 S\tnoun", "use\tY UW1 Z\tverb"]),
        ("cmudict", ["use Y UW1 S # noun", "use(2) Y UW1 Z # verb"]),
        ("kaldi", ["use Y UW1 S", "use Y UW1 Z"]),
        ("mfa", ["use\tY UW1 S", "use\tY UW1 Z"]),
    ],
)
def test_each_format_is_written_as_its_tools_expect(format, lines):
    assert list(format_lexicon(ENGLISH[3:], format)) == lines


def test_pls_is_xml_in_the_w3c_namespace_with_ipa():
    root = ElementTree.fromstring("\n".join(format_lexicon(ENGLISH, "pls")))
    assert root.tag == "{http://www.w3.org/2005/01/pronunciation-lexicon}lexicon"
    assert root.get("alphabet") == "ipa"
    assert [element.text for element in root[2]] == ["<b>", "ˈbi"]


def test_what_a_format_cannot_hold_is_reported(caplog):
    entries = [Entry("new york", ("N",)), Entry("#x", ("K",))]
    assert list(format_lexicon(entries, "cmudict")) == ["new_york N"]
    assert "'new_york'" in caplog.text
    assert "'#x' is left out" in caplog.text


def test_pls_from_other_tools_is_read(tmp_path, caplog):
    (tmp_path / "in.pls").write_text(
        """
        <?xml version="1.0"?>
        <lexicon version="1.0" alphabet="ipa" xml:lang="en-GB">
          <lexeme role="amazon:VB">
            <grapheme>Realise</grapheme> <grapheme>realize</grapheme>
            <phoneme>ˈriːlaɪz</phoneme> <phoneme prefer="true">ˈriː.əˌlaɪz</phoneme>
          </lexeme>
          <lexeme><grapheme>UN</grapheme><alias>United Nations</alias></lexeme>
        </lexicon>""",
        encoding="utf-8",
    )
    entries = read_dictionary(tmp_path / "in.pls")
    assert [entry.word for entry in entries] == ["realise", "realise", "realize", "realize"]
    assert entries[0] == Entry("realise", ("R", "IY1", "AH0", "L", "AY2", "Z"), "verb")
    assert "alias" in caplog.text


@pytest.mark.parametrize("alphabet", ["ipa", "wes"])
def test_the_command_converts_alphabets_both_ways(cli, alphabet):
    text = "hello\tHH AH0 L OW1\nhotel\tHH OW0 T EH1 L\n"
    there = cli("lexicon", "-", "--alphabet", alphabet, stdin=text).out
    assert "HH" not in there
    assert cli("lexicon", "-", "--alphabet", "arpabet", stdin=there).out == text


def test_the_command_takes_the_format_from_the_name_of_its_output(cli, tmp_path):
    assert cli("lexicon", "-", "-o", tmp_path / "out.pls", stdin="cat K AE1 T").code == 0
    assert "<phoneme>ˈkæt</phoneme>" in (tmp_path / "out.pls").read_text(encoding="utf-8")


@pytest.mark.slow
def test_with_no_file_the_command_writes_the_models_words_as_corrected(cli):
    assert cli("correct", "tomato", "T AH0 M AA1 T OW0", "--model", "tree").code == 0
    lines = cli("lexicon", "--model", "tree", "--format", "kaldi").out.splitlines()
    assert "cat K AE1 T" in lines
    assert next(line for line in lines if line.startswith("tomato ")) == "tomato T AH0 M AA1 T OW0"


def test_a_bad_row_leaves_no_output(cli, tmp_path):
    result = cli("lexicon", "-", "-o", tmp_path / "out.tsv", stdin="cat K AE1 T\ndog D AX G\n")
    assert result.code == 1
    assert "standard input, line 2: unknown phone 'AX'" in result.err
    assert not (tmp_path / "out.tsv").exists()
