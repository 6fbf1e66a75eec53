import codecs
import difflib

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from utter import Utter
from utter.core.errors import InputError
from utter.rules.model import Model
from utter.teaching import lexicon_table
from utter.teaching.lexicon_file import LexiconFile

TABLE = (
    "# Our cast\n"
    "Name;Say as;Chapter;Note\n"
    'Siobhán; shiv-AWN;1;"two\nlines"\n'
    "\n"
    "# The second part\n"
    "Caoimhe;KEE-vuh;7;the aunt\n"
    "Tadhg;;9;\n"
)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "names.csv"


def opened(path):
    return Utter("tree", lexicon=path)


def listed(path):
    return list(map(str, opened(path).corrections()))


def changed_lines(before, after):
    lines = difflib.ndiff(before.splitlines(), after.splitlines())
    return [line for line in lines if line[0] in "+-"]


@pytest.mark.parametrize(
    ("encoding", "mark", "end"),
    [
        ("utf-8", b"", "\n"),
        ("utf-8", codecs.BOM_UTF8, "\r\n"),
        ("utf-16-le", codecs.BOM_UTF16_LE, "\r\n"),
        ("cp1252", b"", "\r"),
    ],
)
def test_an_edit_changes_only_the_bytes_of_its_row(path, encoding, mark, end):
    def encoded(text):
        return mark + text.replace("\n", end).encode(encoding)

    path.write_bytes(encoded(TABLE))
    utter = opened(path)
    utter.correct("Caoimhe", sounds_like="KWEE-vuh")
    expected = TABLE.replace("KEE-vuh", "KWEE-vuh")
    assert path.read_bytes() == encoded(expected)
    utter.correct("Tadhg", sounds_like="TYG")
    utter.correct("Zoë", "Z OW1 IY0")
    utter.remove_correction("Siobhán")
    expected = expected.replace("Tadhg;;", "Tadhg;TYG;") + "Zoë;ZOH-ee;;\n"
    assert path.read_bytes() == encoded(expected.replace(" shiv-AWN", ""))
    for _ in range(4):
        utter.undo()
    assert path.read_bytes() == encoded(TABLE)


CLASS = "Name,Say as,Teacher,Notes,context\n"


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ("Tadhg,,Lee,ask him,\n", "Tadhg,TYG,Lee,ask him,\n"),
        ('Tadhg,TAD,Lee,"two\nlines",\n', 'Tadhg,TYG,Lee,"two\nlines",\n'),
        ("Tadhg,TAD,Lee,a,\nTadhg,TAD,Roy,b,\n", "Tadhg,TYG,Lee,a,\nTadhg,TYG,Roy,b,\n"),
        ("Tadhg,TAD,,,\nTadhg,TAYG,,,\n", "Tadhg,TYG,,,\n"),
        ("Tadhg,,Lee,,Hi Tadhg.\n", "Tadhg,,Lee,,Hi Tadhg.\nTadhg,TYG,,,\n"),
    ],
)
def test_a_correction_loses_none_of_the_users_own_cells(path, before, after):
    path.write_text(CLASS + before)
    opened(path).correct("Tadhg", sounds_like="TYG")
    assert path.read_text() == CLASS + after


@pytest.mark.parametrize("row", ["Tadhg,,Lee,ask him,\n", "Tadhg,TAD,Lee,,\n"])
def test_an_undo_after_an_edit_by_hand_keeps_the_users_own_cells(path, row):
    path.write_text(CLASS + row)
    utter = opened(path)
    utter.correct("Tadhg", sounds_like="TYG")
    utter.remove_correction("Tadhg")
    path.write_text(path.read_text() + "Aoife,EE-fuh\n")
    utter.undo()
    utter.undo()
    assert path.read_text() == CLASS + row + "Aoife,EE-fuh\n"


def test_a_removal_deletes_a_row_only_if_nothing_else_is_in_it(path):
    path.write_text(CLASS + "Tadhg,TYG,,,\nNice,NEES,Lee,,\n")
    utter = opened(path)
    utter.remove_correction("Tadhg")
    utter.correct("Nice", sounds_like="NEES", case="any")
    assert path.read_text().splitlines()[1:] == ["Nice,NEES,Lee,,,any"]


def test_a_name_whose_accents_hide_an_ordinary_word_gets_its_exact_case(path):
    opened(path).correct("Rosé", sounds_like="roh-ZAY")
    assert opened(path).predict("rose")[0].phonemes == ["R", "OW1", "Z"]


def test_a_column_is_added_only_when_a_row_needs_it(path):
    before = "word,sounds_like\nsql,sequel"
    path.write_text(before)
    opened(path).correct("Nice", sounds_like="NEES")
    assert path.read_text() == before + "\nNice,NEES\n"
    before = path.read_text()
    opened(path).correct("bass", "B AE1 S", context="Well, a bass.")
    assert changed_lines(before, path.read_text()) == [
        "- word,sounds_like",
        "+ word,sounds_like,context",
        '+ bass,BASS,"Well, a bass."',
    ]
    assert "Nice (exact case) N IY1 S" in listed(path)


def test_a_respelling_that_leans_on_another_correction_is_written_as_phones(path):
    utter = opened(path)
    utter.correct("zorb", "Z IY1 B")
    utter.correct("blick", sounds_like="zorb")
    assert path.read_text() == "word,sounds_like,phones\nzorb,,Z IY1 B\nblick,,Z IY1 B\n"


def test_a_respelling_wins_over_the_guess_on_a_proof_sheet(path):
    path.write_text(
        "word,count,phones,sounds_like,confidence,why\n"
        "Caoimhe,3,K AW1 M,KWEE-vuh,0.1,unknown\nread,2,R EH1 D,,0.5,homograph\n"
    )
    assert listed(path) == ["caoimhe K W IY1 V AH0"]
    assert list(map(str, Utter("tree").correct_from(path))) == ["caoimhe K W IY1 V AH0"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("word,phones\n<<<<<<< HEAD\na,EY1\n=======\na,AA1\n>>>>>>> b\n", "line 2: a merge conf"),
        ("word,phones\ncat,K AE1 T\ndog,D QQ G\n", "line 3: unknown phone 'QQ'[^-]*$"),
        (None, "cannot read the lexicon"),
    ],
)
def test_a_bad_lexicon_is_an_error_with_its_line(path, text, message):
    if text:
        path.write_text(text)
    with pytest.raises(InputError, match=message):
        opened(path).predict("cat")


def test_an_origin_and_an_affix_are_kept_in_columns_of_their_own(path):
    utter = opened(path)
    planned = [
        utter.correct("Wojciech", origin="polish"),
        utter.correct("ovna", sounds_like="OHV-nuh", ending=True),
    ]
    assert "\nWojciech,,,polish\n" in path.read_text()
    (copy := path.with_name("copy.csv")).write_bytes(path.read_bytes())
    for read in (opened(copy).corrections(), Utter("tree").correct_from(copy)):
        assert all(any(map(each.is_identical, read)) for each in planned)


def test_another_format_is_read_but_not_written(tmp_path):
    (path := tmp_path / "names.json").write_text('{"sql": "sequel"}')
    assert listed(path) == ["sql S IY1 K W AH0 L"]
    with pytest.raises(InputError, match="only a table in CSV or TSV"):
        opened(path).correct("cat", "K AA1 T")
    assert path.read_text() == '{"sql": "sequel"}'


def test_a_file_is_parsed_once_and_its_warnings_are_repeated(path, monkeypatch, caplog):
    path.write_text("word,sounds_like,note\nJorge,HOR-hay,uncle\nJorge,JORJ,\n")
    lexicon, base = LexiconFile(path), Model.load("tree")
    first = lexicon.corrections(base)
    assert lexicon.corrections(base) is first
    monkeypatch.setattr(lexicon_table, "read_lexicon", None)
    (cached,) = LexiconFile(path).corrections(base)["arpabet"]
    assert cached.is_identical(*first["arpabet"]) and cached.note == "uncle"
    assert caplog.text.count("line 3: 'Jorge' is skipped") == 2


WORDS = st.sampled_from(
    ["Nice", "nice", "Polish", "read", "the", "LED", "led", "La Jolla", "501(c)(3)", "Apollo(13)",
     "#metoo", "=sum", "a,b", "Zoë", "zoe", "word", "C++", "3-4", "O'Neil"]
)  # fmt: skip
SOUNDS = st.sampled_from(
    [{"phones": "R IY1 D"}, {"phones": "EH2 L IY2 D IY1"}, {"phones": "DH AH0"}, {"phones": "S"},
     {"sounds_like": "NEES"}, {"sounds_like": "engine x"}, {"sounds_like": "well, no"}]
)  # fmt: skip
SCOPES = st.sampled_from(
    [{}, {}, {"case": "any"}, {"case": "exact"}, {"pos": "verb"}, {"pin": True}]
)
SAVES = st.lists(st.tuples(WORDS, SOUNDS, SCOPES), min_size=1, max_size=5)
STARTS = st.sampled_from(
    ["", "Name,Pronunciation\nAoife,EE-fuh\n", "Aoife,EE-fuh\n", "word\tipa\ncat\tkɑt\n",
     "cat\tK AA1 T\n", "word\tphones\tpos\tlist\tphone_set\n", "# only a comment\n"]
)  # fmt: skip
quickly = settings(
    max_examples=15, deadline=None, derandomize=True, suppress_health_check=HealthCheck
)


@pytest.mark.slow
@quickly
@given(STARTS, SAVES)
def test_what_is_written_is_read_back_as_planned(tmp_path_factory, start, saves):
    folder = tmp_path_factory.mktemp("lexicon")
    (path := folder / "names.csv").write_text(start, encoding="utf-8")
    utter = Utter("tree", folder / "workspace", lexicon=path)
    for word, sound, scope in saves:
        plan = utter.preview(word, **sound, **scope)
        expected = {*utter.corrections()} - {*plan.removed, *plan.replaced} | {*plan.corrections}
        utter.apply(plan)
        (copy := folder / "copy.csv").write_bytes(path.read_bytes())  # which no edit has cached
        assert set(Utter("tree", folder / "none", lexicon=copy).corrections()) == expected


@pytest.mark.slow
@quickly
@given(SAVES)
def test_an_export_is_imported_exactly(tmp_path_factory, saves):
    one, other = (Utter("tree", tmp_path_factory.mktemp("workspace")) for _ in range(2))
    one.correct_from("notes.csv", data=b'word,sounds_like,note\nAoife,EE-fuh,"=""an"", aunt"\n')
    for word, sound, scope in saves:
        one.correct(word, **sound, **scope)
    other.correct_from("export.tsv", data=one.export_corrections().encode())
    assert [each.as_dict() for each in other.corrections()] == [
        each.as_dict() for each in one.corrections()
    ]


def test_an_edit_warns_of_the_files_encoding_once(cli, path):
    path.write_bytes(TABLE.encode("cp1252"))
    ended = cli("correct", "Tadhg", "--like", "TYG", "--model", "tree", "--lexicon", path)
    assert ended.err.count("read as cp1252") == 1


def test_a_name_with_two_accents_on_a_letter_is_read_without_a_warning():
    assert not Utter("tree").transcribe("Ad\u00e9b\u00e1y\u1ecd\u0300").warnings
