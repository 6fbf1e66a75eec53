/* ---- The blob: a header, a directory, and tables of little-endian numbers ---- */

enum { MESSAGES_VERSION = 3 }; /* the first version of the blob that has the table MESSAGES */
enum { VERSION = WITH_MESSAGES ? 3 : WITH_CASES ? 2 : 1 }; /* the newest that this build reads */
enum { AT_VERSION = 4, AT_SIZE = 8, AT_CHECKSUM = 12, AT_DIRECTORY = 16 };
enum { DIRECTORY_ENTRY = 8 };

/* The tables, in directory order. A table of rows takes two entries: one has where each row starts,
 * and the next has the rows end to end.
 */
enum {
    SETTINGS, CAPITALS, SMALL_LETTERS, CHARACTERS, SPELLINGS, LETTERS, LETTER_CLASSES, PREFIXES,
    SUFFIXES, QUESTIONS, NODES, UNITS, UNIT_TREES, PHONE_MARKS, WRITING_TREES, WORD_BLOCKS, WORDS,
    BALLOTS, RESULTS = BALLOTS + 2, CHUNKS = RESULTS + 2, SYMBOLS = CHUNKS + 2,
    OWN_WORDS = SYMBOLS + 2, OWN_PHONES = OWN_WORDS + 2, NUMBER_PHONES = OWN_PHONES + 2,
    MESSAGES = NUMBER_PHONES + 2, TABLES = MESSAGES + 2
};
/* The items of the table SETTINGS. */
enum {
    BASE, SPAN, LETTER_BITS, PHONE_BITS, STRESS_TREE, WORD_COUNT, SPACED, LANGUAGE, ALPHABET,
    HAS_PATTERNS
};
enum { ENGLISH_WITH_READINGS = 2 }; /* a value of the setting LANGUAGE */

typedef struct {
    const uint8_t *data;
    uint32_t count, width;
} table;

static uint32_t little_endian(const uint8_t *bytes, uint32_t width)
{
    uint32_t value = 0;
    while (width--) value = value << 8 | flash_byte(bytes + width);
    return value;
}

/* The same as little_endian(bytes, 3), without the cost of a loop. */
#define THREE_BYTES(bytes) \
    (flash_byte(bytes) | (uint32_t)flash_byte(bytes + 1) << 8 \
     | (uint32_t)flash_byte(bytes + 2) << 16)

static void open_table(table *t, const uint8_t *rules, int id)
{
    const uint8_t *entry = rules + AT_DIRECTORY + id * DIRECTORY_ENTRY;
    t->data = rules + THREE_BYTES(entry);
    t->count = THREE_BYTES(entry + 4);
    t->width = flash_byte(entry + 7);
}

/* An index past the end of a table gives 0. */
static uint32_t read_at(const table *t, uint32_t index)
{
    if (index >= t->count) return 0;
    if (t->width == 1) return flash_byte(t->data + index);
    return little_endian(t->data + index * t->width, t->width);
}

static uint32_t table_item(const uint8_t *rules, int id, uint32_t index)
{
    table t;
    open_table(&t, rules, id);
    return read_at(&t, index);
}

static uint32_t count_of(const uint8_t *rules, int id)
{
    table t;
    open_table(&t, rules, id);
    return t.count;
}

static void open_row(table *t, const uint8_t *rules, int id, uint32_t row)
{
    uint32_t start, end;
    open_table(t, rules, id);
    start = read_at(t, row);
    end = read_at(t, row + 1);
    open_table(t, rules, id + 1);
    if (start > end || end > t->count) start = end = 0;
    t->data += start * t->width;
    t->count = end - start;
}

/* Binary search in a sorted table. Returns the index plus 1, or 0 if the value is absent. */
static uint32_t find_sorted(const uint8_t *rules, int id, uint32_t value)
{
    table t;
    uint32_t low = 0, high;
    open_table(&t, rules, id);
    for (high = t.count; low < high;) {
        uint32_t middle = (low + high) >> 1, found = read_at(&t, middle);
        if (found == value) return middle + 1;
        if (found < value) low = middle + 1;
        else high = middle;
    }
    return 0;
}
