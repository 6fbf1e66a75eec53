/* ---- Own words: entries that are matched against the text before it is split into words ----
 *
 * These are the caller's pinned words (the PEL), phrases, tokens such as "k8s", and words that
 * count only in their exact case.
 */

/* Kinds of entry. An own word's first byte may be EXACT_CASE or SIGNIFICANT_CASE. The latter is for
 * a word that means something else in lower case: it matches only where its place in the text does
 * not explain its capitals.
 */
enum { IN_ANY_CASE, EXACT_CASE, SIGNIFICANT_CASE, PINNED };
enum { MAX_SPACES = 100, EFFORT_PER_STEP = 32, EFFORT_PER_MATCH = 6 };

/* Whether a word or a number goes on at `text`, as in "it|'s" or "1|,000". */
static int token_goes_on(const job *j, const char *text)
{
    uint32_t c = next_lower(j, &text);
    if (c == '\'' || c == ',' || c == '.') c = next_lower(j, &text);
    return is_digit(c) || is_letter(j, c);
}

/* The length of the text that an entry matches, or 0. Unless the entry is pinned, the text may be
 * spaced differently, and may lack a phrase's periods.
 */
static size_t match(const job *j, const char *entry, const char *end, int kind)
{
    const char *place = j->text, *letters = entry, *next;
    uint32_t given, written, c, last = 0;
    int flexible = WITH_CASES && kind != PINNED, same_case = 1, lower = 1, one_word = 1, spaces;
    for (;; last = c) {
        given = kind == PINNED ? next_character(&letters, end) : next_in_flash(&letters, end);
        if (!given) break;
        c = to_lower(j, given);
        for (spaces = 0;; spaces++, place = next) {
            next = place;
            written = next_character(&next, j->end);
            if (!flexible || !is_space(written) || spaces == MAX_SPACES) break;
            if (c != ' ' && (!last || (c != '&' && last != '&'))) break;
        }
        if (flexible && c == ' ') {
            if (!spaces && last != '.' && last != ' ') return 0;
        } else if (c == to_lower(j, written)) {
            same_case &= (given == c) == (written == c) || c == '\'';
            lower &= given == c;
            place = next;
        } else {
            next = entry;
            while (flexible && c == '.' && last && next < end && flash_byte(next) != ' ') next++;
            if (next == entry || next == end) return 0;
        }
        if (one_word && c != '\'' && !is_letter(j, c))
            one_word = is_digit(c) && count_of(j->rules, NUMBER_PHONES) < 2;
    }
    if (j->is_one_word ? place != j->end
            : one_word ? word_goes_on(j, place)
                       : token_goes_on(j, place))
        return 0;
    if (flexible && kind && (!same_case || (kind == SIGNIFICANT_CASE && !lower))) {
        int significant = j->is_one_word || case_is_significant(j, j->text, place);
        if (same_case ? !significant : significant || !lower) return 0;
    }
    return (size_t)(place - j->text);
}

static void match_pel(job *j)
{
    const utter_entry *entry = j->pel;
    size_t n, length;
    for (n = entry ? j->pel_count : 0; n; n--, entry++) {
        if (!entry->word || !entry->phones) continue;
        length = match(j, entry->word, entry->word + strlen(entry->word), PINNED);
        if (length > j->longest) j->longest = length, j->word = entry->phones;
    }
}

/* Try the next few own words, and return whether any are left. The first longest match wins. */
static int match_own_words(job *j)
{
    table starts, bytes;
    int effort = EFFORT_PER_STEP;
    uint32_t here = (uint8_t)*j->text;
    open_table(&starts, j->rules, OWN_WORDS);
    open_table(&bytes, j->rules, OWN_WORDS + 1);
    for (; j->row + 1 < starts.count; j->row++) {
        uint32_t from = read_at(&starts, j->row), to = read_at(&starts, j->row + 1), first, kind;
        size_t length;
        if (WITH_CASES && --effort < 0) return 1;
        if (from >= to || to > bytes.count) continue;
        kind = WITH_CASES && to - from > 1 && flash_byte(bytes.data + from) <= SIGNIFICANT_CASE
            ? flash_byte(bytes.data + from++)
            : 0;
        first = flash_byte(bytes.data + from);
        if (WITH_CASES && (first | here) < 0x80 && (first ^ here) & ~0x20u) continue;
        effort -= EFFORT_PER_MATCH;
        length =
            match(j, (const char *)bytes.data + from, (const char *)bytes.data + to, (int)kind);
        if (length > j->longest) j->longest = length, j->found = j->row + 1;
    }
    return 0;
}
