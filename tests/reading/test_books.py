import pickle

import pytest

from tests.fixtures.documents import docx, epub, pdf, xhtml, zipped
from utter import Utter, UtterError, open_book
from utter.text.documents import archives

NAV = xhtml(
    """<nav epub:type="landmarks"><ol><li><a href="b.xhtml">Start</a></li></ol></nav>
    <nav epub:type="toc"><ol><li><a href="z%20z.xhtml">Dawn</a></li>
    <li><a href="z%20z.xhtml#noon">Noon</a></li><li><a href="b.xhtml">Dusk</a></li></ol></nav>"""
)
NCX = """<!DOCTYPE ncx PUBLIC "-//NISO//DTD ncx 2005-1//EN" "ncx.dtd"><ncx><navMap>
<navPoint><navLabel><text>Dawn&nbsp;</text></navLabel><content src="z%20z.xhtml"/>
<navPoint><navLabel><text>Noon</text></navLabel><content src="Z%20Z.xhtml#noon"/></navPoint>
</navPoint><navPoint><navLabel><text>Dusk</text></navLabel><content src="b.xhtml"/></navPoint>
</navMap></ncx>"""
PAGES = {
    "z z.xhtml": '<h1>I</h1><p>We woke.</p><h1><a id="noon"/>II</h1><p>We ate.</p>',
    "c.xhtml": "<p>We ate more.</p>",
    "b.xhtml": "<h1>III</h1><p>We <em>can</em> go home.</p>",
}
LEXICON = """<lexicon alphabet="ipa" xml:lang="en">
<lexeme><grapheme>Sade</grapheme><phoneme>ʃɑˈdeɪ</phoneme></lexeme>
<lexeme><grapheme>St. John</grapheme><phoneme>ˈsɪndʒən</phoneme></lexeme>
<lexeme><grapheme>Ga.</grapheme><alias>Georgia</alias></lexeme></lexicon>"""


@pytest.fixture
def book():
    return open_book(epub(PAGES, {"nav.xhtml": NAV}), "mill.epub")


def said(utter, text, **options):
    return " ".join(word.word for word in utter.transcribe(text, **options).words)


def paragraphs(data, name=""):
    return open_book(data, name).text.strip().split("\n\n")


def page(body):
    return open_book(f"<html><body>{body}".encode())


@pytest.mark.parametrize("contents", [{"nav.xhtml": NAV}, {"toc.ncx": NCX}])
def test_chapters_follow_the_spine_and_the_table_of_contents(utter, contents):
    book = open_book(epub(PAGES, contents))
    assert [(chapter.title, said(utter, chapter)) for chapter in book.chapters] == [
        ("Dawn", "one we woke"),
        ("Noon", "two we ate we ate more"),
        ("Dusk", "three we can go home"),
    ]


def test_without_a_usable_table_of_contents_the_headings_make_the_chapters():
    book = open_book(epub(PAGES, {"toc.ncx": "<ncx><navMap>"}))
    assert [chapter.title for chapter in book.chapters] == ["I", "II", "III"]
    assert "bad XML" in book.warnings[0]


def test_a_book_has_its_title_author_and_cover():
    metadata = '<dc:creator opf:role="trl">B</dc:creator><meta name="cover" content="front.png"/>'
    book = open_book(epub(PAGES, {"front.png": b"\x89PNG"}, metadata))
    assert (book.title, book.author, book.cover) == ("The Mill", "A. Writer", b"\x89PNG")


def test_offsets_count_in_the_plain_text(utter, book):
    for text in (book, pickle.loads(pickle.dumps(book.chapters[2]))):
        result = utter.transcribe(text)
        assert result.text == text.text
        assert [text.text[w.start : w.end] for w in result.words][-5:-2] == ["III", "We", "can"]


def test_emphasis_is_heard(utter, book):
    words = utter.speak(book.chapters[2]).words
    assert [word.word for word in words] == ["three", "we", "can", "go", "home"]
    tonics = [word.word for word in utter.transcribe(book.chapters[2]).words if word.stress == 2]
    assert tonics == ["three", "can"]


@pytest.mark.parametrize(
    ("choices", "numbers"),
    [([2], [2]), (["3, 1"], [1, 3]), (["2-"], [2, 3]), (["-2", "dusk"], [1, 2, 3])],
)
def test_chapters_are_chosen_by_number_or_title(book, choices, numbers):
    assert [chapter.number for chapter in book.select(*choices).chapters] == numbers


@pytest.mark.parametrize(
    ("choice", "message"), [(4, "last is 3"), ("3-1", "backwards"), ("Daw", "title"), ("", "title")]
)
def test_a_chapter_that_is_not_there_is_refused(book, choice, message):
    with pytest.raises(UtterError, match=message):
        book.select(choice)


def test_the_books_own_pronunciations_hold_until_the_user_corrects_them(tmp_path):
    body = """<p>Sade met St. John in Ga. at Sade’s, by the
    <span ssml:alphabet="x-sampa" ssml:ph='"beIs'>bass</span>.</p>"""
    book = open_book(epub({"a.xhtml": body}, {"en.pls": LEXICON}))
    utter = Utter("tree", tmp_path)

    def phones():
        return {word.word: " ".join(word.phonemes) for word in utter.transcribe(book).words}

    assert phones()["sade"] == "SH AA0 D EY1" and phones()["sade's"] == "SH AA0 D EY1 Z"
    assert phones()["st. john"] == "S IH1 N JH AH0 N" and phones()["bass"] == "B EY1 S"
    assert "georgia" in phones()
    written = " ".join(sentence.written for sentence in utter.sentences(book)).strip()
    assert written == "Sade met St. John in Ga. at Sade’s, by the bass."
    utter.correct("Sade", "S AA1 D")
    assert phones()["sade"] == "S AA1 D" and phones()["sade's"] == "S AA1 D Z"


def test_a_books_ipa_may_have_y_for_j(utter):
    (word,) = utter.transcribe(page('<b ssml:ph="ˈkyubɛb">cubeb</b>')).words
    assert word.phonemes[:3] == ["K", "Y", "UW1"]


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        ("<style>p {}</style><script>if (a<b) x()</script><nav>Home</nav>Go<!-- no -->.", "Go."),
        (
            'He left.<a epub:type="noteref" href="n.xhtml#a">1</a> So<sup>2</sup> be',
            "He left. So be",
        ),
        ('Then<sup><a href="#n">3</a></sup> he<a href="#n">[4]</a> left', "Then he left"),
        ('com<span role="doc-pagebreak">7</span>mit<span class="pagenum">[8]</span>', "commit"),
        ('Sing<span class="linenum">10</span> <p hidden>no</p>', "Sing"),
        ('<p><span class="dropcap">T</span> he end', "The end"),
        ('<p><span class="dropcap">A</span> man', "A man"),
        ('<img alt="W" src="w.png"/><p>hen</p>', "When"),
        ("com&shy;\nmit&shy;tee Caf&eacute;", "committee Café"),
        ("10<sup>-5</sup> m<sup>2</sup> H<sub>2</sub>O 1<sup>st</sup>", "10⁻⁵ m² H₂O 1st"),
        ("<ol start=3><li><p>a<li>b</ol><ul><li>c</ul>", "3. a\n\n4. b\n\nc"),
        ("<table><tr><td>a<td>b<tr><td>c<td>d</table>", "a | b\n\nc | d"),
        ("<p>a<hr><p>b<br>c", "a\n\n* * *\n\nb\nc"),
        ("<ul>" + '<li><a href="#a">One</a>' * 3 + "</ul>Text", "Text"),
        (
            "<style>.x {display: none} @media print {.y {display: none}}</style>"
            "<p class=x>a<p class=y>b",
            "b",
        ),
        ("<title>Tea</title><p>Hot", "Tea\n\nHot"),
        ("<title>Tea</title><h1>Tea</h1><p>Hot", "Tea\n\nHot"),
        ("<p>" + "<font>a<p>" * 500, "\n\n".join("a" * 500)),
    ],
    ids=lambda text: text[:20],
)
def test_only_the_text_of_a_page_is_kept(body, expected):
    assert page(body).text.strip() == expected


def test_the_text_of_a_page_is_not_markdown(utter):
    assert said(utter, page("<p>Type &lt;b&gt; or [a](b).")) == said(
        utter, "Type <b> or [a](b).", markup="none"
    )


def test_code_on_a_page_is_announced(utter):
    book = page("<p>Run:<pre><code>make. Then\nstop</code></pre><p>Done")
    assert said(utter, book) == "run code block done"
    assert said(utter, book, read_code=True) == "run make then stop done"


def test_a_language_reaches_its_words(utter):
    book = page('<div lang="en">Hi <i lang="pl">Wojciech</i> there</div>')
    assert next(utter.sentences(book)).languages == ["en", "pl", "en"]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_a_page_is_read_in_any_encoding(encoding):
    source = '<!DOCTYPE html><meta charset="iso-8859-1"><p>Café “noir”'
    assert paragraphs(source.encode(encoding)) == ["Café “noir”"]


def run(text, settings=""):
    return f"<w:r><w:rPr>{settings}</w:rPr><w:t>{text}</w:t></w:r>"


def paragraph(runs, style="", settings=""):
    return f'<w:p><w:pPr><w:pStyle w:val="{style}"/>{settings}</w:pPr>{runs}</w:p>'


def test_a_word_document(utter):
    styles = """<w:style w:styleId="Kop1"><w:name w:val="heading 1"/>
    <w:pPr><w:numPr><w:numId w:val="1"/></w:numPr></w:pPr></w:style>"""
    numbering = """<w:abstractNum w:abstractNumId="0"><w:lvl><w:lvlText w:val="Chapter %1"/></w:lvl>
    </w:abstractNum><w:num w:numId="1"><w:abstractNumId w:val="0"/></w:num>"""
    raised = '<w:vertAlign w:val="superscript"/>'
    body = [
        paragraph(run("Dawn 1"), "TOC1"),
        paragraph(run("Dawn"), "Kop1"),
        paragraph(run("W"), settings='<w:framePr w:dropCap="drop"/>'),
        paragraph(run("e ") + run("c", "<w:i/>") + run("an", "<w:i/>") + run(" go home.")),
        paragraph(run("Dusk"), "Kop1"),
        paragraph(
            f"<w:del>{run('Not ')}</w:del><w:ins>{run('Take 10')}</w:ins>{run('3', raised)}"
            + run("x", "<w:vanish/>")
            + "<w:r><w:footnoteReference/><w:instrText>PAGE</w:instrText></w:r>"
        ),
        f"<w:tbl><w:tr>{f'<w:tc>{paragraph(run(7))}</w:tc>' * 2}</w:tr></w:tbl>",
    ]
    book = open_book(docx("".join(body), styles=styles, numbering=numbering), "a.docx")
    assert [chapter.text.strip() for chapter in book.chapters] == [
        "Chapter 1 Dawn\n\nWe can go home.",
        "Chapter 2 Dusk\n\nTake 10³\n\n7 | 7",
    ]
    assert [w.word for w in utter.transcribe(book.chapters[0]).words if w.stress == 2][-1] == "can"
    assert book.warnings == ("a.docx: notes that are not read: 1",)


def printed(number, *lines, top=700):
    body = [(72, top - 14 * at, 12, line) for at, line in enumerate(lines)]
    return [(72, 750, 10, f"THE MILL {number + 10}"), *body, (300, 40, 10, f"- {number} -")]


@pytest.fixture
def pdfium():
    pytest.importorskip("pypdfium2")


def test_a_pdf_loses_its_running_heads_and_mends_its_broken_words(utter, pdfium):
    first = printed(
        1, "It was late when the whole commit-", "tee met in the old and well-", top=660
    )
    first.insert(1, (72, 700, 20, "Dawn"))
    second = printed(2, "known mill by the side of the river.", "We *can* go home.")
    third = printed(3, "They all went home to their beds.", top=660)
    third.insert(1, (72, 700, 20, "Dusk"))
    book = open_book(pdf([first, second, third]))
    assert [" ".join(chapter.text.split()) for chapter in book.chapters] == [
        "Dawn It was late when the whole committee met in the old and well-known mill by the side "
        "of the river. We can go home.",
        "Dusk They all went home to their beds.",
    ]
    assert [w.word for w in utter.transcribe(book.chapters[0]).words if w.stress == 2][-1] == "can"
    marked = open_book(pdf([first, second, third], [("One", 0), ("Two", 2)]))
    assert [chapter.title for chapter in marked.chapters] == ["One", "Two"]
    assert marked.text == book.text


@pytest.mark.parametrize(
    ("lines", "expected"),
    [
        (
            [
                (96, 700, 12, "he night was"),
                (96, 686, 12, "cold and"),
                (72, 672, 12, "still."),
                (72, 686, 36, "T"),
            ],
            ["The night was cold and still."],
        ),
        (
            [(72, 686, 36, "T"), (96, 700, 12, "he night was"), (96, 686, 12, "cold.")],
            ["The night was cold."],
        ),
        (
            [(72, 700 - 14 * n, 12, f"{n + 5} line {'abc'[n]}") for n in range(3)],
            ["line a line b line c"],
        ),
        (
            [(72, 700, 12, "We sat there."), (90, 686, 12, "Then we left"), (72, 672, 12, "it.")],
            ["We sat there.", "Then we left it."],
        ),
        (
            "BT 72 700 Td /F0 12 Tf (He left.) Tj /F0 7 Tf 4 Ts (12) Tj "
            "/F0 12 Tf 0 Ts ( It held 10) Tj /F0 7 Tf 4 Ts (5) Tj "
            "/F0 12 Tf 0 Ts ( cells.) Tj ET",
            ["He left. It held 10⁵ cells."],
        ),
    ],
    ids=["late drop capital", "drop capital", "line numbers", "indent", "superscripts"],
)
def test_the_layout_of_a_printed_page(pdfium, lines, expected):
    assert paragraphs(pdf([lines])) == expected


def test_a_pdf_that_cannot_be_read_says_why(pdfium):
    lock = f"/Encrypt<</Filter/Standard/V 1/R 2/P -4/O({'a' * 32})/U({'b' * 32})>>/ID[(a)(a)]"
    for data, message in [
        (pdf(["0 0 9 9 re f"]), "no text layer.*scanned"),
        (pdf([printed(1, "Hi")], trailer=lock), "locked with a password"),
        (b"%PDF-1.4 and no more", "damaged PDF"),
    ]:
        with pytest.raises(UtterError, match=message):
            open_book(data)
    assert "scanned: 2" in open_book(pdf([printed(1, "Hi"), "0 0 9 9 re f"])).warnings[0]


@pytest.mark.parametrize(
    "source",
    [
        "1\r\n00:00:01,000 --> 00:00:02,000\r\n{\\an8}- It is <i>only</i>\r\n\r\n"
        "2\r\n00:00:02,000 --> 00:00:03,000 X1:4\r\n42\r\n\r\n"
        "3\r\n00:00:09,000 --> 00:00:10,000\r\nA & B",
        "WEBVTT - x\n\nSTYLE\n::cue {}\n\nintro\n00:01.000 --> 00:02.000 line:0\n"
        "<v Al>It is <c.x>only</c>"
        "\n\nNOTE no\n\n00:02.000 --> 00:03.000\n42\n\nlast\n00:09.000 --> 00:10.000\nA &amp; B\n",
    ],
    ids=["srt", "vtt"],
)
def test_subtitles_give_their_captions_alone(source):
    assert paragraphs(source.encode()) == ["It is only\n42", "A & B"]


@pytest.mark.parametrize(
    ("name", "text", "titles"),
    [
        (
            "a.txt",
            "By me\n\nCHAPTER I.\nDawn\n\nGo.\n\nChapter 2 is long.\n\nChapter Two\n\nEnd",
            ["By me", "CHAPTER I. Dawn", "Chapter Two"],
        ),
        (
            "a.md",
            "# Mill\n## *Dawn*\n```\n## no\n```\n### Early\nDusk\n----\nEnd",
            ["Mill", "Dawn", "Dusk"],
        ),
    ],
    ids=["text", "markdown"],
)
def test_plain_text_and_markdown_have_chapters_too(name, text, titles):
    book = open_book(text.encode(), name)
    assert [chapter.title for chapter in book.chapters] == titles
    assert book.text == text


def encrypted(path):
    xml = f'<encryption><EncryptedData><CipherReference URI="{path}"/></EncryptedData></encryption>'
    return epub(PAGES, outside={"META-INF/encryption.xml": xml})


ENTITY = '<!DOCTYPE x [<!ENTITY e SYSTEM "secret.txt">]>'


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (encrypted("OEBPS/b.xhtml"), "locked.*DRM"),
        (epub(PAGES)[:-40], "damaged or incomplete"),
        (epub({"a.xhtml": "<img src='page.png'/>"}), "no text"),
        (epub({"a.xhtml": "<div>" * 300}), "nested over 200 deep"),
        (epub({"a.xhtml": "Text <!-- and more"}), "never closed"),
        (epub(PAGES, {"b.xhtml": ENTITY + "<html>&e;</html>"}), "entities"),
        (zipped({"word/document.xml": ENTITY + "<x>&e;</x>"}), "entities"),
        (docx("<w:sdt>" * 300), "nested over 200 deep"),
        (zipped({"a.txt": "Hi"}), "not an EPUB or a DOCX"),
        (b"\xd0\xcf\x11\xe0", "password"),
        (b"\0" * 60 + b"BOOKMOBI", "Kindle"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_book_that_cannot_be_read_says_why(data, message):
    with pytest.raises(UtterError, match=f"^x.bin.*{message}"):
        open_book(data, "x.bin")


def test_an_obfuscated_font_is_no_lock():
    assert len(open_book(encrypted("OEBPS/font.otf")).chapters) == 3


@pytest.mark.parametrize("limit", ["MAX_FILES", "MAX_FILE_BYTES", "MAX_BYTES", "MAX_ELEMENTS"])
def test_an_archive_past_a_limit_is_refused(monkeypatch, limit):
    monkeypatch.setattr(archives, limit, 4)
    with pytest.raises(UtterError, match="over"):
        open_book(epub(PAGES))


def test_no_file_outside_the_archive_is_read(tmp_path):
    secret = tmp_path / "secret.xhtml"
    secret.write_text("<p>Secret</p>")
    book = open_book(epub({"a.xhtml": f'<iframe src="{secret}"/>Hi', str(secret): "No"}))
    assert book.text == "Hi\n" and "lacks" in book.warnings[0]


def test_commands_list_and_choose_chapters(cli, tmp_path):
    path, data = tmp_path / "mill.epub", epub(PAGES, {"nav.xhtml": NAV})
    path.write_bytes(data)
    listed = cli("transcribe", "-f", path, "--list-chapters").out
    assert listed == "1\t3 words\tDawn\n2\t6 words\tNoon\n3\t5 words\tDusk\n"
    options = "--model", "tree", "--chapter", "dawn"
    expected = "W AH1 N\nW IY1 | W OW1 K\n"
    assert cli("transcribe", "-f", path, *options).out == expected
    assert cli("transcribe", "-f", path, "--lines", *options).out == expected
    assert cli("transcribe", "--model", "tree", stdin=data).out.startswith(expected)
    assert "--list-chapters" in cli("transcribe", "-f", path, "--chapter", "9").err


def test_a_files_suffix_gives_its_markup_unless_the_user_does(cli, tmp_path):
    (tmp_path / "a.md").write_text("Build it:\n\n    make\n")
    (tmp_path / "a.html").write_text("<script>make</script>Hi")
    for name in ("a.md", "a.html"):
        command = "transcribe", "-f", tmp_path / name, "--model", "tree"
        assert "M EY1 K" not in cli(*command).out
        assert "M EY1 K" in cli(*command, "--markup", "none").out


def test_a_running_head_in_large_type_is_left_out_but_a_numbered_title_is_not(pdfium):
    def sheet(number, word):
        body = [(72, 640, 10, f"We saw the {word} go by.")]
        margins = [(72, 750, 14, "THE MILL"), (300, 40, 14, str(number))]
        body += [(72, 628, 10, f"And then the {word} was gone from the yard for good.")]
        return [*margins, (72, 690, 20, f"Sonnet {number}"), *body]

    words = ["cat", "dog", "hen"]
    book = open_book(pdf([sheet(number, word) for number, word in enumerate(words, 1)]))
    assert [" ".join(chapter.text.split()) for chapter in book.chapters] == [
        f"Sonnet {at} We saw the {word} go by. And then the {word} was gone from the yard for good."
        for at, word in enumerate(words, 1)
    ]


def test_a_programs_placeholder_is_no_title_or_author(pdfium):
    info = "/Info<</Title(Microsoft Word - draft.doc)/Author(\\(anonymous\\))>>"
    book = open_book(pdf([printed(1, "Hi")], trailer=info), "mill.pdf")
    assert (book.title, book.author) == ("mill", "")


def test_an_html_quotation_has_its_marks_once():
    book = page("<p>He said, <q>Go.</q> She said, “<q>No.</q>” <q>“Why?”</q>")
    assert book.text.strip() == "He said, “Go.” She said, “No.” “Why?”"


def test_a_content_control_in_a_table_is_read_and_an_embedded_document_is_named():
    def text(word):
        return f"<w:p><w:r><w:t>{word}</w:t></w:r></w:p>"

    def control(content):
        return f"<w:sdt><w:sdtContent>{content}</w:sdtContent></w:sdt>"

    row = f"<w:tc>{text('a')}{control(text('b'))}</w:tc><w:tc>{text('c')}</w:tc>"
    row += control(f"<w:tc>{text('d')}</w:tc>")
    book = open_book(docx(f"<w:tbl><w:tr>{row}</w:tr></w:tbl><w:altChunk/>"))
    assert book.text.strip() == "a b | c | d"
    assert "embedded document is not read" in book.warnings[0]


@pytest.mark.parametrize("sentences", [1, 40])
def test_a_file_of_contents_is_read_if_it_also_holds_prose(sentences):
    prose = "The mill stood still. " * sentences
    pages = {"nav.xhtml": f'<nav><a href="b.xhtml">Dusk</a></nav><p>{prose}</p>'}
    book = open_book(epub(pages | {"b.xhtml": "<p>We ate.</p>"}))
    assert " ".join(book.text.split()) == prose * (sentences > 1) + "We ate."


@pytest.mark.parametrize(
    ("titles", "gap", "sentences", "is_found"),
    [
        (["Chapter 1", "Chapter 2"], "\n", 1, True),
        (["1", "2", "3"], "\r\n\r\n", 200, True),
        (["ONE", "TWO"], "\n\n", 200, True),
        (["1. The Mill", "2. The Road"], "\n", 200, True),
        (["1", "2", "3"], "\n\n", 100, False),  # pages
        (["7", "1984"], "\n\n", 200, False),
    ],
)
def test_plain_text_has_chapters_at_lines_that_name_or_count_them(titles, gap, sentences, is_found):
    body = " ".join(["The mill stood still."] * sentences)
    text = "".join(f"{title}{gap}{body}{gap}" for title in titles)
    book = open_book(text.encode(), "a.txt")
    found = [chapter.title for chapter in book.chapters]
    assert (found == titles) if is_found else (len(found) == 1)
    assert book.text == text


@pytest.mark.parametrize("gap", ["\n", "\n\n"])
def test_a_chapter_of_many_hours_is_cut_where_an_edit_changes_one_piece(gap):
    lines = [f"On day {day} the mill stood still, and nobody came to it." for day in range(3500)]
    lines[1000], lines[2000] = "```", "```"
    text = gap.join(lines)
    pieces = [chapter.text for chapter in open_book(text.encode(), "a.md").chapters]
    assert "".join(pieces) == text and len(pieces) > 3
    assert all(piece.startswith("On day") and piece.count("```") in (0, 2) for piece in pieces)
    edited = open_book(text.replace("day 9 ", "the long ninth day ").encode(), "a.md")
    assert [chapter.text for chapter in edited.chapters[1:]] == pieces[1:]
    assert edited.chapters[1].title.endswith(" (2)")


@pytest.mark.parametrize("end", ["\n", "\r\n"])
def test_a_heading_with_no_blank_line_after_it_is_a_sentence_of_its_own(utter, end):
    text = end.join(["Chapter 1", "It was late.", "Chapter 2", "The 雪 fell.", ""])
    read = utter.transcribe(open_book(text.encode(), "a.txt"))
    ends = [text[word.start : word.end] for word in read.words if word.pause == 3]
    assert ends == ["1", "late", "2", "fell"]
    assert "line 4" in read.warnings[0]
