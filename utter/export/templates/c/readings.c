/* ---- Readings: signs, times, money, units and initials. Their words go through the rules ---- */

/* An entry of `readings` is its size, flags for the contexts in which it applies, a key and its
 * words. A capital S in the words is spoken only in the plural. A measure is a number that has a
 * fraction or is followed by a space.
 */
enum {
    ANYWHERE = 1, AFTER_NUMBER = 2, AFTER_ONE = 4, AFTER_MEASURE = 8, AFTER_HOUR = 16,
    BEFORE_NUMBER = 32, AFTER_MONEY = 64, ANY_CASE = 128
};
enum { LONGEST_INITIALS = 6 };

/* The first DEVICE_READINGS bytes of `readings` apply only together with the patterns. */
static int uses_patterns(const job *j) { return WITH_PATTERNS && j->has_patterns; }

/* Find the entry at `*text` for one of `contexts`, and advance past it. Returns its words, or NULL.
 */
static const char *find_reading(const job *j, const char **text, int contexts)
{
    const uint8_t *entry = readings + (uses_patterns(j) ? 0 : (int)DEVICE_READINGS), *key, *place;
    for (; flash_byte(entry); entry += flash_byte(entry)) {
        int any_case = flash_byte(entry + 1) & ANY_CASE, fits = flash_byte(entry + 1) & contexts, c;
        if (!fits || (flash_byte(entry + 2) ^ (uint8_t)**text) & ~0x20) continue;
        place = (const uint8_t *)*text;
        for (key = entry + 2; (c = flash_byte(key)) != 0; key++, place++)
            if (c != *place && !(any_case && is_capital(*place) && c == (*place | 0x20))) break;
        if (c
            || (is_ascii_letter(flash_byte(key - 1))
                && (is_alphanumeric(*place) || *place == '\'' || *place > 0xC2) && *place != 0xE2))
            continue;
        if (fits == BEFORE_NUMBER && !starts_number((const char *)place + (*place == ' ')))
            continue;
        *text = (const char *)place;
        return (const char *)key + 1;
    }
    return NULL;
}

/* Say a table's words, which are split by spaces, up to a slash or the end. Returns their end. */
static const char *say_words(job *j, const char *words, int singular)
{
    for (;; words++) {
        say(j, singular ? SINGULAR : PLURAL, 0, words);
        while (flash_byte(words) > ' ' && flash_byte(words) != '/') words++;
        if (flash_byte(words) != ' ') return words;
    }
}

/* A word of a table whose words each end in a space. They are counted from 1. */
static const char *nth_word(const char *words, uint32_t n)
{
    while (--n) words = flash_strchr(words, ' ') + 1;
    return words;
}

/* The value of exactly two digits, or else 100. */
static int two_digits(const char *text)
{
    return after_digits(text) == text + 2 ? (text[0] - '0') * 10 + text[1] - '0' : 100;
}

/* Say a time such as 7:05 or 18:30:15. Returns its end, or NULL. */
static const char *say_time(job *j, const char *text)
{
    const char *colon = after_digits(text), *end, *suffix;
    int hour = colon == text + 1 ? *text - '0' : two_digits(text), minutes, seconds;
    if (*colon != ':' || hour > 24 || (minutes = two_digits(colon + 1)) > 59) return NULL;
    end = colon + 3;
    suffix = end + (*end == ' ');
    if (hour) say_cardinal(j, text, colon, (int)(colon - text));
    else say_row(j, 0);
    if (minutes && minutes < 10) say_words(j, FLASH_TEXT("oh"), 0);
    if (minutes) say_cardinal(j, colon + 1, end, 2);
    else if (!hour || hour > 12) say_row(j, HUNDRED);
    else if (!find_reading(j, &suffix, AFTER_HOUR)) say_words(j, FLASH_TEXT("o'clock"), 0);
    if (*end == ':' && (seconds = two_digits(end + 1)) < 60) {
        if (seconds) {
            say_words(j, FLASH_TEXT("and"), 0);
            say_cardinal(j, end + 1, end + 3, 2);
            say_words(j, FLASH_TEXT("secondS"), seconds == 1);
        }
        end += 3;
    }
    j->next_context = AFTER_HOUR;
    return end;
}

/* Say $3, $3.50 or $1.5 million, from after the sign. `unit` is like "dollarS/centS". */
static const char *say_money(job *j, const char *text, const char *unit)
{
    int words_seen = j->words_seen, is_zero = *text == '.' || (*text == '0' && text[1] == '.');
    const char *whole = say_whole(j, text), *scale, *cent_word = flash_strchr(unit, '/') + 1;
    int cents = *whole == '.' && flash_byte(cent_word) ? two_digits(whole + 1) : 100;
    int singular = *text == '1' && whole == text + 1, after_whole = j->words_seen;
    const char *end = say_fraction(j, whole), *further = end + (*end == ' ');
    if ((scale = find_reading(j, &further, AFTER_MONEY)) != NULL) {
        say_words(j, scale, 0);
        end = further;
    }
    if (scale || cents > 99) {
        say_words(j, unit, singular && end == whole);
        return end;
    }
    j->words_seen = (uint8_t)(is_zero ? words_seen : after_whole); /* take back the fraction */
    if (is_zero && !cents) say_row(j, 0);
    if (!is_zero || !cents) say_words(j, unit, singular);
    if (!is_zero && cents) say_words(j, FLASH_TEXT("and"), 0);
    if (cents) say_cardinal(j, whole + 1, end, 2), say_words(j, cent_word, cents == 1);
    return end;
}

/* The end of the suffix in 21st, or else `end`, which is that of the digits. */
static const char *after_suffix(const char *end)
{
    const char *ending = "stndrdth";
    while (*ending && ((end[0] | 0x20) != ending[0] || (end[1] | 0x20) != ending[1])) ending += 2;
    return !*ending || is_alphanumeric((uint8_t)end[2]) ? end : end + 2;
}

/* Turn the last word of the number that has just been said into an ordinal. */
static void make_ordinal(job *j)
{
    if (j->wanted_word + 1 != j->words_seen || j->found - 1 >= HUNDRED) return;
    j->source = PLURAL;
    j->word = nth_word(ordinals, j->found);
}

/* Whether a text starts with two capital consonants that no word starts with, as in RSSI. */
static int has_impossible_start(const char *text)
{
    const char *may_follow = *text == 'S' ? "AEIOUYCHKLMNPQTW"
        : is_among((uint8_t)*text, "GK")  ? "AEIOUYHLNR"
        : is_among((uint8_t)*text, "BCDFPTW") ? "AEIOUYHLRW"
                                              : "AEIOUYH";
    return is_capital((uint8_t)*text) && !is_among((uint8_t)*text, "AEIOUY")
        && is_capital((uint8_t)text[1]) && !is_among((uint8_t)text[1], may_follow);
}

/* Spell out capitals that are no word, as in GPS, and the letter A. Returns their end, or NULL. */
static const char *say_initials(job *j, const char *text)
{
    const char *alphabet = FLASH_TEXT("ay b c d e f g h i j k l m n o p q r s t u v w x y z");
    const char *end = text;
    int with_vowels = uses_patterns(j) && has_impossible_start(text);
    while (end - text <= LONGEST_INITIALS && is_capital((uint8_t)*end)
           && (with_vowels || !strchr("AEIOUY", *end)))
        end++;
    if (*text == 'A' && !word_goes_on(j, text + 1)) {
        if (text[1] == ' ' && !j->context && !case_is_significant(j, text, text + 1)) return NULL;
        say(j, PLURAL, 0, alphabet);
        return text + 1;
    }
    if (end - text < 2 || end - text > LONGEST_INITIALS || word_goes_on(j, end)) return NULL;
    for (; text < end; text++) say(j, PLURAL, 0, alphabet + 2 * (*text - 'A') + (*text != 'A'));
    return end;
}

/* Say a unit, a sign, an amount of money or an abbreviation. Returns its end, or NULL. */
static const char *say_reading(job *j, const char *text)
{
    const char *end = text + 1, *words;
    if (*text == '/' && j->context & AFTER_MONEY
        && find_reading(j, &end, AFTER_NUMBER | AFTER_MEASURE)) {
        say_words(j, FLASH_TEXT("per"), 0);
        j->next_context = AFTER_NUMBER | AFTER_ONE | AFTER_MEASURE;
        return text + 1;
    }
    end = text;
    words = find_reading(j, &end, (j->context & ~AFTER_MONEY) | ANYWHERE | BEFORE_NUMBER);
    if (!words) return say_initials(j, text);
    /* AFTER_MONEY is also set after a unit, since a slash then means "per" too. */
    if (j->context) j->next_context = AFTER_MONEY;
    if (!flash_strchr(words, '/') || !starts_number(end + (*end == ' '))
        || (j->context & AFTER_NUMBER && *end == ' ')) {
        say_words(j, words, j->context & AFTER_ONE);
        return end;
    }
    j->next_context = AFTER_MONEY;
    return say_money(j, end + (*end == ' '), words);
}
