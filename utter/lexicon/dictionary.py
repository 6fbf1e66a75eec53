"""Pronouncing dictionaries as entries, in ARPAbet or in the file's own phone set."""

import logging
from collections.abc import Callable, Iterator

from utter.core.errors import InputError
from utter.core.headwords import MAX_WORD
from utter.core.records import Entry, Phones
from utter.files.encodings import Source
from utter.files.input_file import InputFile
from utter.lexicon.alphabets.conversion import check_alphabet
from utter.lexicon.listing import Listing, Row
from utter.lexicon.phone_sets import PhoneSet
from utter.lexicon.read_options import BadRows, LeftOut, ReadOptions, log_left_out
from utter.lexicon.rows import read_listing

_log = logging.getLogger(__name__)


def read_dictionary(
    path: Source,
    encoding: str | None = None,
    alphabet: str | None = None,
    *,
    columns: str | None = None,
    sheet: str | None = None,
    skip_bad: bool = False,
) -> list[Entry]:
    """The entries of a dictionary in file order, with words in lower case and NFC.

    The file is CMUdict, Kaldi, Montreal Forced Aligner, HTK, Festival, WikiPron, W3C PLS, TSV, CSV
    or a workbook. Its phones keep their own symbols, unless `alphabet` names the English alphabet
    ("ipa", "x-sampa", "wes") that they are in: then they come back as ARPAbet. `columns`, such as
    "word,-,phones", settles a table's layout. `skip_bad` logs bad rows and leaves them out.
    """
    options = ReadOptions(encoding, alphabet, columns, sheet, skip_bad=skip_bad)
    listing = read_listing(InputFile(path, encoding, sheet), options)
    return [entry for _, entry in _parse_rows(listing, PhoneSet(listing), options)]


def entries_of(
    listing: Listing,
    phone_set: PhoneSet,
    options: ReadOptions,
    wanted: str | None = None,
    sounds_like: Callable[[str], Phones] | None = None,
) -> list[tuple[Row, Entry]]:
    """Each usable row with its entry. What was detected about the file is logged.

    `wanted` is the alphabet that the caller needs (see `PhoneSet.parser`). `sounds_like` gives the
    phones of a respelling.
    """
    return list(_parse_rows(listing, phone_set, options, wanted, sounds_like))


def _parse_rows(
    listing: Listing,
    phone_set: PhoneSet,
    options: ReadOptions,
    wanted: str | None = None,
    sounds_like: Callable[[str], Phones] | None = None,
) -> Iterator[tuple[Row, Entry]]:
    """Bad rows are reported after the last good one, so read the iterator to its end."""
    name = listing.name
    log_left_out(name, listing.left_out)
    rows = _without_aliases(listing)
    if affixes := [row for row in rows if row.columns.get("affix") in ("ending", "beginning")]:
        log_left_out(name, [LeftOut(row.line, row.word, "it is no whole word") for row in affixes])
        rows = [row for row in rows if row not in affixes]
    if not rows:
        raise InputError(f"{name}: no entries; each line needs a word and its phones")
    alphabet = options.alphabet and check_alphabet(options.alphabet)
    parse, description = phone_set.parser(alphabet, wanted)
    bad = BadRows(name)
    has_entries = False
    unknown_tags: list[Row] = []
    for row in rows:
        word = row.word
        try:
            pos = row.pos if row.tag else None
        except InputError:
            unknown_tags.append(row)
            pos = None
        try:
            if not word:
                raise InputError("no word")
            is_respelt = not row.phones or (row.like and sounds_like and not listing.is_export)
            phones = _phones_of_respelling(row, sounds_like) if is_respelt else parse(row)
            if not phones:
                raise InputError(f"no phones for {word[:60]!r}")
            if len(word) > MAX_WORD or len(phones) > MAX_WORD:
                raise InputError(f"over {MAX_WORD:,} letters or phones in {word[:20]!r}...")
        except InputError as error:
            bad.add(row.line, error)
        else:
            has_entries = True
            yield row, Entry(word, phones, pos)
    # An English PLS file is converted to ARPAbet unasked, so a row that fails is only skipped.
    unasked = listing.is_english and not (alphabet or wanted) and all(r.phones for r in rows)
    bad.report(has_entries and (options.skip_bad or unasked))
    if unknown_tags:
        line, tag = unknown_tags[0].line, unknown_tags[0].tag
        message = "%s, line %d: unknown part of speech %r; %d such rows are read without one"
        _log.warning(message, name, line, tag, len(unknown_tags))
    _log.info("%s: read as %s; phones in %s", name, listing.form, description)


def _without_aliases(listing: Listing) -> list[Row]:
    """The rows without PLS aliases, which give other words to say and no phones."""
    aliases = [row for row in listing.rows if row.like] if listing.is_pls else []
    if not aliases:
        return listing.rows
    message = (
        "%s, line %d: an alias is not phones, so %d are skipped; `utter correct -f` reads them"
    )
    _log.warning(message, listing.name, aliases[0].line, len(aliases))
    return [row for row in listing.rows if not row.like]


def _phones_of_respelling(row: Row, sounds_like: Callable[[str], Phones] | None) -> Phones:
    if not row.like:
        return ()
    if sounds_like is None:
        raise InputError(f"{row.like[:60]!r} is what it sounds like, which takes a model to read")
    return sounds_like(row.like)
