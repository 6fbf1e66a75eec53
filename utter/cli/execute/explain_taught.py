"""What `utter explain` shows of a word in a sentence, and of its spellings and senses."""

from collections.abc import Iterator

from utter.execution.corrections import EXACT
from utter.execution.pronouncer import Pronouncer
from utter.reading.occurrences import Occurrence
from utter.reading.transcriber import taught_of
from utter.text.prosody.reasons import explained
from utter.text.tokens import Mention

Field = tuple[str, str]


def sentence_fields(pronouncer: Pronouncer, occurrence: Occurrence) -> Iterator[Field]:
    """How one place of a sentence is said, and what decided."""
    sentence, token, (first, *others) = occurrence.sentence, occurrence.token, occurrence.words
    start, end = token.start, occurrence.words[-1].end - sentence.offset
    shown = f"{sentence.text[:start]}[{sentence.text[start:end]}]{sentence.text[end:]}"
    yield "in", " ".join(shown.split())
    taught = taught_of(pronouncer)
    rule = token.mention and taught.rule_for(token.mention)
    if rule:
        # The rule sees the words as they are before the parser narrows their classes.
        tokens = taught.unparsed(sentence.text)
        at = next(at for at, each in enumerate(tokens) if each.start >= start)
        verdict = rule.decide(tokens, at, sentence.text)
    if rule and verdict.chosen and token.taught:
        like = "it was taught in" if verdict.remembered else "it is like that sense's examples, as"
        why = f"{like} {verdict.chosen.context!r}"
    elif token.taught:
        why = "your correction covers it"
    elif first.source == "homograph":
        why = f"the shipped chooser takes it for this sense, a {first.pos}"
    elif first.source == "modern":
        why = "it is on the list of modern words"
    elif first.source == "parts":
        why = "it is taken for known words run together"
    elif others or first.word != sentence.text[start:end].lower():
        why = f"it is read as {' '.join(word.word for word in occurrence.words)!r}"
    else:
        why = "it is said as usual" + ", being like no example" * bool(rule)
    yield "there", f"{' '.join(occurrence.phones)}, since {why}"
    if not token.taught and pronouncer.plain.english:
        yield from (("choice", why) for why in taught.reasons(sentence.text, start, end))
    if pronouncer.plain.english and not others:
        chance, _, why = list(explained(sentence.tokens))[occurrence.first]
        stress = ("not prominent", "prominent", "the tonic")[token.stress]
        yield "stress", f"{stress} ({chance} for prominence): {why}"


def taught_fields(pronouncer: Pronouncer, typed: str) -> Iterator[Field]:
    """The word's corrections for one spelling, and the rule learned from its examples."""
    lists = pronouncer.lists
    key = lists.key(typed)
    for each in lists.under(key):
        if each.case == EXACT and not each.context:
            yield f"as {each.word}", f"{' '.join(each.phones)} (your correction of this spelling)"
    if rule := taught_of(pronouncer).rule_for(Mention(0, 0, key, typed)):
        for phones, when in rule.in_words():
            yield ("sense", f"{' '.join(phones)} {when}") if phones else ("otherwise", when)
