"""Words of running text whose origin is told: by their markup, or for all the unknown names."""

from collections.abc import Sequence

from utter.core.languages import origin_of_language
from utter.core.records import Answer
from utter.execution.pronouncer import Pronouncer
from utter.text.plain_forms import fold
from utter.text.tokens import Form, NormalisedSentence

_GUESSED = ("rules", "parts", "sel", "cel", "family")
_TOLD = ("correction", "pel", "affix", "override", "letter")  # no language overrules these


def with_origins(
    pronouncer: Pronouncer,
    text: str,
    normalised: NormalisedSentence,
    answers: list[Answer],
    languages: Sequence[str | None],
    origin: str | None,
) -> list[Answer]:
    """A sentence's answers, in which some words are said by the rules of an origin.

    Those are the words for which the markup gives `languages`, and then the names that no list has
    if there is an `origin`. The user's corrections stay.
    """
    answers = answers.copy()
    for at, (form, answer) in enumerate(zip(normalised.forms, answers, strict=True)):
        tag = languages[at] if languages else None
        own = origin_of_language(tag) if tag else None
        written = text[normalised.starts[at] : normalised.ends[at]]
        if own is None and not (origin and answer.source in _GUESSED and written[:1].isupper()):
            continue
        # A number or an abbreviation has been put into English words.
        if fold(written)[0].lower() != form.word or _is_told(pronouncer, form, answer):
            continue
        said = pronouncer.by_origin(written, own or origin or "")
        if said.phones and not said.skipped:
            answers[at] = said
    return answers


def _is_told(pronouncer: Pronouncer, form: Form, answer: Answer) -> bool:
    if answer.source == "stem":
        return bool(form.taught or pronouncer.lookup.regular_form(form.word, None))
    return answer.source in _TOLD
