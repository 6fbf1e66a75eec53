/* ---- Capitals: whether they are significant, or merely due to a word's place in the text ---- */

enum { CONTEXT_WIDTH = 60 }; /* characters on each side that are searched for signs of a heading */

static int ends_sentence(const char *text)
{
    if (*text == '\n') return text[1] == '\n' || text[1] == '\r';
    return (*text == '.' || *text == '!' || *text == '?') && !is_alphanumeric((uint8_t)text[1]);
}

/* The words that a heading leaves in lower case. */
static int is_minor(const char *word, size_t size)
{
    const char *minor = "an and at by for from in of on or the to with ";
    for (; *minor; minor = strchr(minor, ' ') + 1) {
        size_t same = 0;
        while (same < size && minor[same] == word[same]) same++;
        if (same == size && minor[same] == ' ') return 1;
    }
    return 0;
}

/* Whether the capitals from `from` to `to` are not explained by the start of a sentence, a heading
 * or a passage in capitals. Only A to Z count as letters here.
 */
static int case_is_significant(const job *j, const char *from, const char *to)
{
    const char *first = from, *last = to, *place, *word;
    int n, earlier = 0, later = 0, capitals = 0, titles = 0, ordinary = 0;
    int upper = 0, lower = 0, capitals_before = 0, capitals_after = 0, title_after = 0;
    for (place = from; place < to; place++) {
        upper += is_capital((uint8_t)*place);
        lower += is_capital((uint8_t)*place ^ 0x20);
    }
    for (n = CONTEXT_WIDTH; n && first > j->start && !ends_sentence(first - 1);)
        n -= (*--first & 0xC0) != 0x80;
    for (n = CONTEXT_WIDTH; n && *last && !ends_sentence(last);) n -= (*++last & 0xC0) != 0x80;
    for (place = first; place < last;) {
        int title, all = 1;
        if (place == from) place = to;
        for (word = place; place < last && place != from && is_ascii_letter((uint8_t)*place);)
            all &= is_capital((uint8_t)*place++);
        if (place == word) {
            place++;
            continue;
        }
        title = is_capital((uint8_t)*word);
        all &= place - word > 1;
        if (word < from) capitals_before = all;
        else if (!later++) capitals_after = all, title_after = title;
        capitals += all;
        titles += title && (word > from || earlier);
        earlier += word < from;
        if (!ordinary && !title && place - word > 1)
            ordinary = !is_minor(word, (size_t)(place - word));
    }
    /* the word is the whole text */
    if (!earlier && !later && !*last && first == j->start) return 1;
    if (upper > 1 && !lower) /* significant, unless the words around are in capitals too */
        return !(capitals_before || capitals_after) || (capitals == 1 && earlier + later > 1);
    if (upper > is_capital((uint8_t)*from)) return 1;
    if (!earlier || (!ordinary && (titles > 1 || title_after))) return 0;
    if (is_among((uint8_t)from[-1], "\"'")) return from[-2] != ' ' || *to != ' ';
    return from[-1] != ' ' || from[-2] != ':';
}
