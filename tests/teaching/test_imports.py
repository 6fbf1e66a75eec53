import io

import openpyxl
import pytest

from utter import Utter
from utter.teaching import BadFileError
from utter.teaching.import_report import without_advice

AOIFE, NIAMH, SQL = "aoife IY1 F AH0", "niamh N IY1 V", "sql S IY1 K W AH0 L"
PLS = '<lexicon alphabet="ipa" xml:lang="en-US">{}</lexicon>'
LEXEME = '\n<lexeme role="{}"><grapheme>{}</grapheme><phoneme>{}</phoneme></lexeme>'


def imported(content, **options):
    return Utter("tree").correct_from("file", data=content.encode(), **options)


@pytest.mark.parametrize(
    "text",
    [
        "Aoife,EE-fuh\nNiamh,NEEV\n",
        "EE-fuh,Aoife\nNEEV,Niamh\n",
        "Name,Pronunciation\nAoife,EE-fuh\nNiamh,/niːv/\n",
        "Class 4\nPupil;Phone;How we say it\nAoife;555 0100;EE-fuh\nNiamh;555 0101;NEEV\n",
        "Surname,First name,Sounds like\nMurphy,Aoife,EE-fuh\nKelly,Niamh,NEEV\n",
        "Who,Said Thus\nAoife,EE-fuh\nNiamh,NEEV\n",
        "#,Name,Say as,Notes\n1,Aoife,EE-fuh,Irish\n2,Niamh,N IY1 V,\n",
        '{"Aoife": "EE-fuh", "Niamh": "NEEV"}',
        '// The cast\n{"names": {"Aoife": {"say": "EE-fuh"}, "Niamh": {"ipa": "niːv"}}}',
        '[{"word": "Aoife", "phones": ["IY1", "F", "AH0"]}, {"name": "Niamh", "alias": "NEEV"}]',
        '{"word": "Aoife", "sounds_like": "EE-fuh"}\n{"word": "Niamh", "phones": "N IY1 V"}',
        "#names\n\\bAoife\\b\tEE-fuh\t0\t1\nNiamh\tneev\t0\t2\n",
        "Aoife=EE-fuh\nNiamh=neev\n",
        "Name: Pronunciation\nAoife: EE-fuh\nNiamh: N IY1 V\n",
        "1. Aoife - EE-fuh\n2. Niamh – neev\n",
        "- Aoife (EE-fuh)\n- Niamh (neev)\n",
        "| Name | Say as |\n| :--- | --- |\n| Aoife | EE-fuh |\n| Niamh | neev |\n",
        "Name,Say as\nAoife,EE-fuh or AY-fuh\nNiamh,neev (rhymes with leave)\n",
        "Name;Pronunciation\nAoife;sounds like EE-fuh\nNiamh;NEEV (Irish)\n",
        "Name;Say as\nAoife;EE-fuh/AY-fuh\nNiamh;neev, as in believe\n",
        "Aoife i:f@ // a name\nNiamh neev $text\n",
    ],
)
def test_the_same_names_are_read_from_every_kind_of_file(text):
    found = imported(text)
    assert list(map(str, found)) == [AOIFE, NIAMH] and not found.report.left_out
    assert [each.written for each in Utter("tree").corrections()] == ["Aoife", "Niamh"]


@pytest.mark.parametrize(
    ("text", "stored", "lines"),
    [
        ("Name,Say as\nTom,\nAoife,EE-fuh\nAoife,AY-fuh\n", [AOIFE], [2, 4]),
        ("Name,Say as\nTom,n/a\nAoife,EE-fuh\nAnn,-\nJo,Same\n", [AOIFE], [2, 4, 5]),
        ("Name,Pronunciation\nTom,?\nAoife,EE-fuh\nAnn,as spelled\n", [AOIFE], [2, 4]),
        ("word,sounds_like\nn/a,N/A\nTom,N/A\n", ["n/a EH2 N EY1"], [3]),
        ("Class 4\nAoife: EE-fuh\nNiamh: neev\n", [AOIFE, NIAMH], [1]),
        ("word,sounds_like\n#metoo,me too\nword,sounds_like\nsql,sequel\n", [SQL], [2, 3]),
        ("word,phones\nthe,DH AH0\nbass,B AE1 S\ncat,K AE1 T\n", ["cat K AE1 T"], [2, 3]),
        ("mk(\\d+)\tmark \\1\t0\t1\ngr[ae]y\tgrey\t0\t1\n", ["gray G R EY1", "grey G R EY1"], [1]),
        ("$US=you ess\nmicro*=my crow\n", ["US (exact case) Y UW1 EH1 S"], [2]),
        ("xq $abbrev\nberlin $2\n?3 cant kant\n", ["xq EH2 K S K Y UW1"], [2, 3]),
        ('{"about": "Names",\n"names": {\n"sql": "sequel",\n"sql": "S Q L"}}', [SQL], [1, 4]),
        (
            PLS.format(
                LEXEME.format("x:VB", "read", "ɹiːd")
                + LEXEME.format("x:VBD", "read", "ɹɛd")
                + LEXEME.format("x:SENSE_1", "bass", "bæs")
                + LEXEME.format("", "F-", "fə")
            ),
            [],
            [2, 3, 4, 5],
        ),
    ],
)
def test_what_cannot_be_stored_is_left_out_by_line(text, stored, lines):
    found = imported(text)
    assert list(map(str, found)) == stored
    assert [row.line for row in found.report.left_out] == lines


def test_words_about_a_respelling_are_not_said():
    found = imported('Name,Say as\nNiamh,neev (Irish)\nxor,ex or\n"Li, Bo","LEE, BOH"\n')
    assert [each.sounds_like for each in found] == ["neev", "ex or", "LEE, BOH"]
    assert "line 2: it is said as 'neev', and '(Irish)' is ignored" in found.report.cautions[0]
    with pytest.raises(BadFileError, match="only a rhyme"):
        imported("Name,Say as\nNiamh,rhymes with leave\n")


def test_a_name_with_a_comma_is_not_cut_into_variants():
    (found,) = imported('Name,Pronunciation\n"Murphy, Aoife","MUR-fee, EE-fuh"\n')
    assert found.sounds_like == "MUR-fee EE-fuh"


def test_a_previewed_import_stores_what_it_showed():
    utter = Utter("tree")
    utter.correct("Caoimhe", sounds_like="KWEE-vuh")
    utter.correct("sql", sounds_like="sequel")
    text = "Name,Say as,Notes\nCaoimhe,KEE-vuh,\nNice,NEES,a city\nsql,sequel,\n"
    found = imported(text, dry_run=True, exact_names=True, text="A nice day in Nice.")
    assert found.report.summary == "rows read: 3; added: 1; replaced: 1; unchanged: 1; left out: 0"
    assert [move.word for move in found.plan.moved if move.times] == ["Nice"]
    assert len(utter.history()) == 2
    (nice,) = utter.apply(found.plan).added
    assert (nice.case, nice.sounds_like, nice.note) == ("exact", "NEES", "a city")


def test_an_ordinary_word_and_a_second_sheet_get_cautions():
    book = openpyxl.Workbook()
    for sheet in (book.active, book.create_sheet("Class B")):
        sheet.append(["Name", "Say as"])
        sheet.append(["Job", "JOHB"])
    book.save(data := io.BytesIO())
    sheets, ordinary = Utter("tree").correct_from("a.xlsx", data=data.getvalue()).report.cautions
    assert sheets.endswith("and not 'Class B'") and "line 2: 'job' is also an ordinary" in ordinary


def test_a_pronunciation_of_two_columns_together_is_refused():
    with pytest.raises(BadFileError, match="may be of 'First name' or 'Surname'"):
        imported("First name,Surname,Say as\nAoife,Murphy,EE-fuh MUR-fee\n")


def test_a_refusal_is_a_list_of_lines_without_flags():
    text = "word,sounds_like\nWorcester, MA,wooster mass\nneko,猫\nsql,sequel\n"
    with pytest.raises(BadFileError) as refusal:
        imported(text)
    assert [line[:12] for line in refusal.value.lines] == ["file, line 2", "file, line 3"]
    assert refusal.value.can_skip and not Utter("tree").corrections()
    assert [row.line for row in imported(text, skip_bad=True).report.left_out] == [2, 3]


@pytest.mark.parametrize(
    ("message", "kept"),
    [
        ("read as cp1252; if that is wrong, give --encoding", "read as cp1252"),
        ("head one `phones`, or name them all with --columns", "head one `phones`"),
        ("give it as what it sounds like (--like)", "give it as what it sounds like"),
    ],
)
def test_advice_about_flags_is_dropped(message, kept):
    assert without_advice(message) == kept


@pytest.mark.slow
def test_our_own_dictionary_fed_back_stores_nothing():
    entries = list(Utter("tree")._pronouncer().base.classified)[47_000:50_000]
    text = "".join(f"{entry.word.upper()}  {' '.join(entry.phones)}\n" for entry in entries)
    assert imported(text).report.unchanged == 3_000
