/* ---- Phrasing: words into breath groups, with their stress and weak forms ---- */

enum { FALL, EXCLAMATION, RISE, QUESTION, RUNNING_ON }; /* tunes */
enum { BREATH_PHONES = 45, GROUP_SYLLABLES = 7, PHONES_PER_STEP = 4, LONGEST_NAME = 3 };

/* An entry of `function_words` is its size, its flags and its letters. With HAS_FORMS, the phone
 * codes of three forms follow: weak, weak before a vowel, and strong. A zero ends each part.
 */
enum { FUNCTION = 1, OPENS_PHRASE = 2, PARTICLE = 4, ASKS = 8, HAS_FORMS = 16 };
enum { TAKES_NO_ACCENT = 32 }; /* a further flag, for a word of a message */
enum { LONGEST_FUNCTION_WORD = 12 };

static const uint8_t *after_part(const uint8_t *part)
{
    return part + strlen((const char *)part) + 1;
}

static int copy_form(uint8_t *to, const uint8_t *form, int room)
{
    int size = 0;
    for (; size < room && form[size]; size++) to[size] = form[size];
    return size;
}

/* If the pending word is a function word, take its flags and forms. */
static void find_kind(speaker *s)
{
    const job *j = &s->reader;
    const uint8_t *entry;
    uint16_t letters[LONGEST_FUNCTION_WORD]; /* as code points, which all blobs share */
    int same;
    if (j->size > LONGEST_FUNCTION_WORD) return;
    for (same = 0; same < j->size; same++)
        letters[same] = (uint16_t)table_item(j->rules, LETTERS, j->letters[same] - 1u);
    for (entry = function_words; *entry; entry += *entry) {
        for (same = 0; same < j->size && letters[same] && entry[2 + same] == letters[same];) same++;
        if (same < j->size || entry[2 + same]) continue;
        s->kind = entry[1];
        if (!(s->kind & HAS_FORMS)) return;
        s->forms = entry + 3 + same;
        entry = after_part(after_part(s->forms));
        if (*entry) s->size = (uint8_t)copy_form(s->pending, entry, STRETCH_PHONES);
        return;
    }
}

/* The code of one ARPAbet symbol, or 0. A vowel without a digit is stressed. */
static int code_of(const char *symbol, int size)
{
    int stress = 1, sound, has_digit = size > 1 && (uint8_t)symbol[size - 1] - (uint32_t)'0' < 3;
    if (has_digit) stress = symbol[--size] - '0';
    for (sound = 1; size < LONGEST_NAME && sound < SOUNDS; sound++) {
        const uint8_t *name = sound_names + 2 * sound;
        if (!*name || *name != (*symbol & 0xDF) || name[1] != (size > 1 ? symbol[1] & 0xDF : 0))
            continue;
        return is_vowel(sound) ? sound | stress << STRESS_SHIFT : has_digit ? 0 : sound;
    }
    return 0;
}

static void add_code(speaker *s, int code)
{
    if (code && s->size == STRETCH_PHONES) fail(&s->reader, UTTER_TOO_LONG);
    else if (code) s->pending[s->size++] = (uint8_t)code;
}

/* Add the ARPAbet symbol at `text` to the pending word, or count it as skipped. Returns its end. */
static const char *take_symbol(speaker *s, const char *text)
{
    int size = 0, code;
    uint8_t c = (uint8_t)*text;
    while (size <= LONGEST_NAME && is_alphanumeric((uint8_t)text[size])) size++;
    if (size && (code = code_of(text, size)) != 0) add_code(s, code);
    else if (c > ' ' && (c & 0xC0) != 0x80) s->reader.skipped += (size_t)max_int(size, 1);
    return text + max_int(size, 1);
}

/* The number of the built-in rules' phone that has this name, or 0. */
static uint32_t built_in_phone(const table *name)
{
    uint32_t phone = count_of(built_in_rules, PHONE_MARKS);
    table other;
    while (--phone) {
        open_row(&other, built_in_rules, SYMBOLS, phone - 1);
        if (other.count == name->count && !memcmp(other.data, name->data, name->count)) break;
    }
    return phone;
}

/* Add a phone of the rules to the pending word. One of another alphabet may give several sounds. A
 * loaded blob numbers its phones in its own way, so there they are found by their names.
 */
static void take_phone(speaker *s, uint32_t phone)
{
    job *j = &s->reader;
    table name;
    int part, code;
    if (j->rules != built_in_rules) {
        open_row(&name, j->rules, SYMBOLS, phone - 1);
        if (IS_ARPABET || (phone = built_in_phone(&name)) == 0) {
            code = name.count ? code_of((const char *)name.data, (int)name.count) : 0;
            j->skipped += !code;
            add_code(s, code);
            return;
        }
    }
    for (part = 0; part < CODES_PER_PHONE; part++)
        add_code(s, phone_codes[phone * CODES_PER_PHONE + part]);
}

/* Make the reader's word the pending word. `status` says whether it is an entry of the PEL. */
static void take_word(speaker *s, int status)
{
    job *j = &s->reader;
    int place;
    if (status == HAS_PEL_PHONES) {
        while (*j->word && !j->error) j->word = take_symbol(s, j->word);
    } else {
        for (place = j->first_phone; place < MAX_PHONES; place++) take_phone(s, j->phones[place]);
        if (j->size) find_kind(s);
    }
    if (j->error) j->skipped++, j->error = 0;
    s->has_pending = s->size != 0;
}

/* Whether the pending word is a message's, and so has its stress and pause from the export. */
static int is_frozen(const speaker *s)
{
    return WITH_MESSAGES && s->reader.message && s->reader.text >= s->reader.slot_end;
}

/* End a breath group. Its tonic is the last content word, or a final particle as in "turn it on".
 */
static void close_group(speaker *s, int pause)
{
    spoken_word *last = &s->word[s->words - 1], *tonic = last;
    last->pause = (uint8_t)pause;
    s->syllables = 0;
    if (s->is_phones || (WITH_MESSAGES && s->reader.message)) return;
    if (!(last->kind & PARTICLE))
        while (!tonic->stress && tonic > s->word) tonic--;
    if (!tonic->stress) tonic = last;
    if (tonic != last && tonic->pause) tonic->pause = 0; /* function words alone make no group */
    tonic->stress = 2;
}

static void close_stretch(speaker *s, int pause, int tone)
{
    if (!s->words) return;
    close_group(s, pause);
    s->word[s->words].first = s->codes;
    /* A wh-question, such as "Who is it?", falls. */
    s->tone = (uint8_t)(tone == QUESTION && s->is_wh_question ? FALL : tone);
    s->stage = CHOOSING_ALLOPHONES;
    s->at = 0;
}

/* Give the last word of the stretch the stress, pause and tune that it has in its message. */
static void take_prosody(speaker *s)
{
    spoken_word *word = &s->word[s->words - 1];
    int stress = s->reader.prosody & STRESS_MASK;
    int ending = s->reader.prosody >> ENDING_SHIFT & ENDING_MASK;
    word->stress = (uint8_t)(stress == UNACCENTED ? 1 : stress);
    word->kind = stress == UNACCENTED ? (uint8_t)TAKES_NO_ACCENT : 0;
    s->last_forms = NULL;
    s->is_wh_question = 0;
    if (ending == GROUP_END) close_group(s, 1);
    else if (ending >= SENTENCE_END) close_stretch(s, 3, ending - SENTENCE_END);
    else if (ending) close_stretch(s, 2, ending == FALLING_COMMA ? FALL : RISE);
}

/* Add the pending word to the stretch, unless the stretch must end first. */
static void add_word(speaker *s)
{
    spoken_word *word = &s->word[s->words];
    int n, stressed = 0;
    int opens = s->kind & OPENS_PHRASE && s->syllables >= GROUP_SYLLABLES && word[-1].stress;
    if (s->words == STRETCH_WORDS || s->codes + s->size > STRETCH_PHONES
        || (opens && s->codes >= BREATH_PHONES)) {
        close_stretch(s, 2, RISE);
        return;
    }
    if (opens) close_group(s, 1);
    if (!s->words) {
        s->is_wh_question = s->kind & ASKS;
    /* the last word is not final after all, so it takes its weak form */
    } else if (s->last_forms) {
        const uint8_t *weak = is_vowel(*s->pending) ? after_part(s->last_forms) : s->last_forms;
        n = word[-1].first;
        s->codes = (uint8_t)(n + copy_form(s->code + n, weak, STRETCH_PHONES - s->size - n));
    }
    word->first = s->codes;
    for (n = 0; n < s->size; n++) {
        stressed |= s->pending[n] >> STRESS_SHIFT;
        s->syllables = (uint8_t)(s->syllables + is_vowel(s->pending[n]));
        s->code[s->codes++] = s->pending[n];
    }
    word->stress = s->is_phones ? stressed != 0 : !(s->kind & FUNCTION);
    word->pause = 0;
    word->kind = s->kind;
    s->last_forms = s->forms;
    s->forms = NULL;
    s->words++;
    s->size = s->kind = s->has_pending = 0;
    if (is_frozen(s)) take_prosody(s);
}

/* Handle a punctuation mark, which `next` follows. A mark inside "example.com" or "3:1" is no
 * pause.
 */
static void punctuate(speaker *s, uint32_t mark, const char *next)
{
    int ends = is_among(mark, ".!?"),
        tone = mark == '?' ? QUESTION
        : mark == '!'      ? EXCLAMATION
                           : FALL;
    if (s->is_phones) {
        if (mark != '|') close_stretch(s, 2 + ends, mark == ',' ? RISE : tone);
    } else if (mark == '\n') { /* a blank line, or a new line that does not run on */
        if (*next == '\n' || *next == '\r') close_stretch(s, 3, FALL);
        else if (is_capital((uint8_t)*next) && !s->word[max_int(s->words, 1) - 1].kind)
            close_stretch(s, 2, FALL);
    } else if (is_among((uint8_t)*next, ".!?")
               || (mark == '.' && is_alphanumeric((uint8_t)*next))) {
        return;
    } else if (ends || mark == '(' || mark == 0x2014 || mark == 0x2026
               || (is_among(mark, ",;:)") && !is_digit((uint8_t)*next))
               || ((mark == '-' || mark == EN_DASH) && *next == ' ')) {
        close_stretch(s, 2 + ends, tone);
    }
}

/* A step through phones that the caller gave directly. Returns ENDED at their end. */
static int read_phones(speaker *s)
{
    job *j = &s->reader;
    int n;
    for (n = 0; n < PHONES_PER_STEP; n++) {
        uint8_t c = (uint8_t)*j->text;
        if (!c || is_among(c, "|\n,;.!?") || s->size == STRETCH_PHONES) {
            if ((s->has_pending = s->size != 0) != 0) return WORKING;
            if (!c) return ENDED;
            j->found = c == '\n' ? '|' : c;
            j->text++;
            return HAS_MARK;
        }
        j->text = take_symbol(s, j->text);
    }
    return WORKING;
}

/* It is kept apart from the later stages, so that the reader does not run on top of their stack. */
static NOINLINE void gather(speaker *s)
{
    int status;
    if (s->has_pending) {
        add_word(s);
        return;
    }
    status = s->is_phones ? read_phones(s) : step(&s->reader);
    if (status == HAS_PHONES || status == HAS_PEL_PHONES) take_word(s, status);
    else if (status == HAS_MARK && !is_frozen(s)) /* a pattern's comma lies within its token */
        punctuate(s, s->reader.found,
                  WITH_PATTERNS && s->reader.wanted_word ? " " : s->reader.text);
    else if (status == ENDED && s->words) close_stretch(s, 3, FALL);
    else if (status == ENDED) s->stage = FINISHED;
}
