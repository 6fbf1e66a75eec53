/* ---- The state of one call ---- */

enum { MAX_LETTERS = 50, MAX_PHONES = 80 };
/* Letter classes. OUTSIDE to R are the digits of the v-c (vowel-consonant) map of a word. The
 * others become V or C according to their neighbours.
 */
enum { OUTSIDE, V, C, L, R, BEFORE_U, U, Y, W };
/* The stress mark of a phone, and a flag for a vowel that is not reduced. */
enum { CONSONANT, UNSTRESSED, PRIMARY, SECONDARY, UNMARKED, MARK_MASK = 7, FULL_VOWEL = 8 };
enum { NO_SUFFIX, NEUTRAL };
enum { IN_WORD, IN_PREFIX, AT_PREFIX_BOUNDARY, IN_SUFFIX, AT_SUFFIX_BOUNDARY };
enum { MAP_BASE = 5, MAP_SPAN = 13, MAX_DISTANCE = 5 };
enum { PATTERN_BASE = 5, PATTERN_TOP = 3125 }; /* a stress pattern keeps its last six digits */
enum { NO_STRESS = 1000, STRESS_BIAS = 64, NO_OFFSET = 255, MAX_SUFFIXES = 4 };

/* An attribute is one of these numbers... */
enum {
    STRESS, LAST_RESULT, SECOND_LAST_RESULT, THIRD_LAST_RESULT, LAST_TWO_RESULTS, LAST_PHONE,
    SECOND_LAST_PHONE, LAST_VOWEL, SECOND_LAST_VOWEL, STRESS_PATTERN, LAST_STRESS,
    MAJOR_STRESS_GIVEN, SUFFIX_TYPE, PREFIX_OVERLAP, SYLLABLES, KEY_NUMBER, CLUSTER_TYPE,
    CLUSTER_POSITION, SYLLABLES_BEFORE, SYLLABLES_AFTER, LETTERS_BEFORE, LETTERS_AFTER,
    MARK_BEFORE, MARK_AFTER, MAJOR_STRESSES, FULL_VOWELS_BEFORE, NUMBERS
};
/* ...or the run of symbols between two of these places, as the digits of one number. */
enum {
    HERE, WORD_START, WORD_END, PREFIX_END, STEM_END, INNER_SUFFIX_END, LEFT_START, LEFT_MIDDLE,
    LEFT_END, KEY_START, KEY_MIDDLE, KEY_END, FAR_LEFT_CLUSTER, LEFT_CLUSTER, CLUSTER,
    RIGHT_CLUSTER, FAR_RIGHT_CLUSTER, FAR_RIGHT_END, VOWELS_BEFORE, VOWELS_BEFORE_END,
    VOWELS_AFTER, VOWELS_AFTER_END, PLACES
};
enum { OF_NUMBER, OF_LETTERS, OF_MAP, OF_PHONES, OF_MARKS, SOURCE_MASK = 7, LESS_THAN = 8 };
enum { Q_SOURCE, Q_FROM, Q_FROM_OFFSET, Q_TO, Q_TO_OFFSET, QUESTION_SIZE, OFFSET_BIAS = 128 };

enum { WORKING, HAS_PHONES, HAS_PEL_PHONES, HAS_MARK, ENDED }; /* the results of `step` */

typedef struct {
    uint8_t phase;                   /* what `step` does next */
    uint8_t is_one_word;             /* whether the text is one word, whatever characters it has */
    uint8_t split_long_words;        /* whether a very long word is cut up, rather than refused */
    uint8_t wanted_word, words_seen; /* among the words of the current token: see `say` */
    uint8_t source;                  /* where the wanted word comes from */
    uint8_t context, next_context;   /* flags for the readings allowed at this token and the next */
    uint8_t unit_end;                /* the letters from here on have been decided */
    uint8_t has_patterns;            /* whether the rules list the words that patterns need */
    uint8_t prosody;                 /* in a message: the first number of the current item */
    uint8_t style;                   /* in a slot: how its digits are read plus 1, or else 0 */
    int error;
    const uint8_t *rules;
    const char *start, *text, *end; /* `text` is the next token. With no `end`, a NUL ends it */
    const char *word;               /* the next letter to spell, or the phones of a PEL entry */
    /* `row` is the next own word to try. `found` is the row of the best match plus 1, or later a
     * row of NUMBER_PHONES or a punctuation character.
     */
    uint32_t row, found;
    size_t longest; /* the length of the longest match so far */
    size_t skipped;
    uint32_t base, span;
    int stressed;    /* the number of the stressed syllable */
    int size;        /* letters in the word */
    int first_phone; /* phones are decided from the right, and fill their array from its end */
    table words;     /* the listed words, read as bits */
    uint32_t bit;
    uint32_t fixes, decisions_to_fix; /* fixes that remain, and decisions before the next one */
    const utter_entry *pel;
    size_t pel_count;
    uint16_t message;    /* the row of the message that is being read plus 1, or 0 */
    uint8_t is_singular; /* whether its last slot held the number 1 */
    uint32_t item;       /* where its next item starts in that row */
    const char *slot_end, *next_piece; /* the end of the slot's number, and the next item's text */
#ifdef __AVR__
    char copy[20]; /* a word of a reading, brought from flash so that it can be spelt as text is */
#endif
    uint8_t place[PLACES];
    uint16_t number[NUMBERS];
    uint8_t map[MAX_LETTERS], cluster_of[MAX_LETTERS];
    uint8_t unit_starts[(MAX_LETTERS + 7) / 8]; /* a bit for each letter */
    uint16_t letters[MAX_LETTERS], phones[MAX_PHONES];
} job;

static int min_int(int a, int b) { return a < b ? a : b; }
static int max_int(int a, int b) { return a > b ? a : b; }

static void fail(job *j, int error)
{
    if (!j->error) j->error = error;
}

/* ---- Attributes and trees ---- */

static uint32_t mark_of(const job *j, int phone)
{
    return table_item(j->rules, PHONE_MARKS, phone);
}

/* The symbols from `start` to `end` as the digits of one number, with 0 outside the word. */
static uint32_t pack(const job *j, int source, int start, int end)
{
    uint32_t value = 0, base = source == OF_LETTERS ? j->base : (uint32_t)MAP_BASE;
    int place = max_int(start, end - (source == OF_LETTERS ? (int)j->span : (int)MAP_SPAN));
    for (; place < end; place++) {
        value *= base;
        if (source <= OF_MAP) {
            if (place >= 0 && place < j->size)
                value += source == OF_MAP ? j->map[place] : j->letters[place];
        } else if (place >= j->first_phone && place < MAX_PHONES) {
            int phone = j->phones[place];
            value += source == OF_PHONES ? (uint32_t)phone : (mark_of(j, phone) & MARK_MASK) + 1;
        }
    }
    return value;
}

/* Whether a test passes. utter_load has checked that each question's indices are in range. */
static int passes(const job *j, const uint8_t *question, uint32_t value)
{
    int flags = flash_byte(question + Q_SOURCE), source = flags & SOURCE_MASK;
    int from = flash_byte(question + Q_FROM);
    uint32_t found;
    if (source != OF_NUMBER)
        found = pack(j, source, j->place[from] + flash_byte(question + Q_FROM_OFFSET) - OFFSET_BIAS,
                     j->place[flash_byte(question + Q_TO)] + flash_byte(question + Q_TO_OFFSET)
                         - OFFSET_BIAS);
    /* computed here, since it needs more than 16 bits */
    else if (from == LAST_TWO_RESULTS)
        found = j->number[SECOND_LAST_RESULT] * count_of(j->rules, CHUNKS) + j->number[LAST_RESULT];
    else
        found = j->number[from];
    return flags & LESS_THAN ? found < value : found == value;
}

/* Seven bits to a byte, highest first; the top bit says that more follow. */
static uint32_t read_varint(const table *nodes, uint32_t *place)
{
    uint32_t value = 0, byte = 0x80;
    while (byte & 0x80 && *place < nodes->count) {
        byte = flash_byte(nodes->data + (*place)++);
        value = value << 7 | (byte & 0x7F);
    }
    return value;
}

enum { LEAF, LEAF_IF_PASSED, LEAF_IF_FAILED, SKIP_IF_FAILED }; /* a node's lowest two bits */

/* The result of a tree. Question 0 always fails, which makes a jump to a shared subtree. */
static uint32_t walk(const job *j, uint32_t place)
{
    table nodes, questions;
    open_table(&nodes, j->rules, NODES);
    open_table(&questions, j->rules, QUESTIONS);
    for (;;) {
        uint32_t head = read_varint(&nodes, &place), form = head & 3, operand;
        int passed = 0;
        head >>= 2;
        if (form == LEAF) return head;
        if (head > questions.count || head * QUESTION_SIZE > questions.count) return 0;
        if (head)
            passed =
                passes(j, questions.data + (head - 1) * QUESTION_SIZE, read_varint(&nodes, &place));
        operand = read_varint(&nodes, &place);
        if (form != SKIP_IF_FAILED) {
            if (passed == (form == LEAF_IF_PASSED)) return operand;
        } else if (!passed) {
            place += operand & 0xFFFFFF; /* only ever forwards, so the walk ends */
        }
    }
}
