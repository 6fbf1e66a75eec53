"""What the parts of `Utter` share."""

from utter.core.arguments import as_text
from utter.execution.pronouncer import Pronouncer
from utter.lexicon.parts_of_speech import parse_pos
from utter.workspace.folder import Workspace


class Base:
    _workspace: Workspace
    _abbreviations: dict[str, str] | None

    def _pronouncer(self) -> Pronouncer:
        return self._workspace.pronouncer()


def pos_of(pos: str | None) -> str | None:
    return None if pos is None else parse_pos(as_text(pos))


def text_of(text: str | None) -> str | None:
    return None if text is None else as_text(text)
