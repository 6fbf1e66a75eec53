"""The teaching page: its files, and all its routes.

The routes are the page's own, and may change in any release. Each is `POST /page/NAME`, and takes
and gives a JSON object. Bad input gets status 400 and `{"error": {"message": ...}}`. Offsets count
characters. A *sound* is `{phones, respelling, ipa, syllables}`, and a *correction* is `{word,
written, pos, case, context, pinned, note, said}`, where `said` is its sound.

The server remembers only the plans that it has shown. Three routes make one, and store nothing:

    preview  WORD, phones or like or origin, [stress, keep, within]
                                        -> {plan, said, word, scope, covers, cautions, moved, edits}
    removal  word, pos, case, context, phones                           -> {plan, cautions}
    import?name=FILE, with the file as the body                         -> {plan, edits, ...}

WORD is `text, at, [scope, phrase]` for a word in a text, where the scope is "everywhere",
"spelling", "phrase" or "sense". For a stored correction it is `word, pos, case, context`. These
change the corrections, and do nothing if they are repeated:

    save     plan                       -> {change}, which is null if nothing was left to store
    undo     number                     -> {change}; 400 if it has been undone already
    redo     number                     -> {change}

These only look:

    read         text                   -> {words: [{start, end, doubtful, taught}], sentences}
    unknown      text                   -> {unknown: [{word, at, times}]}
    ask          WORD                   -> {word, context, scope, said, choices, why}
    speak        text, [start, end], or phones; [voice]     -> a line of JSON for each breath group
    open?name=FILE, with the document as the body           -> {title, chapters: [{title, text}]}
    corrections  [search, start]        -> {corrections, start, found, total}
    history      [limit]                -> {changes, last, more}; a change has its `number`
    settings                            -> {voices, lexicon, origins, sounds, limits}
    GET export                          -> the corrections as a file

And these are for the rules. Each gives `{generations, learning: {running, run, message}}`:

    rules
    learn        run, [full]            starts, unless a later run than that one has started
    cancel       run
    use          number
"""

from pathlib import Path

from starlette.requests import Request
from starlette.responses import FileResponse, Response
from starlette.routing import Route

from utter.server.bodies import JsonBody
from utter.server.limits import MAX_PAGE_TEXT, MAX_UPLOAD
from utter.server.page_calls import Json, ShownPlans, json_routes
from utter.server.page_corrections import CorrectionRoutes
from utter.server.page_rules import RuleRoutes
from utter.server.page_text import TextRoutes
from utter.server.page_words import WordRoutes
from utter.server.speaking import SpeechService

_FOLDER = Path(__file__).with_name("page")
# Named here, since some systems give scripts a type with which browsers refuse to run them.
_MEDIA_TYPES = {".html": "text/html", ".css": "text/css", ".js": "text/javascript"}


def routes(service: SpeechService) -> list[Route]:
    def settings(fields: JsonBody) -> Json:
        lexicons = service.utter.lexicons
        return {
            "voices": list(service.voices),
            "lexicon": Path(lexicons[-1]).name if lexicons else None,
            "origins": service.utter.origins(),
            "sounds": service.utter.phone_examples(),
            "limits": {"text": MAX_PAGE_TEXT, "file": MAX_UPLOAD},
        }

    plans = ShownPlans()
    assets = (path for path in _FOLDER.iterdir() if path.suffix in (".css", ".js"))
    return [
        _file_route("/", _FOLDER / "index.html"),
        *(_file_route(f"/page/{path.name}", path) for path in assets),
        *json_routes(service, settings),
        *TextRoutes(service).routes(),
        *WordRoutes(service, plans).routes(),
        *CorrectionRoutes(service, plans).routes(),
        *RuleRoutes(service).routes(),
    ]


def _file_route(address: str, path: Path) -> Route:
    async def respond(request: Request) -> Response:
        return FileResponse(path, media_type=_MEDIA_TYPES[path.suffix])

    return Route(address, respond)
