import pytest
from hypothesis import given
from hypothesis import strategies as st

from scripts.builders.spellings import choices_of
from utter import Utter
from utter.lexicon import format_phones, parse_phones, read_dictionary
from utter.lexicon.alphabets import learned
from utter.lexicon.alphabets.arpabet import PHONES

any_phones = st.lists(st.sampled_from(sorted(PHONES)), min_size=1, max_size=8).map(tuple)
MISAKI = set("AIOWYbdfhijklmnpstuvwzæðŋɑɔəɛɜɡɪɹɾʃʊʌʒʤʧˈˌθᵊᵻʔ")


def leaves(tree):
    return {tree} if isinstance(tree, str) else leaves(tree[2]) | leaves(tree[3])


@pytest.mark.parametrize(
    ("phones", "piper", "kokoro"),
    [
        ("B AH1 T ER0", "bˈʌɾɚ", "bˈʌɾəɹ"),
        ("L IH1 T AH0 L", "lˈɪɾəl", "lˈɪɾᵊl"),
        ("B AH1 T AH0 N", "bˈʌʔn̩", "bˈʌʔn"),
        ("HH OW0 T EH1 L", "hoʊtˈɛl", "hOtˈɛl"),
        ("AH0 B AW1 T", "ɐbˈaʊt", "əbˈWt"),
        ("W EY1 T IH0 D", "wˈeɪɾᵻd", "wˈAɾᵻd"),
        ("CH OY1 S", "tʃˈɔɪs", "ʧˈYs"),
        ("JH AY1 V", "dʒˈaɪv", "ʤˈIv"),
    ],
)
def test_words_are_spelt_as_the_voices_saw_them_and_read_back(phones, piper, kokoro):
    for alphabet, written in (("piper-us", piper), ("Kokoro", kokoro)):
        assert format_phones(phones.split(), alphabet) == written
        assert parse_phones(written, alphabet) == tuple(phones.split())


@pytest.mark.parametrize("name", ["kokoro", "piper-us", "piper-gb"])
def test_a_tree_chooses_only_among_its_own_phones_spellings(name):
    choices, trees = choices_of(name), learned.spelling(name).trees
    assert trees.keys() == PHONES
    assert all(leaves(tree) <= set(choices[phone]) for phone, tree in trees.items())
    for key, symbols in learned.spelling(name).weak_forms.items():
        assert len(symbols.split(" ")) == len(key.split()) - 1


def test_kokoro_has_only_the_symbols_of_misakis_lexicon():
    trees, weak_forms = learned.spelling("kokoro")
    written = [
        *(symbol for tree in trees.values() for symbol in leaves(tree)),
        *weak_forms.values(),
    ]
    assert set("".join(written)) - {" "} <= MISAKI


@pytest.mark.parametrize("alphabet", ["kokoro", "piper-us"])
@given(phones=any_phones)
def test_the_main_stress_stays_on_its_vowel(alphabet, phones):
    symbols = learned.by_phone(alphabet, phones)
    assert [s.startswith("ˈ") for s in symbols] == [p.endswith("1") for p in phones]


def test_misakis_capitals_and_pairs_are_read_as_it_means_them():
    assert parse_phones("bI", "kokoro") == ("B", "AY1")
    assert parse_phones("nˈʌtʃˌɛl", "kokoro") == ("N", "AH1", "T", "SH", "EH2", "L")
    assert parse_phones("dɹˈɔɪŋ", "kokoro") == ("D", "R", "AO1", "IH0", "NG")


def test_a_correction_is_typed_and_written_in_a_voices_alphabet(cli):
    assert cli("correct", "zorb", "zˈOɾᵊl", "--alphabet", "kokoro").code == 0
    assert Utter().predict("zorb")[0].phonemes == ["Z", "OW1", "T", "AH0", "L"]
    assert cli("predict", "zorb", "--alphabet", "piper-us").out == "zorb\tzˈoʊɾəl\n"


@pytest.mark.parametrize("alphabet", ["kokoro", "piper-us"])
def test_a_pls_file_in_a_voices_alphabet_is_read_back(cli, tmp_path, alphabet):
    source, pls = tmp_path / "a.tsv", tmp_path / "a.pls"
    source.write_text("butter\tB AH1 T ER0\nbye\tB AY1\n")
    assert cli("lexicon", source, "--alphabet", alphabet, "--format", "pls", "-o", pls).code == 0
    assert read_dictionary(pls) == read_dictionary(source)
