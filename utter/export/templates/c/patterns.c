/* ---- Patterns: dates, phone numbers, fractions and other forms with several parts ----
 *
 * An entry of `patterns` is its size, its cue, its form and its wording. The first entry whose form
 * matches the text, and whose cue holds, is said. A form's bytes below the space are fields, which
 * match a run of digits or a word of a list. A wording's such bytes say a field in some style.
 */

/* In a form, fields of digits are numbered from 1, and lists of words from FIRST_LIST. */
enum { FIRST_LIST = 16, MONTHS = FIRST_LIST, WEEKDAYS, FILLERS, MAX_FIELDS = 4 };
enum { FEWEST_DIGITS, MOST_DIGITS, LOWEST, HIGHEST = 4, FIELD_SIZE = 6 }; /* in `digit_fields` */
enum { DAY_FIELD = 1, LONGEST_CUE = 12, LONGEST_GAP = 3 };
enum { NO_CUE, NUMBER_BEFORE, LETTER_BEFORE }; /* any other cue is the number of a list */
/* A wording's byte is 1 + 4 * a style + a field, or else PAUSE or UNIT_IS_SINGULAR. */
enum { CARDINAL, DIGITS, PAIRS, ORDINAL, MONTH_NAME, WEEKDAY_NAME, UNLESS_ZERO };
enum { PAUSE = 29, UNIT_IS_SINGULAR };

typedef struct {
    const char *start[MAX_FIELDS];
    uint16_t value[MAX_FIELDS];
} fields;

/* Say a run of digits, and return its end. PAIRS is the style of "nineteen oh five". */
static const char *say_in_style(job *j, const char *text, int style)
{
    const char *end = after_digits(text);
    int digits = (int)(end - text), words_seen = j->words_seen;
    if (style == DIGITS || digits > MAX_DIGITS || (style == PAIRS && digits > 2 && *text == '0')) {
        say_digits(j, text, end);
    } else if (style == PAIRS && digits > 1 && digits < 5
               && (digits < 4 || text[1] != '0' || text[2] != '0')) {
        say_cardinal(j, text, end - 2, digits - 2);
        if (end[-2] == '0' && end[-1] == '0') say_row(j, HUNDRED);
        else if (end[-2] == '0') say_words(j, FLASH_TEXT("oh"), 0);
        say_cardinal(j, end - 2, end, 2);
    } else {
        say_cardinal(j, text, end, digits);
        if (j->words_seen == words_seen) say_row(j, 0);
        if (style == ORDINAL) make_ordinal(j);
    }
    return end;
}

/* The value of a run of digits, or of its first four. */
static uint16_t value_of(const char *text)
{
    int n, value = 0;
    for (n = 0; n < 4 && is_digit((uint8_t)text[n]); n++) value = 10 * value + text[n] - '0';
    return (uint16_t)value;
}

static const char *words_of(int list)
{
    const uint8_t *entry = word_lists;
    for (; list > FIRST_LIST; list--) entry += flash_byte(entry);
    return (const char *)entry + 1;
}

/* The number from 1 of the list's word at `*text`, which is advanced past it; or 0. A month or a
 * weekday needs a capital, and may be cut to three or four letters.
 */
static int find_in_list(int list, const char **text)
{
    const char *word = words_of(list), *given = *text;
    int n, same, size = 0, is_name = list <= WEEKDAYS;
    if (is_name && !is_capital((uint8_t)*given)) return 0;
    while (size <= LONGEST_CUE && is_ascii_letter((uint8_t)given[size])) size++;
    for (n = 1; size && flash_byte(word); n++, word = flash_strchr(word, ' ') + 1) {
        for (same = 0; same < size && flash_byte(word + same) == (given[same] | 0x20);) same++;
        if (same == size && (flash_byte(word + size) == ' ' || (is_name && size > 2 && size < 5))) {
            *text += size;
            return n;
        }
    }
    return 0;
}

/* Whether a pattern's cue holds. A list's word may stand before fillers, as in "the code is". */
static int cue_holds(const job *j, const char *text, int cue)
{
    int n, words;
    if (cue == NUMBER_BEFORE) return j->context & AFTER_HOUR;
    if (cue == LETTER_BEFORE) return text > j->start && is_ascii_letter((uint8_t)text[-1]);
    for (words = 0; words < 3; words++) {
        const char *word;
        for (n = 0; n < LONGEST_GAP && text > j->start && is_among((uint8_t)text[-1], " :#"); n++)
            text--;
        for (n = 0; n <= LONGEST_CUE && text > j->start && is_ascii_letter((uint8_t)text[-1]); n++)
            text--;
        word = text;
        if (!n) break;
        if (find_in_list(cue, &word)) return 1;
        if (!find_in_list(FILLERS, &word)) break;
    }
    return 0;
}

/* Match a field of digits, and return its end or NULL. A day may have a suffix, as in 3rd. */
static const char *match_digits(const char *text, int field)
{
    const uint8_t *limits = digit_fields + (field - 1) * FIELD_SIZE;
    const char *end = after_digits(text);
    uint32_t value;
    if (end - text < flash_byte(limits + FEWEST_DIGITS)
        || end - text > flash_byte(limits + MOST_DIGITS))
        return NULL;
    value = value_of(text);
    if (value < little_endian(limits + LOWEST, 2) || value > little_endian(limits + HIGHEST, 2))
        return NULL;
    return field == DAY_FIELD ? after_suffix(end) : end;
}

static int joins_digits(const char *text)
{
    return is_among((uint8_t)*text, ".,:/-") && is_digit((uint8_t)text[1]);
}

/* Match a form, and return the end of its token or NULL. In a form, ? makes the next character
 * optional, _ is a space, hyphen or period, ! fails before a unit, and what follows | must be there
 * but is not part of the token.
 */
static const char *match_form(const job *j, const uint8_t *form, const char *text, fields *found)
{
    const char *end = NULL, *further;
    int c, count = 0;
    while ((c = flash_byte(form++)) != 0) {
        int is_optional = c == '?', given = (uint8_t)*text;
        if (is_optional) c = flash_byte(form++);
        if (is_capital((uint32_t)given)) given |= 0x20;
        if (c < ' ') {
            found->start[count] = text;
            if (c < FIRST_LIST) {
                if (!is_digit((uint32_t)given) || (text = match_digits(text, c)) == NULL)
                    return NULL;
                found->value[count] = value_of(found->start[count]);
            } else if ((found->value[count] = (uint16_t)find_in_list(c, &text)) == 0) {
                return NULL;
            }
            count++;
        } else if (c == '|') {
            end = text;
        } else if (c == '!') {
            further = text + (*text == ' ');
            if (find_reading(j, &further, AFTER_NUMBER)) return NULL;
        } else if (c == '_' ? is_among((uint32_t)given, " -.") : c == given) {
            text++;
        } else if (!is_optional) {
            return NULL;
        }
    }
    if (end) return end;
    if (is_digit((uint8_t)*text) || *text == '%' || joins_digits(text) || word_goes_on(j, text))
        return NULL;
    return text;
}

static void say_wording(job *j, const char *wording, const fields *found)
{
    int c, is_singular = 0;
    while ((c = flash_byte(wording)) != 0) {
        int style = (c - 1) >> 2, field = (c - 1) & 3;
        if (c > ' ') {
            wording = say_words(j, wording, is_singular);
            continue;
        }
        wording++;
        if (c == PAUSE) {
            say(j, PUNCTUATION, ',', NULL);
        } else if (c == UNIT_IS_SINGULAR) {
            j->next_context |= AFTER_ONE;
        } else if (style == MONTH_NAME || style == WEEKDAY_NAME) {
            const char *names = words_of(style == MONTH_NAME ? MONTHS : WEEKDAYS);
            say(j, PLURAL, 0, nth_word(names, found->value[field]));
        } else if (style == UNLESS_ZERO && !found->value[field]) {
            while (flash_byte(wording) > ' ') wording++; /* its unit is left out too */
        } else {
            say_in_style(j, found->start[field], style);
            is_singular = found->value[field] == 1;
        }
    }
    if (!j->words_seen) say_row(j, 0); /* as for 0:00:00 */
}

/* A quick test that rules out most forms: whether one that starts with digits wants another mark
 * after them than `mark`.
 */
static int wants_other_mark(const uint8_t *form, char mark)
{
    int first = flash_byte(form), second = flash_byte(form + 1);
    return first != DAY_FIELD && first < FIRST_LIST && second >= ' ' && second <= ':'
        && second != '!' && second != mark;
}

/* Say the first pattern that matches. Returns the end of its token, or NULL. */
static NOINLINE const char *say_pattern(job *j, const char *text)
{
    fields found;
    const uint8_t *entry;
    const char *end;
    char mark = *after_digits(text);
    if (is_digit((uint8_t)*text) && text > j->start
        && (is_digit((uint8_t)text[-1])
            || (text - 1 > j->start && is_digit((uint8_t)text[-2]) && joins_digits(text - 1))))
        return NULL; /* it is the middle of a longer number */
    /* For the token's later words, the search resumes where it ended for the first. */
    if (!j->wanted_word) j->row = is_digit((uint8_t)*text) ? 0 : (uint32_t)DIGIT_PATTERNS;
    for (; flash_byte(entry = patterns + j->row); j->row += flash_byte(entry)) {
        int cue = flash_byte(entry + 1);
        if (wants_other_mark(entry + 2, mark)) continue;
        end = match_form(j, entry + 2, text, &found);
        if (!end || (cue && !cue_holds(j, text, cue))) continue;
        if (is_digit((uint8_t)end[-1])) j->next_context = AFTER_NUMBER;
        say_wording(j, flash_strchr((const char *)entry + 2, '\0') + 1, &found);
        return end;
    }
    return NULL;
}
