/* The execution mode of UTTER: a walker over constant tables. Apache-2.0.
 *
 * A word is looked up in the exception lists. Failing that, it is cut into clusters and syllables,
 * the stress tree picks a syllable, and each unit's tree picks its phones, from right to left.
 * Every read of a table is bounded, so no blob can lead the walker outside it.
 */
#include "utter.h"

#include <stdint.h>
#include <string.h>

static const uint8_t built_in_rules[] = {
#include "rules.inc"
};

/* ---- The blob: a header, a directory, and tables of little-endian numbers ---- */

enum { VERSION = 1, AT_VERSION = 4, AT_SIZE = 8, AT_CHECKSUM = 12, AT_DIRECTORY = 16 };
enum { DIRECTORY_ENTRY = 8 };

/* A table of rows takes two places: where each row starts, then the rows end to end. */
enum {
    SETTINGS, CAPITALS, SMALL_LETTERS, CHARACTERS, SPELLINGS, LETTERS, LETTER_CLASSES, PREFIXES,
    SUFFIXES, QUESTIONS, NODES, UNITS, UNIT_TREES, PHONE_MARKS, WRITING_TREES, WORD_BLOCKS, WORDS,
    BALLOTS, RESULTS = BALLOTS + 2, CHUNKS = RESULTS + 2, SYMBOLS = CHUNKS + 2,
    OWN_WORDS = SYMBOLS + 2, OWN_PHONES = OWN_WORDS + 2, NUMBER_PHONES = OWN_PHONES + 2,
    TABLES = NUMBER_PHONES + 2
};
enum { BASE, SPAN, LETTER_BITS, PHONE_BITS, STRESS_TREE, WORD_COUNT, SPACED }; /* SETTINGS */

typedef struct {
    const uint8_t *data;
    uint32_t count, width;
} table;

static uint32_t little_endian(const uint8_t *bytes, uint32_t width)
{
    uint32_t value = 0;
    while (width--) value = value << 8 | bytes[width];
    return value;
}

static void open_table(table *t, const uint8_t *rules, int id)
{
    const uint8_t *entry = rules + AT_DIRECTORY + id * DIRECTORY_ENTRY;
    t->data = rules + (entry[0] | (uint32_t)entry[1] << 8 | (uint32_t)entry[2] << 16);
    t->count = entry[4] | (uint32_t)entry[5] << 8 | (uint32_t)entry[6] << 16;
    t->width = entry[7];
}

/* Past its end, a table reads as 0. */
static uint32_t at(const table *t, uint32_t index)
{
    if (index >= t->count) return 0;
    return t->width == 1 ? t->data[index] : little_endian(t->data + index * t->width, t->width);
}

static uint32_t item(const uint8_t *rules, int id, uint32_t index)
{
    table t;
    open_table(&t, rules, id);
    return at(&t, index);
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
    start = at(t, row);
    end = at(t, row + 1);
    open_table(t, rules, id + 1);
    if (start > end || end > t->count) start = end = 0;
    t->data += start * t->width;
    t->count = end - start;
}

/* Where a value is in a rising table, counting from 1; or 0. */
static uint32_t find(const uint8_t *rules, int id, uint32_t value)
{
    table t;
    uint32_t low = 0, high;
    open_table(&t, rules, id);
    for (high = t.count; low < high;) {
        uint32_t middle = (low + high) >> 1, found = at(&t, middle);
        if (found == value) return middle + 1;
        if (found < value) low = middle + 1;
        else high = middle;
    }
    return 0;
}

/* ---- The state of one call ---- */

enum { MAX_LETTERS = 50, MAX_PHONES = 80 };
enum { OUTSIDE, V, C, L, R, BEFORE_U, U, Y, W }; /* the v-c map, then classes settled by context */
enum { CONSONANT, UNSTRESSED, PRIMARY, SECONDARY, UNMARKED, MARK_MASK = 7, FULL_VOWEL = 8 };
enum { NO_SUFFIX, NEUTRAL };
enum { IN_WORD, IN_PREFIX, AT_PREFIX_BOUNDARY, IN_SUFFIX, AT_SUFFIX_BOUNDARY };
enum { MAP_BASE = 5, MAP_SPAN = 13, FAR_OFF = 5 };
enum { PATTERN_BASE = 5, PATTERN_TOP = 3125 }; /* a stress pattern keeps its last six digits */
enum { NO_STRESS = 1000, STRESS_BIAS = 64, NO_OFFSET = 255, MOST_SUFFIXES = 4 };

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

typedef struct {
    const uint8_t *rules;
    const utter_options *options;
    char *out;
    size_t room, length, skipped;
    int error;
    uint32_t base, span;
    int size;        /* letters in the word */
    int first_phone; /* phones are decided from the right, and fill their array from its end */
    table words;     /* the listed words, read as bits */
    uint32_t bit;
    uint32_t fixes, turns_to_fix; /* what is left of a listed word's fixes */
    uint8_t place[PLACES];
    uint16_t number[NUMBERS];
    uint8_t map[MAX_LETTERS], cluster_of[MAX_LETTERS];
    uint8_t unit_starts[(MAX_LETTERS + 7) / 8]; /* a bit for each letter */
    uint16_t letters[MAX_LETTERS], phones[MAX_PHONES];
} job;

static int least(int a, int b) { return a < b ? a : b; }
static int most(int a, int b) { return a > b ? a : b; }

static void fail(job *j, int error)
{
    if (!j->error) j->error = error;
}

/* ---- Attributes and trees ---- */

static uint32_t mark_of(const job *j, int phone) { return item(j->rules, PHONE_MARKS, phone); }

static uint32_t pack(const job *j, int source, int start, int end)
{
    uint32_t value = 0, base = source == OF_LETTERS ? j->base : (uint32_t)MAP_BASE;
    int place = most(start, end - (source == OF_LETTERS ? (int)j->span : (int)MAP_SPAN));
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

/* utter_load has checked each question's places. */
static int passes(const job *j, const uint8_t *question, uint32_t value)
{
    int source = question[Q_SOURCE] & SOURCE_MASK;
    uint32_t found;
    if (source != OF_NUMBER)
        found = pack(j, source, j->place[question[Q_FROM]] + question[Q_FROM_OFFSET] - OFFSET_BIAS,
                     j->place[question[Q_TO]] + question[Q_TO_OFFSET] - OFFSET_BIAS);
    else if (question[Q_FROM] == LAST_TWO_RESULTS) /* too wide to be kept */
        found = j->number[SECOND_LAST_RESULT] * count_of(j->rules, CHUNKS) + j->number[LAST_RESULT];
    else
        found = j->number[question[Q_FROM]];
    return question[Q_SOURCE] & LESS_THAN ? found < value : found == value;
}

/* Seven bits to a byte, highest first; the top bit says that more follow. */
static uint32_t varint(const table *nodes, uint32_t *place)
{
    uint32_t value = 0, byte = 0x80;
    while (byte & 0x80 && *place < nodes->count) {
        byte = nodes->data[(*place)++];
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
        uint32_t head = varint(&nodes, &place), form = head & 3, operand;
        int passed = 0;
        head >>= 2;
        if (form == LEAF) return head;
        if (head > questions.count || head * QUESTION_SIZE > questions.count) return 0;
        if (head)
            passed = passes(j, questions.data + (head - 1) * QUESTION_SIZE, varint(&nodes, &place));
        operand = varint(&nodes, &place);
        if (form != SKIP_IF_FAILED) {
            if (passed == (form == LEAF_IF_PASSED)) return operand;
        } else if (!passed) {
            place += operand & 0xFFFFFF; /* only ever forwards, so the walk ends */
        }
    }
}

/* ---- The shape of a word: its v-c map, clusters, syllables and affixes ---- */

/* Syllable 0 is the consonants before the first vowel, if there are any. */
static int syllable_of(const job *j, int place)
{
    return (j->cluster_of[place] + 1 + (j->map[0] == V)) >> 1;
}

/* Where a cluster starts. Those outside the word are empty. */
static int cluster_edge(const job *j, int cluster)
{
    int place = least(most(cluster, 0), j->size);
    while (place < j->size && j->cluster_of[place] < cluster) place++;
    return place;
}

/* u is a vowel unless after g or q, y unless first, and w after a vowel. */
static void find_clusters(job *j)
{
    int place, cluster = 0, after_vowel = 0;
    uint32_t before = OUTSIDE;
    for (place = 0; place < j->size; place++) {
        uint32_t kind = item(j->rules, LETTER_CLASSES, j->letters[place]);
        int vowel = kind == V || (kind == U && before != BEFORE_U) || (kind == Y && place)
            || (kind == W && after_vowel);
        j->map[place] = (uint8_t)(vowel ? (uint32_t)V : kind > R ? (uint32_t)C : kind);
        cluster += place && vowel != after_vowel;
        j->cluster_of[place] = (uint8_t)cluster;
        before = kind;
        after_vowel = vowel;
    }
}

/* The head (4 * length + type) of the first affix read from `edge` on within `room` letters. */
static int match_affix(const job *j, int id, int edge, int step, int room)
{
    table t;
    const uint8_t *affix, *end;
    open_table(&t, j->rules, id);
    for (affix = t.data, end = affix + t.count; affix < end && *affix >> 2 < end - affix;) {
        int head = *affix++, length = head >> 2, same = 0;
        if (length <= room) {
            while (same < length && affix[same] == j->letters[edge + step * same]) same++;
            if (same == length) return head;
        }
        affix += length;
    }
    return 0;
}

/* Neutral suffixes are stripped, then one of another type. The stem keeps a vowel. */
static void find_affixes(job *j)
{
    int stem_end = j->size, inner_end = j->size, first_vowel = cluster_edge(j, j->map[0] != V);
    int turn, last_vowel;
    for (turn = 0; turn < MOST_SUFFIXES; turn++) {
        int head = match_affix(j, SUFFIXES, stem_end - 1, -1, stem_end - first_vowel - 1);
        if (!head) break;
        inner_end = stem_end;
        stem_end -= head >> 2;
        j->number[SUFFIX_TYPE] = head & 3;
        if ((head & 3) != NEUTRAL) break;
    }
    for (last_vowel = stem_end - 1; last_vowel && j->map[last_vowel] != V;) last_vowel--;
    j->place[PREFIX_END] = (uint8_t)(match_affix(j, PREFIXES, 0, 1, last_vowel) >> 2);
    j->place[STEM_END] = (uint8_t)stem_end;
    j->place[INNER_SUFFIX_END] = (uint8_t)inner_end;
}

/* The key syllable is the last one outside the suffixes; the left syllable comes before it. */
static void find_key_syllable(job *j)
{
    int key = syllable_of(j, j->place[STEM_END] - 1), part;
    int vowels = 2 * key - 1 - (j->map[0] == V); /* the number of its vowel cluster */
    for (part = 0; part < 3; part++) {
        int end = j->place[STEM_END];
        j->place[KEY_START + part] = (uint8_t)least(cluster_edge(j, vowels + part), end);
        j->place[LEFT_START + part] = (uint8_t)least(cluster_edge(j, vowels + part - 2), end);
    }
    j->place[WORD_END] = (uint8_t)j->size;
    j->number[KEY_NUMBER] = key;
    j->number[SYLLABLES] = syllable_of(j, j->size - 1);
    j->number[PREFIX_OVERLAP] =
        j->place[LEFT_START] < least(j->place[PREFIX_END], j->place[LEFT_END]);
}

/* The unit for some letters, counting from 1; or 0. The single letters come first. */
static uint32_t unit_of(const job *j, int start, int end)
{
    uint32_t longer;
    if (end - start == 1) return j->letters[start];
    longer = find(j->rules, UNITS, pack(j, OF_LETTERS, start, end));
    return longer ? longer + j->base - 1 : 0;
}

/* Cut each cluster into the longest pieces that have a tree. */
static void find_units(job *j)
{
    int start, end, longest = count_of(j->rules, UNITS) ? (int)j->span : 1;
    memset(j->unit_starts, 0, sizeof j->unit_starts);
    for (start = 0; start < j->size; start = end) {
        end = least(cluster_edge(j, j->cluster_of[start] + 1), start + longest);
        while (end > start + 1 && !unit_of(j, start, end)) end--;
        j->unit_starts[start >> 3] |= (uint8_t)(1 << (start & 7));
    }
}

/* Set the attributes of the unit that starts at `place`. */
static void move_to(job *j, int place)
{
    int cluster = j->cluster_of[place], syllable = syllable_of(j, place), n, start, end;
    int vowel = j->map[place] == V, prefix_end = j->place[PREFIX_END], stem_end = j->place[STEM_END];
    j->place[HERE] = (uint8_t)place;
    for (n = FAR_LEFT_CLUSTER; n <= FAR_RIGHT_END; n++)
        j->place[n] = (uint8_t)cluster_edge(j, cluster + n - CLUSTER);
    for (n = 0; n < 2; n++) {
        j->place[VOWELS_BEFORE + n] = j->place[LEFT_CLUSTER - vowel + n];
        j->place[VOWELS_AFTER + n] = j->place[RIGHT_CLUSTER + vowel + n];
    }
    start = j->place[CLUSTER];
    end = j->place[RIGHT_CLUSTER];
    if (start < prefix_end) n = end <= prefix_end ? IN_PREFIX : AT_PREFIX_BOUNDARY;
    else if (end > stem_end) n = start >= stem_end ? IN_SUFFIX : AT_SUFFIX_BOUNDARY;
    else n = IN_WORD;
    j->number[CLUSTER_POSITION] = n;
    j->number[CLUSTER_TYPE] = vowel;
    j->number[SYLLABLES_BEFORE] = least(syllable - vowel, FAR_OFF);
    j->number[SYLLABLES_AFTER] = least((int)j->number[SYLLABLES] - syllable, FAR_OFF);
    j->number[LETTERS_BEFORE] = least(place, FAR_OFF);
    j->number[LETTERS_AFTER] = least(j->size - 1 - place, FAR_OFF);
}

/* ---- Listed words. Most hold no phones, only fixes for the decisions that the rules miss ---- */

enum { BLOCK_BITS = 4, SHARED_BITS = 2, REST_BITS = 1, GAP_BITS = 1, FIX_BITS = 2, SIZE_BITS = 2 };

/* Up to 16 bits, highest first. The table ends in two spare bytes. */
static uint32_t bits(job *j, uint32_t count)
{
    const uint8_t *bytes;
    uint32_t bit = j->bit;
    j->bit += count;
    if ((bit >> 3) + 2 >= j->words.count) return 0;
    bytes = j->words.data + (bit >> 3);
    return ((uint32_t)bytes[0] << 16 | (uint32_t)bytes[1] << 8 | bytes[2])
        >> (24 - count - (bit & 7)) & ((1u << count) - 1);
}

/* A Rice code: the high part in unary, then `low` bits. */
static uint32_t rice(job *j, uint32_t low)
{
    uint32_t bit = j->bit, high;
    while (bit >> 3 < j->words.count && j->words.data[bit >> 3] << (bit & 7) & 0x80) bit++;
    high = bit - j->bit;
    j->bit = bit + 1;
    return high << low | bits(j, low);
}

/* Order an entry against the word, given that their first `*same` letters are equal, and count
 * any more that are. The next bits are the rest of the entry's letters.
 */
static int compare_rest(job *j, uint32_t *same, uint32_t letter_bits)
{
    uint32_t rest = rice(j, REST_BITS) + 1, end = j->bit + rest * letter_bits;
    int order = 0;
    while (rest-- && !order) {
        order = *same < (uint32_t)j->size ? (int)bits(j, letter_bits) - j->letters[*same] : 1;
        *same += !order;
    }
    j->bit = end;
    return order ? order : (int)*same - j->size;
}

/* Whether the word is listed; if so, the next bits say how it is said. */
static int find_listed(job *j)
{
    uint32_t low = 0, high = count_of(j->rules, WORD_BLOCKS), same, entry, entries, fixes;
    uint32_t letter_bits = item(j->rules, SETTINGS, LETTER_BITS);
    uint32_t phone_bits = item(j->rules, SETTINGS, PHONE_BITS);
    open_table(&j->words, j->rules, WORDS);
    while (low + 1 < high) {
        uint32_t middle = (low + high) >> 1;
        j->bit = item(j->rules, WORD_BLOCKS, middle);
        same = 0;
        if (compare_rest(j, &same, letter_bits) > 0) high = middle;
        else low = middle;
    }
    j->bit = item(j->rules, WORD_BLOCKS, low);
    entries = item(j->rules, SETTINGS, WORD_COUNT) - (low << BLOCK_BITS);
    for (entry = same = 0; entry < entries && entry < 1u << BLOCK_BITS; entry++) {
        uint32_t shared = entry ? rice(j, SHARED_BITS) : 0, rest; /* with the entry before */
        if (shared < same) break;
        if (shared == same) {
            int order = compare_rest(j, &same, letter_bits);
            if (order >= 0) return !order;
        } else {
            rest = rice(j, REST_BITS) + 1;
            j->bit += rest * letter_bits;
        }
        if (!(fixes = rice(j, 0))) {
            rest = rice(j, SIZE_BITS);
            j->bit += rest * phone_bits;
        }
        for (; fixes; fixes--) {
            rice(j, GAP_BITS);
            rice(j, FIX_BITS);
        }
    }
    return 0;
}

/* The next decision: the rules' own, unless a fix is due. */
static uint32_t fixed(job *j, uint32_t result)
{
    if (!j->fixes || j->turns_to_fix--) return result;
    result = rice(j, FIX_BITS);
    if (--j->fixes) j->turns_to_fix = rice(j, GAP_BITS);
    return result;
}

/* ---- The rules ---- */

/* A vote is an offset from the key syllable and a share. Past an end, it means that end. */
static int voted_syllable(const job *j, uint32_t vote)
{
    int syllable = (int)j->number[KEY_NUMBER] + (int)(vote & 0xFF) - STRESS_BIAS;
    int syllables = (int)j->number[SYLLABLES];
    if ((vote & 0xFF) == NO_OFFSET) return NO_STRESS;
    return least(most(syllable, syllable ? 1 : syllable_of(j, 0)), syllables);
}

/* The syllable with the most votes, or the earliest of those; NO_STRESS counts as the last. */
static int stressed_syllable(job *j)
{
    table ballot;
    uint32_t a, b, best_share = 0;
    int best = NO_STRESS;
    open_row(&ballot, j->rules, BALLOTS, walk(j, item(j->rules, SETTINGS, STRESS_TREE)));
    for (a = 0; a < ballot.count; a++) {
        int syllable = voted_syllable(j, at(&ballot, a));
        uint32_t share = 0;
        for (b = 0; b < ballot.count; b++)
            if (voted_syllable(j, at(&ballot, b)) == syllable) share += at(&ballot, b) >> 8;
        if (share > best_share || (share == best_share && syllable < best)) {
            best = syllable;
            best_share = share;
        }
    }
    a = fixed(j, best == NO_STRESS ? 0 : best + 1);
    return a ? (int)(a & 0xFF) - 1 : (int)NO_STRESS;
}

static void prepend(job *j, uint32_t phone)
{
    if (j->first_phone) j->phones[--j->first_phone] = (uint16_t)phone;
    else fail(j, UTTER_TOO_LONG);
}

/* Add a chunk's phones, and the history that later decisions may test. */
static void advance(job *j, uint32_t chunk)
{
    uint16_t *number = j->number;
    table phones;
    number[THIRD_LAST_RESULT] = number[SECOND_LAST_RESULT];
    number[SECOND_LAST_RESULT] = number[LAST_RESULT];
    number[LAST_RESULT] = chunk + 1;
    for (open_row(&phones, j->rules, CHUNKS, chunk); phones.count; phones.count--) {
        uint32_t phone = at(&phones, phones.count - 1), mark = mark_of(j, phone) & MARK_MASK;
        prepend(j, phone);
        number[SECOND_LAST_PHONE] = number[LAST_PHONE];
        number[LAST_PHONE] = phone;
        if (mark == CONSONANT) continue;
        number[SECOND_LAST_VOWEL] = number[LAST_VOWEL];
        number[LAST_VOWEL] = phone;
        while (number[STRESS_PATTERN] >= PATTERN_TOP) number[STRESS_PATTERN] -= PATTERN_TOP;
        number[STRESS_PATTERN] = number[STRESS_PATTERN] * PATTERN_BASE + mark;
        number[LAST_STRESS] = mark;
        number[MAJOR_STRESS_GIVEN] |= mark == PRIMARY;
    }
}

static void apply_rules(job *j)
{
    int place, end = j->size, stressed;
    memset(j->number, 0, sizeof j->number);
    find_clusters(j);
    find_affixes(j);
    find_key_syllable(j);
    find_units(j);
    move_to(j, 0);
    stressed = stressed_syllable(j);
    for (place = end - 1; place >= 0; place--) {
        table results;
        uint32_t unit, result;
        if (!(j->unit_starts[place >> 3] >> (place & 7) & 1)) continue;
        unit = unit_of(j, place, end) - 1;
        move_to(j, place);
        j->number[STRESS] =
            STRESS_BIAS + (stressed == NO_STRESS ? stressed : syllable_of(j, place) - stressed);
        result = fixed(j, walk(j, item(j->rules, UNIT_TREES, unit)));
        open_row(&results, j->rules, RESULTS, unit);
        advance(j, at(&results, result));
        end = place;
    }
}

static void find_phones(job *j)
{
    uint32_t count;
    j->first_phone = MAX_PHONES;
    j->fixes = 0;
    if (!find_listed(j)) {
        apply_rules(j);
    } else if ((j->fixes = rice(j, 0)) != 0) {
        j->turns_to_fix = rice(j, GAP_BITS);
        apply_rules(j);
    } else {
        for (count = rice(j, SIZE_BITS); count; count--)
            prepend(j, bits(j, item(j->rules, SETTINGS, PHONE_BITS)));
    }
}

/* ---- Output ---- */

static void write_bytes(job *j, const void *bytes, size_t count)
{
    if (count >= j->room - j->length) fail(j, UTTER_NO_ROOM);
    if (j->error) return;
    memcpy(j->out + j->length, bytes, count);
    j->length += count;
}

static void start_word(job *j)
{
    const char *gap = j->options->word_gap ? j->options->word_gap : " ";
    if (j->length) write_bytes(j, gap, strlen(gap));
}

/* The attributes by which an alphabet may write a phone in more than one way. */
static void look_around(job *j, int here)
{
    int place;
    memset(j->number, 0, sizeof j->number);
    j->place[HERE] = (uint8_t)here;
    for (place = j->first_phone; place < MAX_PHONES; place++) {
        uint32_t marks = mark_of(j, j->phones[place]), mark = marks & MARK_MASK;
        j->number[MAJOR_STRESSES] += mark == PRIMARY;
        if (place < here && mark) j->number[MARK_BEFORE] = mark;
        if (place < here && marks & FULL_VOWEL) j->number[FULL_VOWELS_BEFORE]++;
        if (place > here && !j->number[MARK_AFTER]) j->number[MARK_AFTER] = mark;
    }
}

/* Write the phones as one word, in the alphabet that was chosen at export. */
static void write_phones(job *j)
{
    int place, begun = 0;
    for (place = j->first_phone; place < MAX_PHONES; place++) {
        uint32_t symbol = j->phones[place] - 1u;
        table text;
        if (count_of(j->rules, WRITING_TREES)) {
            look_around(j, place);
            symbol = walk(j, item(j->rules, WRITING_TREES, symbol));
        }
        open_row(&text, j->rules, SYMBOLS, symbol);
        if (!text.count) continue;
        if (!begun++) start_word(j);
        else if (item(j->rules, SETTINGS, SPACED)) write_bytes(j, " ", 1);
        write_bytes(j, text.data, text.count);
    }
}

static void write_row(job *j, int id, uint32_t row)
{
    table phones;
    j->first_phone = MAX_PHONES;
    for (open_row(&phones, j->rules, id, row); phones.count; phones.count--)
        prepend(j, at(&phones, phones.count - 1));
    write_phones(j);
}

/* ---- Characters ---- */

enum { NOT_UTF8 = 0x110000, IN_WORDS = 1 }; /* a spelling is that flag, then its letters */
enum { HANGUL = 0xAC00, HANGUL_COUNT = 11172, LEADS = 0x1100, VOWELS = 0x1161, TAILS = 0x11A7 };
enum { PER_LEAD = 588, PER_VOWEL = 28 };

/* The character at `*text`, which moves on; 0 at the end. */
static uint32_t next_character(const char **text, const char *end)
{
    uint32_t c, more, smallest;
    if (*text >= end) return 0;
    c = (uint8_t)*(*text)++;
    if (c < 0x80) return c;
    if (c < 0xC0 || c > 0xF4) return NOT_UTF8;
    more = 1u + (c >= 0xE0) + (c >= 0xF0);
    smallest = more == 1 ? 0x80 : more == 2 ? 0x800 : 0x10000;
    for (c &= 0x3Fu >> more; more; more--) {
        if (*text >= end || ((uint8_t)**text & 0xC0) != 0x80) return NOT_UTF8;
        c = c << 6 | ((uint8_t)*(*text)++ & 0x3F);
    }
    return c < smallest || c >= NOT_UTF8 || c - 0xD800 < 0x800 ? (uint32_t)NOT_UTF8 : c;
}

/* The same in lower case, with a typographic apostrophe made plain. */
static uint32_t next_small(const job *j, const char **text, const char *end)
{
    uint32_t c = next_character(text, end), place;
    if (c < 0x80) return c - 'A' < 26 ? c + ('a' - 'A') : c;
    place = find(j->rules, CAPITALS, c);
    return place ? item(j->rules, SMALL_LETTERS, place - 1) : c;
}

static uint32_t spelling_of(const job *j, uint32_t c)
{
    return item(j->rules, SPELLINGS, find(j->rules, CHARACTERS, c) - 1);
}

static int is_digit(uint32_t c) { return c - '0' < 10; }
static int is_accent(uint32_t c) { return c - 0x300 < 0x70 || c == 0xAD; /* or a soft hyphen */ }

static int is_letter(const job *j, uint32_t c)
{
    return spelling_of(j, c) & IN_WORDS || is_accent(c) || c - HANGUL < HANGUL_COUNT;
}

/* Count a character that is passed over, unless it is space or punctuation. */
static void skip(job *j, uint32_t c)
{
    if (c < 0x80) j->skipped += c > ' ' && !strchr("!\"'(),-.:;?[]{}", (int)c);
    else j->skipped += !is_accent(c) && c - 0x2000 >= 0x30 && c - 0xA0 >= 2 && c != 0xAB
        && c != 0xBB && c != 0xBF && c != 0xFEFF;
}

static void add_letters(job *j, uint32_t c)
{
    uint32_t letters = spelling_of(j, c) >> 1, width = item(j->rules, SETTINGS, LETTER_BITS);
    if (!letters) skip(j, c);
    for (; letters; letters >>= width) {
        if (j->size == MAX_LETTERS) fail(j, UTTER_TOO_LONG);
        else j->letters[j->size++] = (uint16_t)(letters & ((1u << width) - 1));
    }
}

/* Korean is alphabetic once its syllable blocks are taken apart. */
static void add_character(job *j, uint32_t c)
{
    uint32_t lead = LEADS, vowel = VOWELS, rest = c - HANGUL;
    if (rest < HANGUL_COUNT) {
        for (; rest >= PER_LEAD; rest -= PER_LEAD) lead++;
        for (; rest >= PER_VOWEL; rest -= PER_VOWEL) vowel++;
        add_letters(j, lead);
        add_letters(j, vowel);
        if (rest) add_letters(j, TAILS + rest);
    } else {
        add_letters(j, c);
    }
}

/* ---- Words ---- */

/* Whether a word or a number goes on at `text`, as in "it|'s" or "1|,000". */
static int goes_on(const job *j, const char *text, const char *end)
{
    uint32_t c = next_small(j, &text, end);
    if (c == '\'' || c == ',' || c == '.') c = next_small(j, &text, end);
    return is_digit(c) || is_letter(j, c);
}

/* The length of `text` that an entry matches, or 0: all of it, or up to the end of a word. */
static size_t match(const job *j, const char *entry, size_t size, const char *text,
                    const char *end, int whole)
{
    const char *entry_end = entry + size, *place = text;
    while (entry < entry_end)
        if (next_small(j, &entry, entry_end) != next_small(j, &place, end)) return 0;
    return place == end || (!whole && !goes_on(j, place, end)) ? (size_t)(place - text) : 0;
}

/* Say the longest match among the caller's PEL and the exported own words; gives its length. */
static size_t say_own(job *j, const char *text, const char *end, int whole)
{
    const utter_entry *entry = j->options->pel;
    const char *phones = NULL;
    size_t longest = 0, length, n;
    uint32_t row, rows = count_of(j->rules, OWN_WORDS), found = 0;
    for (n = entry ? j->options->pel_count : 0; n; n--, entry++) {
        if (!entry->word || !entry->phones) continue;
        length = match(j, entry->word, strlen(entry->word), text, end, whole);
        if (length > longest) longest = length, phones = entry->phones;
    }
    for (row = 1; row < rows; row++) {
        table word;
        open_row(&word, j->rules, OWN_WORDS, row - 1);
        length = match(j, (const char *)word.data, word.count, text, end, whole);
        if (length > longest) longest = length, found = row;
    }
    if (found) {
        write_row(j, OWN_PHONES, found - 1);
    } else if (phones && *phones) {
        start_word(j);
        write_bytes(j, phones, strlen(phones));
    }
    return longest;
}

static void say_word(job *j, const char *text, const char *end)
{
    if (say_own(j, text, end, 1)) return;
    for (j->size = 0; text < end;) add_character(j, next_small(j, &text, end));
    if (!j->size || j->error) return;
    find_phones(j);
    write_phones(j);
}

/* ---- Running text ---- */

/* The rows of NUMBER_PHONES: zero to nineteen, twenty to ninety, then these. */
enum { TENS = 18, HUNDRED = 28, POINT, MINUS, THOUSAND, MAX_DIGITS = 15 };

static const char *after_digits(const char *text)
{
    while (is_digit((uint8_t)*text)) text++;
    return text;
}

static void say_digits(job *j, const char *text, const char *end)
{
    for (; text < end; text++)
        if (*text != ',') write_row(j, NUMBER_PHONES, *text - '0');
}

static void say_cardinal(job *j, const char *text, const char *end, int digits)
{
    int group = 0, column = digits - 1, said = 0, teen = 0;
    for (; column >= 3; column -= 3) group++;
    for (; text < end; text++) {
        int digit = *text - '0' + teen;
        if (*text == ',') continue;
        said |= digit;
        teen = column == 1 && digit == 1 ? 10 : 0;
        if (digit && !teen) write_row(j, NUMBER_PHONES, column == 1 ? TENS + digit : digit);
        if (digit && column == 2) write_row(j, NUMBER_PHONES, HUNDRED);
        if (column--) continue;
        if (said && group) write_row(j, NUMBER_PHONES, THOUSAND + group - 1);
        group--;
        column = 2;
        said = 0;
    }
}

/* 1,024 or 3.25; digit by digit after a leading zero, or if very long. Gives its end. */
static const char *say_number(job *j, const char *text)
{
    const char *end = after_digits(text);
    size_t digits = (size_t)(end - text);
    if (digits <= 3)
        for (; *end == ',' && after_digits(end + 1) - end == 4; end += 4) digits += 3;
    if (*text == '0' || digits > MAX_DIGITS) say_digits(j, text, end);
    else say_cardinal(j, text, end, (int)digits);
    while (*end == '.' && is_digit((uint8_t)end[1])) {
        write_row(j, NUMBER_PHONES, POINT);
        text = end + 1;
        end = after_digits(text);
        say_digits(j, text, end);
    }
    return end;
}

/* A word is letters, and apostrophes between them. */
static const char *after_word(const job *j, const char *text, const char *end)
{
    for (;;) {
        const char *next = text;
        uint32_t c = next_small(j, &next, end);
        if (c == '\'') c = next_small(j, &next, end);
        if (!c || !is_letter(j, c)) return text;
        text = next;
    }
}

static void say_text(job *j, const char *text, const char *end)
{
    int has_numbers = count_of(j->rules, NUMBER_PHONES) > 1, after_space = 1;
    while (text < end && !j->error) {
        const char *next = text;
        uint32_t c = next_small(j, &next, end);
        size_t own = c > ' ' ? say_own(j, text, end, 0) : 0;
        if (own) {
            next = text + own;
        } else if (has_numbers && is_digit((uint8_t)*text)) {
            next = say_number(j, text);
        } else if (has_numbers && after_space && c == '-' && is_digit((uint8_t)*next)) {
            write_row(j, NUMBER_PHONES, MINUS);
        } else if (is_letter(j, c)) {
            next = after_word(j, next, end);
            say_word(j, text, next);
        } else if (is_digit(c)) { /* other languages' digits are said if they have been taught */
            say_word(j, text, next);
        } else if (j->options->punctuation && c < 0x80 && strchr(",.;:?!", (int)c)) {
            start_word(j);
            write_bytes(j, text, 1);
        } else {
            skip(j, c);
        }
        after_space = c <= ' ' || c == '(';
        text = next;
    }
}

/* ---- The interface ---- */

static int run(const utter_options *options, const char *text, char *out, size_t size, int is_text)
{
    static const utter_options defaults = {NULL, NULL, 0, NULL, 0, NULL};
    const size_t longest = (unsigned)-1 >> 1; /* that an int can report */
    const char *place, *end;
    job j;
    memset(&j, 0, sizeof j);
    j.options = options = options ? options : &defaults;
    j.rules = options->rules ? (const uint8_t *)options->rules : built_in_rules;
    j.out = out;
    j.room = size < longest ? size : longest;
    j.base = item(j.rules, SETTINGS, BASE);
    j.span = item(j.rules, SETTINGS, SPAN);
    if (!out || !size) return UTTER_NO_ROOM;
    if (!text) fail(&j, UTTER_BAD_TEXT), text = "";
    for (place = text, end = text + strlen(text); place < end;)
        if (next_character(&place, end) == NOT_UTF8) fail(&j, UTTER_BAD_TEXT);
    while (text < end && (uint8_t)*text <= ' ') text++;
    while (text < end && (uint8_t)end[-1] <= ' ') end--;
    if (is_text) say_text(&j, text, end);
    else if (!j.error) say_word(&j, text, end);
    out[j.error ? 0 : j.length] = '\0';
    if (options->skipped) *options->skipped = j.skipped;
    return j.error ? j.error : (int)j.length;
}

int utter_word_with(const utter_options *options, const char *word, char *out, size_t size)
{
    return run(options, word, out, size, 0);
}

int utter_text_with(const utter_options *options, const char *text, char *out, size_t size)
{
    return run(options, text, out, size, 1);
}

int utter_word(const char *word, char *out, size_t size) { return run(NULL, word, out, size, 0); }
int utter_text(const char *text, char *out, size_t size) { return run(NULL, text, out, size, 1); }

/* CRC-32, as in zlib. */
static uint32_t checksum(const uint8_t *bytes, const uint8_t *end)
{
    uint32_t crc = 0xFFFFFFFFu, bit;
    for (; bytes < end; bytes++)
        for (crc ^= *bytes, bit = 0; bit < 8; bit++) crc = crc >> 1 ^ (crc & 1 ? 0xEDB88320u : 0);
    return ~crc;
}

/* What the walker takes on trust: where the tables are, three settings and the questions. */
static int is_sound(const uint8_t *rules, uint32_t size)
{
    table t;
    uint32_t n;
    for (n = 0; n < TABLES; n++) {
        const uint8_t *entry = rules + AT_DIRECTORY + n * DIRECTORY_ENTRY;
        uint32_t width = entry[7], bytes = little_endian(entry + 4, 3) * width;
        if (width - 1 >= 4 || little_endian(entry, 3) + bytes > size) return 0;
    }
    for (n = SPAN; n <= PHONE_BITS; n++)
        if (item(rules, SETTINGS, n) - 1 >= (n == SPAN ? 31u : 16u)) return 0;
    open_table(&t, rules, QUESTIONS);
    for (n = 0; n + QUESTION_SIZE <= t.count; n += QUESTION_SIZE) {
        const uint8_t *question = t.data + n;
        int source = question[Q_SOURCE] & SOURCE_MASK;
        if (question[Q_FROM] >= (source == OF_NUMBER ? (int)NUMBERS : (int)PLACES)) return 0;
        if (question[Q_TO] >= PLACES) return 0;
    }
    return 1;
}

int utter_load(utter_options *options, const void *blob, size_t size)
{
    const uint8_t *rules = (const uint8_t *)blob;
    uint32_t length;
    if (!options || !rules || size < AT_DIRECTORY || memcmp(rules, "UTTR", AT_VERSION))
        return UTTER_BAD_RULES;
    if (little_endian(rules + AT_VERSION, 4) > VERSION) return UTTER_NEWER_RULES;
    length = little_endian(rules + AT_SIZE, 4);
    if (little_endian(rules + AT_VERSION, 4) != VERSION || length > size
        || length < AT_DIRECTORY + TABLES * DIRECTORY_ENTRY
        || checksum(rules + AT_DIRECTORY, rules + length) != little_endian(rules + AT_CHECKSUM, 4)
        || !is_sound(rules, length))
        return UTTER_BAD_RULES;
    options->rules = blob;
    return 0;
}
