/* ---- Characters ---- */

/* An item of SPELLINGS has the flag IN_WORDS in bit 0, and the character's letters above it. */
enum { IN_WORDS = 1 };
#define NOT_UTF8 ((uint32_t)0x110000) /* these two are too large for an enum on an AVR */
#define HANGUL ((uint32_t)0xAC00)
enum { HANGUL_COUNT = 11172, LEADS = 0x1100, VOWELS = 0x1161, TAILS = 0x11A7 };
enum { PER_LEAD = 588, PER_VOWEL = 28 };

/* Decode the UTF-8 character at `*text` and advance past it. Returns 0 at the end. */
static uint32_t next_character(const char **text, const char *end)
{
    uint32_t c, more, smallest;
    if (*text == end || !**text) return 0;
    c = (uint8_t)*(*text)++;
    if (c < 0x80) return c;
    if (c < 0xC0 || c > 0xF4) return NOT_UTF8;
    more = 1u + (c >= 0xE0) + (c >= 0xF0);
    smallest = more == 1 ? 0x80 : more == 2 ? 0x800 : 0x10000;
    for (c &= 0x3Fu >> more; more; more--) {
        if (*text == end || ((uint8_t)**text & 0xC0) != 0x80) return NOT_UTF8;
        c = c << 6 | ((uint8_t)*(*text)++ & 0x3F);
    }
    return c < smallest || c >= NOT_UTF8 || c - 0xD800 < 0x800 ? NOT_UTF8 : c;
}

/* The same for a text that is in a table. */
static uint32_t next_in_flash(const char **text, const char *end)
{
#ifdef __AVR__
    char copy[4];
    const char *next = copy;
    size_t size = (size_t)min_int((int)(end - *text), (int)sizeof copy);
    uint32_t c;
    flash_memcpy(copy, *text, size);
    c = next_character(&next, copy + size);
    *text += next - copy;
    return c;
#else
    return next_character(text, end);
#endif
}

/* In lower case, with a typographic apostrophe made plain. */
static uint32_t to_lower(const job *j, uint32_t c)
{
    uint32_t place;
    if (c < 0x80) return c - 'A' < 26 ? c + ('a' - 'A') : c;
    place = find_sorted(j->rules, CAPITALS, c);
    return place ? table_item(j->rules, SMALL_LETTERS, place - 1) : c;
}

static uint32_t next_lower(const job *j, const char **text)
{
    return to_lower(j, next_character(text, j->end));
}

static uint32_t spelling_of(const job *j, uint32_t c)
{
    return table_item(j->rules, SPELLINGS, find_sorted(j->rules, CHARACTERS, c) - 1);
}

static int is_digit(uint32_t c) { return c - '0' < 10; }
static int is_capital(uint32_t c) { return c - 'A' < 26; }
static int is_ascii_letter(uint32_t c) { return (c | 0x20) - 'a' < 26; }
static int is_alphanumeric(uint32_t c) { return is_digit(c) || is_ascii_letter(c); }
static int is_among(uint32_t c, const char *marks) { return c - 1 < 0x7F && strchr(marks, (int)c); }
static int is_space(uint32_t c) { return c - 1 < ' ' || c == 0xA0 || c == 0x2009 || c == 0x202F; }
static int is_accent(uint32_t c) { return c - 0x300 < 0x70 || c == 0xAD; /* or a soft hyphen */ }

static int is_letter(const job *j, uint32_t c)
{
    return spelling_of(j, c) & IN_WORDS || is_accent(c) || c - HANGUL < HANGUL_COUNT;
}

/* Whether a word continues at `text`. A word is letters, with apostrophes between them. */
static int word_goes_on(const job *j, const char *text)
{
    uint32_t c = next_lower(j, &text);
    if (c == '\'') c = next_lower(j, &text);
    return c && is_letter(j, c);
}

/* Count a character that is passed over, unless it is space or punctuation. */
static void skip(job *j, uint32_t c)
{
    if (c < 0x80) j->skipped += c > ' ' && !strchr("!\"'(),-.:;?[]{}", (int)c);
    else j->skipped += !is_accent(c) && c - 0x2000 >= 0x30 && c - 0xA0 >= 2 && c != 0xAB
        && c != 0xBB && c != 0xBF && c != 0xFEFF;
}

static void add_letters(job *j, uint32_t c)
{
    uint32_t letters = spelling_of(j, c) >> 1, width = table_item(j->rules, SETTINGS, LETTER_BITS);
    if (!letters) skip(j, c);
    for (; letters; letters >>= width) {
        if (j->size == MAX_LETTERS) fail(j, UTTER_TOO_LONG);
        else j->letters[j->size++] = (uint16_t)(letters & (((uint32_t)1 << width) - 1));
    }
}

/* Korean is alphabetic once its syllable blocks are taken apart. */
static void add_character(job *j, uint32_t c)
{
    uint32_t lead = LEADS, vowel = VOWELS, rest = c - HANGUL;
    if (rest < HANGUL_COUNT) {
        for (; rest >= PER_LEAD; rest -= PER_LEAD) lead++;
        for (; rest >= PER_VOWEL; rest -= PER_VOWEL) vowel++;
        add_letters(j, lead);
        add_letters(j, vowel);
        if (rest) add_letters(j, TAILS + rest);
    } else {
        add_letters(j, c);
    }
}
