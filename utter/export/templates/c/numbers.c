/* ---- Numbers ----
 *
 * One token may be spoken as many words. To avoid a queue, the token is parsed again for each word:
 * `say` counts the words, and keeps only the one that is wanted.
 */

/* The rows of NUMBER_PHONES: zero to nineteen, twenty to ninety, then these. */
enum { TENS = 18, HUNDRED = 28, POINT, MINUS, THOUSAND };
enum { MAX_DIGITS = 15, MAX_DIGITS_PER_TOKEN = 24 };
/* Where a word's phones come from. From TEXT on, the word is spelt and goes through the rules. A
 * PLURAL or SINGULAR word is in a table, and not in the text.
 */
enum { NOTHING, NUMBER_ROW, OWN_ROW, PEL_ENTRY, PUNCTUATION, TEXT, PLURAL, SINGULAR };

static void say(job *j, int source, uint32_t found, const char *word)
{
    if (j->words_seen++ != j->wanted_word) return;
    j->source = (uint8_t)source;
    j->found = found;
    j->word = word;
}

static void say_row(job *j, int row) { say(j, NUMBER_ROW, (uint32_t)row, NULL); }

static const char *after_digits(const char *text)
{
    const char *end = text;
    while (is_digit((uint8_t)*end) && end - text < MAX_DIGITS_PER_TOKEN) end++;
    return end;
}

static int starts_fraction(const char *text) { return *text == '.' && is_digit((uint8_t)text[1]); }
static int starts_number(const char *text)
{
    return is_digit((uint8_t)*text) || starts_fraction(text);
}

static void say_digits(job *j, const char *text, const char *end)
{
    for (; text < end; text++)
        if (*text != ',') say_row(j, *text - '0');
}

static void say_cardinal(job *j, const char *text, const char *end, int digits)
{
    int group = 0, column = digits - 1, nonzero = 0, teen = 0;
    for (; column >= 3; column -= 3) group++;
    for (; text < end; text++) {
        int digit = *text - '0' + teen;
        if (*text == ',') continue;
        nonzero |= digit;
        teen = column == 1 && digit == 1 ? 10 : 0;
        if (digit && !teen) say_row(j, column == 1 ? TENS + digit : digit);
        if (digit && column == 2) say_row(j, HUNDRED);
        if (column--) continue;
        if (nonzero && group) say_row(j, THOUSAND + group - 1);
        group--;
        column = 2;
        nonzero = 0;
    }
}

/* Say a number such as 1,024; digit by digit after a leading zero, or if very long. Returns its
 * end.
 */
static const char *say_whole(job *j, const char *text)
{
    const char *end = after_digits(text);
    int digits = (int)(end - text);
    if (digits <= 3)
        for (; digits < MAX_DIGITS_PER_TOKEN && *end == ',' && after_digits(end + 1) - end == 4;
             end += 4)
            digits += 3;
    if (*text == '0' || digits > MAX_DIGITS || (text > j->start && is_digit((uint8_t)text[-1])))
        say_digits(j, text, end);
    else
        say_cardinal(j, text, end, digits);
    return end;
}

static const char *say_fraction(job *j, const char *text)
{
    const char *end;
    if (!starts_fraction(text)) return text;
    say_row(j, POINT);
    end = after_digits(text + 1);
    say_digits(j, text + 1, end);
    return end;
}
