"""How much the server takes on. Past any of these it refuses at once."""

MAX_INPUT = 4096  # characters to speak in one request, as OpenAI has it
MAX_STREAM = 100_000  # characters of one Wyoming text or stream
MAX_PAGE_TEXT = 200_000  # characters of the text on the page
MAX_SOUND = 30 * 60  # seconds of sound for one request of OpenAI's call
MAX_LONG_SOUND = 5 * 3600  # the same for Wyoming and the page, whose texts are longer
MAX_PAUSES = 5 * 60  # seconds of silence that one text's markup may ask for
MAX_BODY = 1 << 20  # bytes of a request, or of a Wyoming event
MAX_UPLOAD = 16 << 20  # bytes of a file of corrections, or of a document
MAX_CONNECTIONS = 128  # on each port
MAX_SPEAKING = 64  # texts that are being spoken or wait to be
MAX_PLANS = 128  # that the page has shown, and can still save
TIMEOUT = 60  # seconds for which a client may neither send nor take anything
STOPPING = "the server is stopping; ask again when it is back"


class Refusal(Exception):
    """A request that is not served, with its HTTP status."""

    def __init__(self, status: int, message: str) -> None:
        super().__init__(message)
        self.status = status
