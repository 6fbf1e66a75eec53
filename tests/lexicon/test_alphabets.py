import pytest
from hypothesis import given
from hypothesis import strategies as st

from utter.core.errors import InputError
from utter.lexicon import format_phones, parse_phones
from utter.lexicon.alphabets import ipa, piper
from utter.lexicon.alphabets.arpabet import PHONES
from utter.lexicon.alphabets.conversion import convert, parse_own_phones

any_phones = st.lists(st.sampled_from(sorted(PHONES)), min_size=1, max_size=8).map(tuple)
stressed_phones = any_phones.filter(lambda phones: any(phone[-1] == "1" for phone in phones))


@pytest.mark.parametrize(
    ("phones", "alphabet", "written"),
    [
        ("HH AH0 L OW1", "ipa", "h ə l ˈoʊ"),
        ("CH ER1 CH ER0", "IPA", "tʃ ˈɝ tʃ ɚ"),
        ("HH AH0 L OW1", "wes", "h ux l oe"),
        ("TH IH1 NG K", "wes", "tx i nk"),
        ("HH W EH1 DH ER0", "wes", "wh e th er"),
        ("F AO1 R", "wes", "f or"),
        ("HH OW0 T EH1 L", "wes", "h oe t e1 l"),
        ("HH AH0 L OW1", "piper", "həlˈəʊ"),
        ("AH0 B AW1 T", "piper", "ɐbˈaʊt"),
        ("S AH1 N SH AY2 N", "piper", "sˈʌnʃaɪn"),
        ("D AO1 G", "piper", "dˈɒɡ"),
        ("S AO1 R S AH0 Z", "piper", "sˈɔːɹsɪz"),
        ("S OW1 F AH0 Z", "piper", "sˈəʊfəz"),
        ("AH0 V", "piper", "ɒv"),
    ],
)
def test_phones_are_written_in_each_alphabet(phones, alphabet, written):
    assert format_phones(phones.split(), alphabet) == written


@pytest.mark.parametrize(
    ("text", "phones"),
    [
        ("hh ah0 l ow1", "HH AH0 L OW1"),
        ("HH AH L OW", "HH AH0 L OW1"),
        ("B AH T ER", "B AH1 T ER0"),
        ("HH OW T EH1 L", "HH OW0 T EH1 L"),
        ("DH AH0", "DH AH0"),
        ("/K AE1 T/", "K AE1 T"),
        ("h ux l oe", "HH AH0 L OW1"),
        ("H UX L OE", "HH AH0 L OW1"),
        ("/həˈloʊ/", "HH AH0 L OW1"),
        ("[həˈləʊ]", "HH AH0 L OW1"),
        ("hə'loʊ", "HH AH0 L OW1"),
        ("h ə l ˈo ʊ", "HH AH0 L OW1"),
        ("ˈɛn.d͡ʒɪnˌɛks", "EH1 N JH IH0 N EH2 K S"),
        ("ˈʧɜːʧ", "CH ER1 CH"),
        ("ˈbʌɾn̩", "B AH1 T AH0 N"),
        ("ˈwɔːtər", "W AO1 T ER0"),
        ("əˈraʊnd", "AH0 R AW1 N D"),
        ("kʰæt", "K AE1 T"),
        ("/bi:t/", "B IY1 T"),
        ("/bit/", "B IY1 T"),
        ("ˈhɪəɹ", "HH IH1 R"),
    ],
)
def test_the_alphabet_is_told_from_the_symbols(text, phones):
    assert parse_phones(text) == tuple(phones.split())


def test_a_named_alphabet_settles_what_could_be_either():
    assert parse_phones("k ae t") == ("K", "AE1", "T")
    assert parse_phones("k ae t", "wes") == parse_phones("kaet", "wes") == ("K", "EY1", "T")


@given(any_phones)
def test_wes_loses_nothing(phones):
    assert parse_phones(format_phones(phones, "wes"), "wes") == phones


@given(stressed_phones)
def test_ipa_loses_nothing_of_a_word_with_a_main_stress(phones):
    assert parse_phones(format_phones(phones, "ipa")) == phones
    assert parse_phones(ipa.write_word(phones), "ipa") == phones


@given(any_phones)
def test_piper_has_a_symbol_for_each_phone(phones):
    symbols = convert(phones, "piper")
    assert len(symbols) == len(phones)
    assert all(symbols)


def test_function_words_are_weakened_for_piper():
    weakened = [piper.weaken(convert(parse_phones(text), "piper")) for text in ("ɪn", "əˈbaʊt")]
    assert ["".join(symbols) for symbols in weakened] == ["ɪn", "ɐbˌaʊt"]


def test_unspaced_ipa_has_the_stress_mark_before_the_syllable():
    assert ipa.write_word(parse_phones("IH0 K S T R IY1 M")) == "ɪkˈstɹim"
    assert ipa.write_word(parse_phones("K AO1 R T SH IH0 P")) == "ˈkɔɹt.ʃɪp"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("HH AX L OW1", "'AX'; did you mean 'AH0'"),
        ("H AH0 L OW1", "'H'; did you mean 'HH'"),
        ("K A T", "'A'; did you mean 'AE'"),
        ("HH AHO L OW1", "did you mean 'AH0'"),
        ("K AE3 T", "stress is 0, 1 or 2"),
        ("K1 AE1 T", "did you mean 'K'"),
        ("k ae1 tt", "did you mean 'T'"),
        ("h ux l oee", "WES phone 'oee'; did you mean 'oe'"),
        ("ˈyɛs", "did you mean 'j'"),
        ("enginex", "split them with spaces"),
        ("//", "no phones"),
        ("ˈ", "no phones"),
    ],
)
def test_a_slip_is_named_with_a_suggestion(text, message):
    with pytest.raises(InputError, match=message):
        parse_phones(text)


def test_a_misspelt_alphabet_gets_a_suggestion():
    with pytest.raises(InputError, match="did you mean 'arpabet'"):
        format_phones(["K"], "arpabett")


@pytest.mark.slow
@given(st.text(max_size=8), st.sampled_from([None, "arpabet", "ipa", "wes"]))
def test_any_text_gives_real_phones_or_a_clear_error(text, alphabet):
    try:
        assert PHONES.issuperset(parse_phones(text, alphabet))
    except InputError as error:
        assert "phone" in str(error)


def test_another_phone_set_keeps_its_symbols():
    inventory = {"a", "aː", "t", "t͡s", "ɡ"}
    assert convert(["t͡s", "aː"], "wes") == ["t͡s", "aː"]
    assert parse_own_phones("/t͡saːt/", inventory) == ("t͡s", "aː", "t")
    assert parse_own_phones("g a: ts", inventory) == ("ɡ", "aː", "t͡s")
    assert parse_own_phones("q ö", set()) == ("q", "ö")
    with pytest.raises(InputError, match="'tt'; did you mean 't'"):
        parse_own_phones("a tt", inventory)


@pytest.mark.parametrize(
    ("text", "phones"),
    [
        ("SIp", "SH IH1 P"),
        ('pI"kA:n', "P IH0 K AA1 N"),
        ('"pi.k{n', "P IY1 K AE0 N"),
        ('%{f.t@`"nun', "AE2 F T ER0 N UW1 N"),
        ('"b3`d', "B ER1 D"),
        ('"r\\aItIN', "R AY1 T IH0 NG"),
        ('"bV4n=', "B AH1 T AH0 N"),
        ("t_S OI s", "CH OY1 S"),
        ("g @U", "G OW1"),
    ],
)
def test_x_sampa_is_read(text, phones):
    assert parse_phones(text, "x-sampa") == tuple(phones.split())
    assert parse_phones(format_phones(phones.split(), "XSAMPA"), "x-sampa") == tuple(phones.split())


def test_a_foreign_sound_in_x_sampa_is_named_as_it_was_written():
    with pytest.raises(InputError, match=r"unknown phone '2' in 'd2'.*X-SAMPA"):
        parse_phones("d2", "x-sampa")
