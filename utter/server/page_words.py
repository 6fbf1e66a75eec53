"""The teaching page's routes for one word: how it could be said, and what an answer would do.

A word is named by its place in a text, or else it is that of a stored correction.
"""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from starlette.routing import Route

from utter.core.errors import InputError
from utter.core.records import Phones
from utter.server.bodies import JsonBody
from utter.server.limits import MAX_PAGE_TEXT
from utter.server.page_calls import (
    Json,
    ShownPlans,
    edits_as_json,
    json_routes,
    moves_as_json,
    named_correction,
    sound_as_json,
)
from utter.server.speaking import SpeechService

if TYPE_CHECKING:
    from utter.execution.names import OriginChoice
    from utter.teaching import Lesson, Question

_GUESSES = 4  # that are offered beside a stored correction
_MOST_CHOICES = 5
_LEAST_CHANCE = 0.005  # a less likely guess of the rules is only noise
_MOST_SHOWN = 100  # edits and moved words of one answer


class WordRoutes:
    def __init__(self, service: SpeechService, plans: ShownPlans) -> None:
        self._service, self._utter, self._plans = service, service.utter, plans

    def routes(self) -> list[Route]:
        return json_routes(self._service, self.ask, self.preview)

    def ask(self, fields: JsonBody) -> Json:
        if fields.get("text", str) is None:
            return self._ask_about_correction(fields)
        lesson, question = self._lesson(fields)
        alternatives = [
            phones
            for phones, chance in question.alternatives
            if phones == question.phones or chance is None or chance >= _LEAST_CHANCE
        ]
        return {
            "word": question.word,
            "context": question.context,
            "scope": question.scope,
            "said": sound_as_json(self._utter, question.phones),
            "choices": self._choices(alternatives, question.origins),
            "why": lesson.reasons(),
        }

    def preview(self, fields: JsonBody) -> Json:
        """The plan for an answer. `within` is the text whose moves are listed, if not `text`."""
        within = "within" if (fields.get("within", str) or "").strip() else "text"
        has_text = fields.get(within, str) is not None
        text = fields.text(within, MAX_PAGE_TEXT) if has_text else None
        options: dict[str, Any] = {"keep": fields.texts("keep"), "text": text}
        scope = None
        if fields.get("text", str) is None:
            old = named_correction(self._utter, fields)
            options |= {"pos": old.pos, "case": old.case, "context": old.context}
            options |= {old.affix: True} if old.affix else {}
            plan = self._utter.preview(old.written, **self._sound(fields, old.word), **options)
        else:
            lesson, question = self._lesson(fields)
            scope = question.scope
            plan = lesson.preview(**self._sound(fields, question.word), **options)
        main = plan.corrections[-1]
        return {
            "plan": self._plans.add(plan),
            "word": main.written,
            "said": sound_as_json(self._utter, main.phones),
            "scope": scope,
            "covers": plan.covers,
            "cautions": list(plan.cautions),
            "families": list(plan.families),
            "edits": edits_as_json(self._utter, plan, _MOST_SHOWN),
            "moved": moves_as_json(self._utter, plan, _MOST_SHOWN),
        }

    def _lesson(self, fields: JsonBody) -> "tuple[Lesson, Question]":
        """A lesson on the word. Even its usual scope counts as chosen, since the page shows it."""
        lesson = self._utter.teach(fields.text("text", MAX_PAGE_TEXT), at=fields.need("at", int))
        assert lesson.question is not None
        scope, phrase = fields.get("scope", str), fields.get("phrase", str)
        if scope is None:
            scope = lesson.question.scope
            phrase = lesson.question.context[1] if scope == "phrase" else None
        lesson.cover(scope, phrase)
        return lesson, lesson.question

    def _ask_about_correction(self, fields: JsonBody) -> Json:
        old = named_correction(self._utter, fields)
        guesses = []
        if old.word.isalpha():  # the rules know nothing of signs, digits and phrases
            guesses = self._utter.predict(old.word, _GUESSES, pos=old.pos, rules_only=True)
            guesses = [each for each in guesses if each.probability >= _LEAST_CHANCE]
        return {
            "word": old.word,
            "context": ("", old.written, ""),
            "scope": None,
            "said": sound_as_json(self._utter, old.phones),
            "choices": self._choices([old.phones, *(tuple(each.phonemes) for each in guesses)]),
            "why": [("source", "your correction")],
        }

    def _choices(
        self, alternatives: list[Phones], origins: "Sequence[OriginChoice]" = ()
    ) -> list[Json]:
        """The present way, those of the origins, and then the others, each respelling once."""
        ways: list[tuple[Phones, Json]] = [(phones, {}) for phones in alternatives]
        ways[1:1] = [(each.phones, {"origin": each.origin, "label": str(each)}) for each in origins]
        choices: dict[str, Json] = {}
        for phones, origin in ways:
            sound = sound_as_json(self._utter, phones)
            earlier = choices.get(sound["respelling"])
            if phones and (earlier is None or (origin and "origin" not in earlier)):
                choices[sound["respelling"]] = sound | origin
        return list(choices.values())[:_MOST_CHOICES]

    def _sound(self, fields: JsonBody, word: str) -> dict[str, Any]:
        """The arguments of a preview that say how the word sounds."""
        given = [name for name in ("phones", "like", "origin") if fields.get(name, str) is not None]
        if len(given) != 1:
            raise InputError("give one of 'phones', 'like' and 'origin'")
        if given == ["like"]:
            return {"sounds_like": fields.text("like")}
        if given == ["origin"]:
            return {"origin": fields.text("origin")}
        phones = fields.text("phones")
        if (syllable := fields.get("stress", int)) is not None:
            phones = " ".join(self._utter.restress(word, phones, syllable))
        return {"phones": phones}
