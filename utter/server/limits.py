"""How much the server takes on. Past any of these it refuses at once."""

MAX_INPUT = 4096  # characters to speak in one request, as OpenAI has it
MAX_STREAM = 100_000  # characters of one Wyoming text or stream
MAX_BODY = 1 << 20  # bytes of a request, or of a Wyoming event
MAX_UPLOAD = 16 << 20  # bytes of a file of corrections
MAX_CONNECTIONS = 128  # on each port
MAX_SPEAKING = 64  # texts that are being spoken or wait to be
MAX_LESSONS = 64  # that the page can still answer or undo
TIMEOUT = 60  # seconds for which a client may neither send nor take anything


class Refusal(Exception):
    """A request that is not served, with its HTTP status."""

    def __init__(self, status: int, message: str) -> None:
        super().__init__(message)
        self.status = status
