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

/* Decide the last unit that is still open. */
static void decide_unit(job *j)
{
    table results;
    uint32_t unit, result;
    int place = j->unit_end - 1, stressed = j->stressed;
    while (!(j->unit_starts[place >> 3] >> (place & 7) & 1)) place--;
    unit = unit_of(j, place, j->unit_end) - 1;
    move_to(j, place);
    j->number[STRESS] =
        STRESS_BIAS + (stressed == NO_STRESS ? stressed : syllable_of(j, place) - stressed);
    result = fixed(j, walk(j, item(j->rules, UNIT_TREES, unit)));
    open_row(&results, j->rules, RESULTS, unit);
    advance(j, at(&results, result));
    j->unit_end = (uint8_t)place;
}

/* Whether the list gives the word's phones outright. Else the rules do, with any fixes it has. */
static int look_up(job *j)
{
    uint32_t count;
    j->first_phone = MAX_PHONES;
    j->fixes = 0;
    if (!find_listed(j)) return 0;
    if ((j->fixes = rice(j, 0)) != 0) {
        j->turns_to_fix = rice(j, GAP_BITS);
        return 0;
    }
    for (count = rice(j, SIZE_BITS); count; count--)
        prepend(j, bits(j, item(j->rules, SETTINGS, PHONE_BITS)));
    return 1;
}

static void take_row(job *j, int id, uint32_t row)
{
    table phones;
    j->first_phone = MAX_PHONES;
    for (open_row(&phones, j->rules, id, row); phones.count; phones.count--)
        prepend(j, at(&phones, phones.count - 1));
}
