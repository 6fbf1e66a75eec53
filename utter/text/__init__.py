"""The analysis of running text: sentences, normalisation, word classes, homographs and prosody.

This package is internal. `utter.reading` joins its stages to a model, and `Utter.transcribe` is
the public entry point. In the order in which a text meets them, the terms are:

chunk
    A string of the input as it arrives from a file or a stream. It may end anywhere.
passage
    Markdown or SSML as plain text, with each character's offset in the source (`documents`).
sentence
    The unit that is normalised (`sentences`).
written word
    The characters between two spaces, such as `$5,` (`written_words`).
recogniser
    A pattern and an action that turn text such as a date into spoken words (`recognisers`). Where
    several *readings* are possible, it puts a *question* to the `chooser`.
form
    A spoken word apart from its position: a type, which all its occurrences share (`tokens`).
token
    One occurrence of a form, with its offsets and its parse. Tokens are made only for callers
    that inspect a sentence.
normalised sentence
    The forms of one sentence and their offsets (`normaliser`).
batch
    Normalised sentences that are parsed, pronounced and phrased together (`utter.reading`).
word table
    An array with a row for each word of a batch (`table`), which the kernels of `prosody` fill in.
"""

__all__: list[str] = []
