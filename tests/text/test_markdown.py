import subprocess
import sys

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from utter import UtterError
from utter.reading.transcriber import analyse

REPLY = """## Quick start

Here is **what you need**. See [the guide](https://example.com/a_b?x=1) first:

1. Install `numpy`
2. Run it

```python
print("hi. there")
```

| Name | Age |
| ---- | --: |
| Ann  | 30  |

- [x] Done it
> Be *very* careful.
"""


def sentences(utter, text, **options):
    words = utter.transcribe(text, **options).words
    return "".join(w.word + ("", " ", ", ", ". ")[w.pause or 1] for w in words).strip()


@pytest.mark.parametrize("markup", ["auto", "markdown"])
@pytest.mark.parametrize("newline", ["\n", "\r\n"])
def test_a_chat_reply_is_read_as_phrases(utter, markup, newline):
    assert sentences(utter, REPLY.replace("\n", newline), markup=markup) == (
        "quick start. here is what you need. see the guide first. one, install numpy. two, run it. "
        "code block. name, age. ann, thirty. done, done it. be very careful."
    )


def test_offsets_point_into_the_source(utter):
    result = utter.transcribe(REPLY)
    written = {w.word: REPLY[w.start : w.end] for w in result.words}
    assert [written[w] for w in ("need", "guide", "thirty", "very")] == [
        "need",
        "guide",
        "30",
        "very",
    ]
    assert [warning.split(":")[0] for warning in result.warnings] == ["line 3", "line 8"]


def test_code_is_read_when_asked_for(utter, cli):
    assert "code block. print" in sentences(utter, REPLY, read_code=True)
    assert "P R IH1 N T" in cli("transcribe", REPLY, "--read-code", "--model", "tree").out
    assert "P R IH1 N T" in cli("transcribe", REPLY, "--markup", "none", "--model", "tree").out


def test_emphasis_takes_the_tonic(utter):
    def tonic(text):
        return [(w.word, w.phonemes) for w in utter.transcribe(text).words if w.stress == 2]

    assert tonic("We can go home.")[0][0] == "home"
    assert tonic("We *can* go home.") == [("can", ["K", "AE1", "N"])]


@pytest.mark.parametrize(
    "text",
    ["Use my_file_name or _ here.", "It is 2 * 3 * 4.", "Free* and 2*3*4.", "If x<y and z>3."],
)
def test_a_stray_mark_is_not_markup(utter, text):
    assert utter.transcribe(text) == utter.transcribe(text, markup="none")


@pytest.mark.parametrize(
    "target", ["es", "FAQ", "Team", "2019", "v3", "DE", "a" * 3000, "über-uns"]
)
def test_no_link_is_taken_for_phones(spoken, target):
    assert spoken(f"See [this](/{target}/) now.") == "see this now"


@pytest.mark.parametrize("size", [1, 3, 17])
def test_pieces_are_read_as_the_whole_is(utter, size):
    pieces = [REPLY[at : at + size] for at in range(0, len(REPLY), size)]
    read = list(analyse(pieces, utter._pronouncer()))
    assert [word for each in read for word in each.words] == utter.transcribe(REPLY).words
    assert "".join(each.text for each in read) == REPLY


def test_a_sentence_is_spoken_before_its_paragraph_ends(utter):
    def pieces():
        yield "It is **bold**. And then "
        raise AssertionError("read too far")

    assert next(analyse(pieces(), utter._pronouncer())).words[-1].word == "bold"


def test_an_unknown_markup_is_refused(utter):
    with pytest.raises(UtterError, match="markdown"):
        utter.transcribe("Hi", markup="markdwn")


@pytest.mark.slow
def test_plain_prose_loads_no_parser_and_no_heavy_library(tmp_path):
    program = (
        "import sys, utter; utter.Utter('tree', sys.argv[1]).transcribe('In 1990 we ran 5m.');"
        "print({'markdown_it', 'numba', 'pandas', 'sklearn'} & set(sys.modules))"
    )
    command = [sys.executable, "-c", program, tmp_path]
    assert subprocess.run(command, capture_output=True, text=True).stdout == "set()\n"


MARKS = [
    *"*_`[]()<>#|-\\$^{}:=+/!~&;.'\"x5a",
    " ",
    " ",
    "\n",
    "\n\n",
    "```",
    "](",
    "    ",
    "\r",
    "\t",
]
WORDS = [
    "<b>",
    "</b>",
    "<!--",
    "<sup>",
    "</sup>",
    "</emphasis>",
    "-->",
    "1. ",
    "- ",
    "\\frac",
    "Ctrl+",
    "<3",
    "3:00",
    "5m",
    "é",
    "the",
]


@pytest.mark.slow
@settings(max_examples=600)
@given(
    st.lists(st.sampled_from(MARKS + WORDS), max_size=16).map("".join),
    st.sampled_from(["auto", "none", "markdown"]),
)
def test_no_letter_or_digit_is_lost_without_a_warning(utter, text, markup):
    try:
        result = utter.transcribe(text, markup=markup)
    except UtterError:
        assert "](/" in text
        return
    spans = [(word.start, word.end) for word in result.words]
    assert all(0 <= start < end <= len(text) for start, end in spans)
    for warning in result.warnings:
        start, end = warning.rpartition("(characters ")[2].partition(")")[0].split("-")
        spans.append((int(start), int(end)))
    covered = {at for start, end in spans for at in range(start, end)}
    assert "](/" in text or all(at in covered for at, c in enumerate(text) if c.isalnum())


@pytest.mark.parametrize("markup", ["auto", "markdown"])
@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("1. ```\n   make\n   ```\n2. Run it\n\nDone.", "one, code block. two, run it. done."),
        ("- Go\n  ```\n  make\nDone.", "go. code block. done."),
        ("Steps:\n1. Mix\n1. Bake\n1. Eat", "steps. one, mix. two, bake. three, eat."),
        ("> " * 20 + "cat dog", "cat dog."),
        ("> " * 300 + "cat dog", "cat dog."),
        ("- " * 60 + "cat\n\ndog", "cat. dog."),
    ],
    ids=["fence in an item", "unclosed fence", "numbers", "quote", "deep quote", "deep list"],
)
def test_blocks_are_as_the_parser_has_them(utter, markup, text, expected):
    assert sentences(utter, text, markup=markup) == expected


def test_numbers_that_may_be_meant_are_kept_unless_the_text_is_known_to_be_markdown(utter):
    text = "3. Ready\n2. Set\n1. Go"
    assert sentences(utter, text) == "three, ready. two, set. one, go."
    assert sentences(utter, text, markup="markdown") == "three, ready. four, set. five, go."


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("It held 10<sup>5</sup> cells.", "it held ten to the fifth cells"),
        ("Then 3<sup>2</sup> is nine.", "then three squared is nine"),
        ("It costs $12<sup>3</sup> here.", "it costs twelve dollars here"),
        ("It costs $12<sup>99</sup> here.", "it costs twelve dollars and ninety nine cents here"),
        ("Take 2<sup>n-1</sup> steps.", "take two to the power of n minus one steps"),
        ("The monks<sup>2</sup> left.", "the monks left"),
        ("The monks<sup>[2](#n)</sup> left.", "the monks left"),
        ("On the 1<sup>st</sup> day.", "on the first day"),
        ("Add x<sub>n</sub> to H<sub>2</sub>O.", "add x sub n to h two o"),
        ("Use `a/b` or `x*y` or `List<T>`.", "use a slash b or x star y or list t"),
        ("Use `--name=/home`.", "use dash dash name equals slash home"),
        ("If `x >= 5` stop.", "if x greater than or equal to five stop"),
    ],
)
def test_scripts_and_code_keep_their_meaning(spoken, text, expected):
    assert spoken(text) == expected


def test_markdown_tells_what_a_sentence_ends(utter):
    text = "Hi.\n# Title\nOne. Two.\n## Part\n> Three.\n>\n> Four.\n\n---\n\nEnd\n===\nSo."
    ends = [sentence.ends for sentence in list(utter.sentences(text)) if sentence.words]
    assert " ".join(ends) == (
        "chapter heading sentence paragraph heading paragraph chapter heading sentence"
    )
