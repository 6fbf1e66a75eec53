/* ---- Readings: signs, times, money, units and initials. Their words go through the rules ---- */

/* An entry of `readings` is its size, the places where it applies, a key and its words. A capital
 * S in those is said only in the plural.
 */
enum {
    ANYWHERE = 1, AFTER_NUMBER = 2, AFTER_ONE = 4, AFTER_MEASURE = 8, AFTER_HOUR = 16,
    BEFORE_NUMBER = 32, AFTER_MONEY = 64, ANY_CASE = 128
};
enum { LONGEST_INITIALS = 6 };

/* The words of the entry that is at `*text`, which moves past it; or NULL. */
static const char *find_reading(const char **text, int places)
{
    const uint8_t *entry, *key, *place;
    for (entry = readings; *entry; entry += *entry) {
        int any_case = entry[1] & ANY_CASE, fits = entry[1] & places;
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

/* Words split by spaces, up to a slash or the end. Gives that end. */
static const char *say_words(job *j, const char *words, int one)
{
    for (;; words++) {
        say(j, one ? SINGULAR : PLURAL, 0, words);
        while (*words > ' ' && *words != '/') words++;
        if (*words != ' ') return words;
    }
}

static int two_digits(const char *text)
{
    return after_digits(text) == text + 2 ? (text[0] - '0') * 10 + text[1] - '0' : 100;
}

/* 7:05 or 18:30:15. Gives its end, or NULL. */
static const char *say_time(job *j, const char *text)
{
    const char *colon = after_digits(text), *end, *half;
    int hour = colon == text + 1 ? *text - '0' : two_digits(text), minutes, seconds;
    if (*colon != ':' || hour > 24 || (minutes = two_digits(colon + 1)) > 59) return NULL;
    end = colon + 3;
    half = end + (*end == ' ');
    if (hour) say_cardinal(j, text, colon, (int)(colon - text));
    else say_row(j, 0);
    if (minutes && minutes < 10) say_words(j, "oh", 0);
    if (minutes) say_cardinal(j, colon + 1, end, 2);
    else if (!hour || hour > 12) say_row(j, HUNDRED);
    else if (!find_reading(&half, AFTER_HOUR)) say_words(j, "o'clock", 0);
    if (*end == ':' && (seconds = two_digits(end + 1)) < 60) {
        if (seconds) {
            say_words(j, "and", 0);
            say_cardinal(j, end + 1, end + 3, 2);
            say_words(j, "secondS", seconds == 1);
        }
        end += 3;
    }
    j->leaves = AFTER_HOUR;
    return end;
}

/* $3, $3.50 or $1.5 million, from after the sign. `unit` is as "dollarS/centS". */
static const char *say_money(job *j, const char *text, const char *unit)
{
    int said = j->said, nought = *text == '.' || (*text == '0' && text[1] == '.');
    const char *whole = say_whole(j, text), *scale, *minor = strchr(unit, '/') + 1;
    int cents = *whole == '.' && *minor ? two_digits(whole + 1) : 100;
    int one = *text == '1' && whole == text + 1, after_whole = j->said;
    const char *end = say_fraction(j, whole), *further = end + (*end == ' ');
    if ((scale = find_reading(&further, AFTER_MONEY)) != NULL) {
        say_words(j, scale, 0);
        end = further;
    }
    if (scale || cents > 99) {
        say_words(j, unit, one && end == whole);
        return end;
    }
    j->said = (uint8_t)(nought ? said : after_whole); /* take back the fraction */
    if (nought && !cents) say_row(j, 0);
    if (!nought || !cents) say_words(j, unit, one);
    if (!nought && cents) say_words(j, "and", 0);
    if (cents) say_cardinal(j, whole + 1, end, 2), say_words(j, minor, cents == 1);
    return end;
}

/* 21st: the number's last word becomes an ordinal. Gives the end of the ending, if there is one. */
static const char *say_ordinal(job *j, const char *end)
{
    const char *ending = "stndrdth", *word = ordinals;
    uint32_t n;
    while (*ending && ((end[0] | 0x20) != ending[0] || (end[1] | 0x20) != ending[1])) ending += 2;
    if (!*ending || is_alphanumeric((uint8_t)end[2])) return end;
    if (j->turn + 1 == j->said && j->found - 1 < HUNDRED) {
        for (n = j->found; --n;) word = strchr(word, ' ') + 1;
        j->source = PLURAL;
        j->word = word;
    }
    return end + 2;
}

/* Capitals with no vowel, as in GPS, and the letter A. Gives their end, or NULL. */
static const char *say_initials(job *j, const char *text)
{
    const char *end = text, *alphabet = "a b c d e f g h i j k l m n o p q r s t u v w x y z";
    while (end - text <= LONGEST_INITIALS && is_capital((uint8_t)*end) && !strchr("AEIOUY", *end))
        end++;
    if (*text == 'A' && !word_goes_on(j, text + 1)) {
        if (text[1] == ' ' && !j->after && !capitals_tell(j, text, text + 1)) return NULL;
        say_words(j, "ay", 0);
        return text + 1;
    }
    if (end - text < 2 || end - text > LONGEST_INITIALS || word_goes_on(j, end)) return NULL;
    for (; text < end; text++) say(j, PLURAL, 0, &alphabet[2 * (*text - 'A')]);
    return end;
}

/* A unit, a sign, an amount of money or an abbreviation. Gives its end, or NULL. */
static const char *say_reading(job *j, const char *text)
{
    const char *end = text + 1, *words;
    if (*text == '/' && j->after & AFTER_MONEY
        && find_reading(&end, AFTER_NUMBER | AFTER_MEASURE)) {
        say_words(j, "per", 0);
        j->leaves = AFTER_NUMBER | AFTER_ONE | AFTER_MEASURE;
        return text + 1;
    }
    end = text;
    if ((words = find_reading(&end, (j->after & ~AFTER_MONEY) | ANYWHERE | BEFORE_NUMBER)) == NULL)
        return say_initials(j, text);
    if (j->after) j->leaves = AFTER_MONEY; /* or after a unit: a slash is "per" */
    if (!strchr(words, '/') || !starts_number(end + (*end == ' '))
        || (j->after & AFTER_NUMBER && *end == ' ')) {
        say_words(j, words, j->after & AFTER_ONE);
        return end;
    }
    j->leaves = AFTER_MONEY;
    return say_money(j, end + (*end == ' '), words);
}
