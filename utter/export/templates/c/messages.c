/* ---- Messages: whole sentences, frozen as the toolkit read them ----
 *
 * A row of MESSAGES is a list of items. An item has a head, the lengths of its two parts, the piece
 * of the sentence that it stands for, and its contents. The contents of a word are its phones, of a
 * mark its character, and of a slot the styles for its number, which comes before its piece.
 */

enum { HEAD, PIECE_LENGTH, CONTENTS_LENGTH, ITEM_SIZE };
/* A head is a kind, an ending and a stress. The kinds from IF_ONE to UNLESS_VOWEL are words that
 * depend on whether the last number was 1, or on whether the next begins with a vowel.
 */
enum { WORD_ITEM, IF_ONE, UNLESS_ONE, IF_VOWEL, UNLESS_VOWEL, SLOT_ITEM, MARK_ITEM };
enum { NO_ENDING, GROUP_END, FALLING_COMMA, RISING_COMMA, SENTENCE_END /* plus a tune */ };
enum { KIND_SHIFT = 5, ENDING_SHIFT = 2, ENDING_MASK = 7, STRESS_MASK = 3, UNACCENTED = 3 };
enum { MESSAGES_PER_STEP = 12, MINUS_SIGN = 0x2212, FIRST_YEAR = 1100, LAST_YEAR = 2099 };

static int has_messages(const uint8_t *rules)
{
    return WITH_MESSAGES && flash_byte(rules + AT_VERSION) >= MESSAGES_VERSION;
}

static int is_blank(char c) { return (uint8_t)c - 1u < ' '; }

/* Whether there are messages, and a sentence or a line starts at the next token. */
static int may_begin_message(const job *j)
{
    const char *text = j->text;
    if (!has_messages(j->rules) || j->message || j->is_one_word) return 0;
    while (text > j->start && is_blank(text[-1]))
        if (*--text == '\n') return 1;
    return text == j->start || (text < j->text && is_among((uint8_t)text[-1], ".!?"));
}

/* Whether a sentence or a line ends at `text`, perhaps after a period. */
static int may_end_message(const char *text)
{
    const char *next = text += *text == '.';
    while (is_blank(*next) && *next != '\n') next++;
    return !*next || *next == '\n' || (next > text && is_among((uint8_t)text[-1], ".!?"));
}

static const char *after_sign(const char *text)
{
    const char *next = text;
    uint32_t c = next_character(&next, NULL);
    return c == '-' || c == '+' || c == MINUS_SIGN ? next : text;
}

/* The end of what a slot holds, such as 42, -1.5, $3, 7:05 or 2nd; or NULL. */
static const char *after_slot(const char *text)
{
    const char *next = text = after_sign(text);
    uint32_t c = next_character(&next, NULL);
    if (c == '$' || c == 0xA3 || c == 0xA5 || c == 0x20AC) text = next; /* £, ¥ and € */
    if (!starts_number(text)) return NULL;
    while (is_digit((uint8_t)*text) || joins_digits(text)) text++;
    return after_suffix(text);
}

/* Match the item at `*item` with the text, and advance to the next item. Returns the end of the
 * match, or NULL. A space matches any white space, and a line's last period may be missing.
 */
static const char *match_item(const table *items, uint32_t *item, const char *text)
{
    uint32_t at = *item + ITEM_SIZE, end = at + (read_at(items, *item + PIECE_LENGTH) & 0xFFFF);
    if (read_at(items, *item + HEAD) >> KIND_SHIFT == SLOT_ITEM) text = after_slot(text);
    *item = end + (read_at(items, *item + CONTENTS_LENGTH) & 0xFFFF);
    for (; text && at < end; at++) {
        uint32_t c = read_at(items, at);
        if (c == ' ' && is_blank(*text))
            while (is_blank(*text)) text++;
        else if (c && c == (uint8_t)*text) text++;
        else if (c != '.' || (*text && *text != '\n' && *text != '\r')) return NULL;
    }
    return text;
}

/* Try the next few messages, and return whether any are left. The first longest match wins. */
static int match_messages(job *j)
{
    int n;
    for (n = 0; n < MESSAGES_PER_STEP; n++) {
        const char *end = j->text;
        uint32_t item = 0;
        table items;
        if (j->row + 1 >= count_of(j->rules, MESSAGES) || j->row == 0xFFFF) return 0;
        open_row(&items, j->rules, MESSAGES, j->row++);
        while (end && item < items.count) end = match_item(&items, &item, end);
        if (end && (size_t)(end - j->text) > j->longest && may_end_message(end))
            j->longest = (size_t)(end - j->text), j->found = j->row;
    }
    return 1;
}

/* Whether the next number begins with a vowel, as 8, 11, 80 and 18,000 do. */
static int vowel_follows(const char *text)
{
    const char *start = text;
    int digits;
    while (*text && !is_digit((uint8_t)*text) && after_sign(text) == text) text++;
    if (text > start && text[-1] == '.') return 0;
    digits = (int)(after_digits(text) - text);
    return *text == '8'
        || (*text == '1' && (text[1] == '1' || text[1] == '8') && (digits == 2 || digits == 5));
}

/* Let the general reader say a slot. Plain digits take the style that the toolkit gave to numbers
 * of their sort. `styles` has two bits for each sort: up to two digits, three, a year, any other
 * four, five, and more.
 */
static void enter_slot(job *j, const char *text, uint32_t styles)
{
    int digits = (int)(after_digits(text) - text), value = value_of(text);
    int is_year = digits == 4 && value >= FIRST_YEAR && value <= LAST_YEAR;
    int sort = digits < 4 ? digits == 3 : is_year ? 2 : min_int(digits - 1, 5);
    int style = styles >> 2 * sort & 3;
    j->text = text;
    j->slot_end = after_slot(text);
    j->is_singular = after_sign(text) + 1 == j->slot_end && j->slot_end[-1] == '1';
    if (text + digits == j->slot_end && (*text != '0' || digits == 1 || style == ORDINAL))
        j->style = (uint8_t)(1 + style);
}

/* Take the next item of the message. A word of the PEL replaces all the items that it covers. */
static int read_item(job *j)
{
    const char *start = j->text = j->next_piece;
    uint32_t at, kind, contents;
    table items;
    open_row(&items, j->rules, MESSAGES, j->message - 1u);
    j->context = j->style = 0;
    if (j->item >= items.count) return j->message = 0, WORKING;
    j->longest = 0;
    if (read_at(&items, j->item) >> KIND_SHIFT < SLOT_ITEM) match_pel(j);
    do {
        at = j->item;
        j->next_piece = match_item(&items, &j->item, j->next_piece);
    } while (j->next_piece < start + j->longest && j->item < items.count);
    j->slot_end = j->text = j->next_piece;
    j->prosody = (uint8_t)read_at(&items, at + HEAD);
    if (j->longest) return HAS_PEL_PHONES;
    kind = read_at(&items, at + HEAD) >> KIND_SHIFT;
    contents = j->item - (read_at(&items, at + CONTENTS_LENGTH) & 0xFFFF);
    j->found = read_at(&items, contents);
    if (kind == MARK_ITEM) return HAS_MARK;
    if (kind == SLOT_ITEM) {
        enter_slot(j, start, j->found | read_at(&items, contents + 1) << 8);
        return WORKING;
    }
    /* An odd kind is said if its condition holds, and an even kind if it does not. */
    if (kind && (kind < IF_VOWEL ? j->is_singular : vowel_follows(start)) != (int)(kind & 1))
        return WORKING;
    j->size = 0;
    j->first_phone = MAX_PHONES;
    for (at = j->item; at > contents && !j->error; at--) prepend(j, read_at(&items, at - 1));
    return HAS_PHONES;
}
