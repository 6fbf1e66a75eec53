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

/* Find the entry at `*text` for one of `contexts`, and advance past it. Returns its words, or NULL.
 */
static const char *find_reading(const char **text, int contexts)
{
    const uint8_t *entry, *key, *place;
    for (entry = readings; *entry; entry += *entry) {
        int any_case = entry[1] & ANY_CASE, fits = entry[1] & contexts;
        if (!fits || (entry[2] ^ (uint8_t)**text) & ~0x20) continue;
        for (key = entry + 2, place = (const uint8_t *)*text; *key; key++, place++)
            if (*key != *place && !(any_case && is_capital(*place) && *key == (*place | 0x20)))
                break;
        if (*key
            || (is_ascii_letter(key[-1])
                && (is_alphanumeric(*place) || *place == '\'' || *place > 0xC2) && *place != 0xE2))
            continue;
        if (fits == BEFORE_NUMBER && !starts_number((const char *)place + (*place == ' ')))
            continue;
        *text = (const char *)place;
        return (const char *)key + 1;
    }
    return NULL;
}

/* Say words that are split by spaces, up to a slash or the end. Returns where they end. */
static const char *say_words(job *j, const char *words, int singular)
{
    for (;; words++) {
        say(j, singular ? SINGULAR : PLURAL, 0, words);
        while (*words > ' ' && *words != '/') words++;
        if (*words != ' ') return words;
    }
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
    if (minutes && minutes < 10) say_words(j, "oh", 0);
    if (minutes) say_cardinal(j, colon + 1, end, 2);
    else if (!hour || hour > 12) say_row(j, HUNDRED);
    else if (!find_reading(&suffix, AFTER_HOUR)) say_words(j, "o'clock", 0);
    if (*end == ':' && (seconds = two_digits(end + 1)) < 60) {
        if (seconds) {
            say_words(j, "and", 0);
            say_cardinal(j, end + 1, end + 3, 2);
            say_words(j, "secondS", seconds == 1);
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
    const char *whole = say_whole(j, text), *scale, *cent_word = strchr(unit, '/') + 1;
    int cents = *whole == '.' && *cent_word ? two_digits(whole + 1) : 100;
    int singular = *text == '1' && whole == text + 1, after_whole = j->words_seen;
    const char *end = say_fraction(j, whole), *further = end + (*end == ' ');
    if ((scale = find_reading(&further, AFTER_MONEY)) != NULL) {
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
    if (!is_zero && cents) say_words(j, "and", 0);
    if (cents) say_cardinal(j, whole + 1, end, 2), say_words(j, cent_word, cents == 1);
    return end;
}

/* In 21st, the number's last word becomes an ordinal. Returns the end of the suffix, if any. */
static const char *say_ordinal(job *j, const char *end)
{
    const char *ending = "stndrdth", *word = ordinals;
    uint32_t n;
    while (*ending && ((end[0] | 0x20) != ending[0] || (end[1] | 0x20) != ending[1])) ending += 2;
    if (!*ending || is_alphanumeric((uint8_t)end[2])) return end;
    if (j->wanted_word + 1 == j->words_seen && j->found - 1 < HUNDRED) {
        for (n = j->found; --n;) word = strchr(word, ' ') + 1;
        j->source = PLURAL;
        j->word = word;
    }
    return end + 2;
}

/* Spell out capitals with no vowel, as in GPS, and the letter A. Returns their end, or NULL. */
static const char *say_initials(job *j, const char *text)
{
    const char *end = text, *alphabet = "a b c d e f g h i j k l m n o p q r s t u v w x y z";
    while (end - text <= LONGEST_INITIALS && is_capital((uint8_t)*end) && !strchr("AEIOUY", *end))
        end++;
    if (*text == 'A' && !word_goes_on(j, text + 1)) {
        if (text[1] == ' ' && !j->context && !case_is_significant(j, text, text + 1)) return NULL;
        say_words(j, "ay", 0);
        return text + 1;
    }
    if (end - text < 2 || end - text > LONGEST_INITIALS || word_goes_on(j, end)) return NULL;
    for (; text < end; text++) say(j, PLURAL, 0, &alphabet[2 * (*text - 'A')]);
    return end;
}

/* Say a unit, a sign, an amount of money or an abbreviation. Returns its end, or NULL. */
static const char *say_reading(job *j, const char *text)
{
    const char *end = text + 1, *words;
    if (*text == '/' && j->context & AFTER_MONEY
        && find_reading(&end, AFTER_NUMBER | AFTER_MEASURE)) {
        say_words(j, "per", 0);
        j->next_context = AFTER_NUMBER | AFTER_ONE | AFTER_MEASURE;
        return text + 1;
    }
    end = text;
    if ((words = find_reading(&end, (j->context & ~AFTER_MONEY) | ANYWHERE | BEFORE_NUMBER))
        == NULL)
        return say_initials(j, text);
    /* AFTER_MONEY is also set after a unit, since a slash then means "per" too. */
    if (j->context) j->next_context = AFTER_MONEY;
    if (!strchr(words, '/') || !starts_number(end + (*end == ' '))
        || (j->context & AFTER_NUMBER && *end == ' ')) {
        say_words(j, words, j->context & AFTER_ONE);
        return end;
    }
    j->next_context = AFTER_MONEY;
    return say_money(j, end + (*end == ' '), words);
}
