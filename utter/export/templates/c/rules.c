/* ---- Listed words ----
 *
 * Most listed words store no phones. They store fixes, which override just those decisions that the
 * trees get wrong. The words are sorted, in blocks of 16, and each omits the letters that it shares
 * with the one before.
 */

enum {
    BLOCK_BITS = 4,
    SHARED_LETTERS_BITS = 2,
    OTHER_LETTERS_BITS = 1,
    GAP_BITS = 1,
    FIX_BITS = 2,
    PHONE_COUNT_BITS = 2
};

/* Up to 16 bits, highest first. The table ends in two spare bytes. */
static uint32_t read_bits(job *j, uint32_t count)
{
    const uint8_t *bytes;
    uint32_t bit = j->bit, window;
    j->bit += count;
    if ((bit >> 3) + 2 >= j->words.count) return 0;
    bytes = j->words.data + (bit >> 3);
    window = (uint32_t)flash_byte(bytes) << 16 | (uint32_t)flash_byte(bytes + 1) << 8
        | flash_byte(bytes + 2);
    return window >> (24 - count - (bit & 7)) & (((uint32_t)1 << count) - 1);
}

/* A Rice code: the high part in unary, then `low` bits. */
static uint32_t read_rice(job *j, uint32_t low)
{
    uint32_t bit = j->bit, high;
    while (bit >> 3 < j->words.count && flash_byte(j->words.data + (bit >> 3)) << (bit & 7) & 0x80)
        bit++;
    high = bit - j->bit;
    j->bit = bit + 1;
    return high << low | read_bits(j, low);
}

/* Compare an entry with the word, as strcmp would. Their first `*same` letters are known to be
 * equal, and `*same` is increased by any more that are. The next bits are the entry's other
 * letters.
 */
static int compare_rest(job *j, uint32_t *same, uint32_t letter_bits)
{
    uint32_t rest = read_rice(j, OTHER_LETTERS_BITS) + 1, end = j->bit + rest * letter_bits;
    int order = 0;
    while (rest-- && !order) {
        order = *same < (uint32_t)j->size ? (int)(read_bits(j, letter_bits) - j->letters[*same])
                                          : 1;
        *same += !order;
    }
    j->bit = end;
    return order ? order : (int)*same - j->size;
}

/* Whether the word is listed. If so, the next bits hold its fixes or its phones. */
static int find_listed(job *j)
{
    uint32_t low = 0, high = count_of(j->rules, WORD_BLOCKS), same, entry, entries, fixes;
    uint32_t letter_bits = table_item(j->rules, SETTINGS, LETTER_BITS);
    uint32_t phone_bits = table_item(j->rules, SETTINGS, PHONE_BITS);
    open_table(&j->words, j->rules, WORDS);
    while (low + 1 < high) {
        uint32_t middle = (low + high) >> 1;
        j->bit = table_item(j->rules, WORD_BLOCKS, middle);
        same = 0;
        if (compare_rest(j, &same, letter_bits) > 0) high = middle;
        else low = middle;
    }
    j->bit = table_item(j->rules, WORD_BLOCKS, low);
    entries = table_item(j->rules, SETTINGS, WORD_COUNT) - (low << BLOCK_BITS);
    for (entry = same = 0; entry < entries && entry < 1u << BLOCK_BITS; entry++) {
        /* letters in common with the entry before */
        uint32_t shared = entry ? read_rice(j, SHARED_LETTERS_BITS) : 0, rest;
        if (shared < same) break;
        if (shared == same) {
            int order = compare_rest(j, &same, letter_bits);
            if (order >= 0) return !order;
        } else {
            rest = read_rice(j, OTHER_LETTERS_BITS) + 1;
            j->bit += rest * letter_bits;
        }
        if (!(fixes = read_rice(j, 0))) {
            rest = read_rice(j, PHONE_COUNT_BITS);
            j->bit += rest * phone_bits;
        }
        for (; fixes; fixes--) {
            read_rice(j, GAP_BITS);
            read_rice(j, FIX_BITS);
        }
    }
    return 0;
}

/* The result of the next decision: the tree's `result`, unless a fix overrides it. */
static uint32_t apply_fix(job *j, uint32_t result)
{
    if (!j->fixes || j->decisions_to_fix--) return result;
    result = read_rice(j, FIX_BITS);
    if (--j->fixes) j->decisions_to_fix = read_rice(j, GAP_BITS);
    return result;
}

/* ---- The rules ---- */

/* A vote is 256 * share + a biased offset from the key syllable. A vote for a syllable past either
 * end of the word goes to that end.
 */
static int voted_syllable(const job *j, uint32_t vote)
{
    int syllable = (int)j->number[KEY_NUMBER] + (int)(vote & 0xFF) - STRESS_BIAS;
    int syllables = (int)j->number[SYLLABLES];
    if ((vote & 0xFF) == NO_OFFSET) return NO_STRESS;
    return min_int(max_int(syllable, syllable ? 1 : syllable_of(j, 0)), syllables);
}

/* The syllable with the most votes, or the earliest of those; NO_STRESS counts as the last. */
static int stressed_syllable(job *j)
{
    table ballot;
    uint32_t a, b, best_share = 0;
    int best = NO_STRESS;
    open_row(&ballot, j->rules, BALLOTS, walk(j, table_item(j->rules, SETTINGS, STRESS_TREE)));
    for (a = 0; a < ballot.count; a++) {
        int syllable = voted_syllable(j, read_at(&ballot, a));
        uint32_t share = 0;
        for (b = 0; b < ballot.count; b++)
            if (voted_syllable(j, read_at(&ballot, b)) == syllable)
                share += read_at(&ballot, b) >> 8;
        if (share > best_share || (share == best_share && syllable < best)) {
            best = syllable;
            best_share = share;
        }
    }
    a = apply_fix(j, best == NO_STRESS ? 0 : best + 1);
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
        uint32_t phone = read_at(&phones, phones.count - 1), mark = mark_of(j, phone) & MARK_MASK;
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

/* Choose the phones of the rightmost unit that has none yet. */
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
    result = apply_fix(j, walk(j, table_item(j->rules, UNIT_TREES, unit)));
    open_row(&results, j->rules, RESULTS, unit);
    advance(j, read_at(&results, result));
    j->unit_end = (uint8_t)place;
}

/* Returns 1 if the list gave the word's phones, or 0 if the trees must, with any fixes. */
static int look_up(job *j)
{
    uint32_t count;
    j->first_phone = MAX_PHONES;
    j->fixes = 0;
    if (!find_listed(j)) return 0;
    if ((j->fixes = read_rice(j, 0)) != 0) {
        j->decisions_to_fix = read_rice(j, GAP_BITS);
        return 0;
    }
    for (count = read_rice(j, PHONE_COUNT_BITS); count; count--)
        prepend(j, read_bits(j, table_item(j->rules, SETTINGS, PHONE_BITS)));
    return 1;
}

/* Take the word's phones from a row of the table `id`. */
static void take_row(job *j, int id, uint32_t row)
{
    table phones;
    j->first_phone = MAX_PHONES;
    for (open_row(&phones, j->rules, id, row); phones.count; phones.count--)
        prepend(j, read_at(&phones, phones.count - 1));
}
