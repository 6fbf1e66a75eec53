"""Check a correction before it is planned, and word the cautions about it."""

from operator import attrgetter

from utter.core.errors import InputError
from utter.core.letter_names import is_spelt_out
from utter.core.records import Phones
from utter.core.stress import stress_of, with_stress
from utter.execution.corrections import ANY, ARPABET, EXACT, PIECES, Correction, key_of
from utter.execution.pronouncer import Pronouncer
from utter.reading.cache import matcher_for
from utter.reading.occurrences import Place, spans_of
from utter.reading.spoken_forms import is_ordinary
from utter.workspace.folder import Workspace
from utter.workspace.spellings import checked_context, checked_spelling


def checked_correction(
    workspace: Workspace,
    word: str,
    phones: Phones,
    pos: str | None = None,
    pin: bool | None = None,
    case: str | None = None,
    context: str | None = None,
    **details: str | None,
) -> Correction:
    """`Workspace.correction`, which here also checks that the word is in its context sentence.

    Without `case`, a name that is also an ordinary word gets its exact case in a lexicon, and
    wherever its sentence shows that the capital is its own.
    """
    pronouncer, typed = workspace.pronouncer(), checked_spelling(word)
    if case is None and not details.get("affix") and is_ordinary_name(pronouncer, typed):
        if sentence := checked_context(context):
            places = (Place(sentence, *span) for span in spans_of(typed, sentence))
            case = EXACT if any(place.spelling.startswith(typed) for place in places) else None
        elif workspace.lexicons:
            case = EXACT
    correction = workspace.correction(typed, phones, pos, pin, case, context, **details)
    if correction.context and not count_in_context(pronouncer, correction):
        how = " in that case" if correction.case == EXACT else ""
        raise InputError(f"{correction.word!r} is not in the sentence {correction.context!r}{how}")
    return correction


def affix_respelt(respelling: str, phones: Phones) -> Phones:
    """An affix takes the main stress of its word only if its respelling has capitals."""
    if respelling != respelling.lower():
        return phones
    return tuple(with_stress(each, "2") if stress_of(each) == "1" else each for each in phones)


def is_ordinary_name(pronouncer: Pronouncer, spelling: str) -> bool:
    """Whether a spelling has a capital, and is an ordinary word without it, as "Nice" is."""
    has_capital = spelling != spelling.lower()
    return pronouncer.english and has_capital and is_ordinary(key_of(spelling, ARPABET))


def narrowed_by(workspace: Workspace, new: Correction) -> list[Correction]:
    """The same correction for any case. If it stayed, the exact one would change nothing."""
    same = attrgetter("written", "phones", "pos", "context")
    stored = workspace.stored(new.word) if new.case == EXACT else []
    return [old for old in stored if old.case == ANY and same(old) == same(new)]


def cautions_about(pronouncer: Pronouncer, correction: Correction) -> list[str]:
    """What is likely to be other than the user meant."""
    cautions = [stress_warning(pronouncer, correction)]
    word, written = correction.word, correction.written
    if correction.is_general and is_ordinary_name(pronouncer, written):
        plain = key_of(word, ARPABET)
        cautions.append(
            f"{plain!r} is also an ordinary word, which the exact case would leave alone"
        )
    stem = written.removesuffix("'s")
    if stem != written and pronouncer.english and not pronouncer.knows(stem.lower()):
        cautions.append(f"this leaves {stem!r} as it was; correct that, and {written!r} follows")
    return [caution for caution in cautions if caution]


def stress_warning(pronouncer: Pronouncer, correction: Correction) -> str | None:
    """A warning if an English correction has no main stress or too many; else None."""
    word, phones = correction.word, correction.phones
    stresses = list(filter(None, map(stress_of, phones)))
    needs_none = correction.affix or pronouncer.lookup.is_function_word(word)
    if not stresses or not pronouncer.english or needs_none:
        return None
    majors = stresses.count("1")
    if not majors:
        return f"{word!r} has no main stress, and will sound flat; mark one vowel with 1"
    pieces = sum(piece.isalnum() for piece in PIECES.findall(word))
    if majors > max(pieces, 2) and not is_spelt_out(phones, "".join(filter(str.isalpha, word))):
        return f"{word!r} has {majors} main stresses; keep one as 1, and mark the others 2 or 0"
    return None


def count_in_context(pronouncer: Pronouncer, correction: Correction) -> int:
    """At how many places in its context sentence the correction applies."""
    return len(matcher_for(pronouncer).examples_of(correction))
