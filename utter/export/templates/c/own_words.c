/* ---- Own words: the PEL, phrases, odd tokens and spellings in their case, matched as text ---- */

/* Kinds of entry. An own word's first byte may be the second or the third, which is for a word that
 * also has an ordinary meaning, so that its capitals must be telling ones.
 */
enum { IN_ANY_CASE, EXACT_CASE, TELLING_CASE, ON_THE_PEL };
enum { MOST_SPACES = 100, ROWS_A_STEP = 32, ROWS_A_MATCH = 6 };

/* Whether a word or a number goes on at `text`, as in "it|'s" or "1|,000". */
static int goes_on(const job *j, const char *text)
{
    uint32_t c = next_small(j, &text);
    if (c == '\'' || c == ',' || c == '.') c = next_small(j, &text);
    return is_digit(c) || is_letter(j, c);
}

/* The length of the text that an entry matches, or 0. Unless it is on the PEL, it may be spaced
 * in any way, and a phrase may lack its periods.
 */
static size_t match(const job *j, const char *entry, const char *end, int kind)
{
    const char *place = j->text, *letters = entry, *next;
    uint32_t given, written, c, last = 0;
    int loose = WITH_CASES && kind != ON_THE_PEL, same_case = 1, lower = 1, one_word = 1, spaces;
    for (; (given = next_character(&letters, end)) != 0; last = c) {
        c = small(j, given);
        for (spaces = 0;; spaces++, place = next) {
            next = place;
            written = next_character(&next, j->end);
            if (!loose || !is_space(written) || spaces == MOST_SPACES) break;
            if (c != ' ' && (!last || (c != '&' && last != '&'))) break;
        }
        if (loose && c == ' ') {
            if (!spaces && last != '.' && last != ' ') return 0;
        } else if (c == small(j, written)) {
            same_case &= (given == c) == (written == c) || c == '\'';
            lower &= given == c;
            place = next;
        } else {
            for (next = entry; loose && c == '.' && last && next < end && *next != ' ';) next++;
            if (next == entry || next == end) return 0;
        }
        if (one_word && c != '\'' && !is_letter(j, c))
            one_word = is_digit(c) && count_of(j->rules, NUMBER_PHONES) < 2;
    }
    if (j->whole ? place != j->end : one_word ? word_goes_on(j, place) : goes_on(j, place))
        return 0;
    if (loose && kind && (!same_case || (kind == TELLING_CASE && !lower))) {
        int telling = j->whole || capitals_tell(j, j->text, place);
        if (same_case ? !telling : telling || !lower) return 0;
    }
    return (size_t)(place - j->text);
}

static void match_pel(job *j)
{
    const utter_entry *entry = j->options->pel;
    size_t n, length;
    for (n = entry ? j->options->pel_count : 0; n; n--, entry++) {
        if (!entry->word || !entry->phones) continue;
        length = match(j, entry->word, entry->word + strlen(entry->word), ON_THE_PEL);
        if (length > j->longest) j->longest = length, j->word = entry->phones;
    }
}

/* Try some more of the exported own words; gives whether any are left. The first of the longest
 * matches wins.
 */
static int match_some(job *j)
{
    table starts, bytes;
    int effort = ROWS_A_STEP;
    uint32_t here = (uint8_t)*j->text;
    open_table(&starts, j->rules, OWN_WORDS);
    open_table(&bytes, j->rules, OWN_WORDS + 1);
    for (; j->row + 1 < starts.count; j->row++) {
        uint32_t from = at(&starts, j->row), to = at(&starts, j->row + 1), first, cased;
        size_t length;
        if (WITH_CASES && --effort < 0) return 1;
        if (from >= to || to > bytes.count) continue;
        cased = WITH_CASES && to - from > 1 && bytes.data[from] <= TELLING_CASE ? bytes.data[from++]
                                                                                : 0;
        first = bytes.data[from];
        if (WITH_CASES && (first | here) < 0x80 && (first ^ here) & ~0x20u) continue;
        effort -= ROWS_A_MATCH;
        length =
            match(j, (const char *)bytes.data + from, (const char *)bytes.data + to, (int)cased);
        if (length > j->longest) j->longest = length, j->found = j->row + 1;
    }
    return 0;
}
