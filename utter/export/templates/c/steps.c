/* ---- Running text: a state machine whose steps are short enough to run between samples ---- */

/* The phases of a token. */
enum { SEEK, FIND_MESSAGE, MATCH, READ, SPELL, LOOK_UP, SHAPE, CUT, PLACE_STRESS, DECIDE };
enum {
    LETTERS_PER_STEP = 3,
    SPACES_PER_STEP = 40,
    LONGEST_PIECE = 28,
    EN_DASH = 0x2013
};

static void begin(job *j, const utter_options *options, const char *text)
{
    const uint8_t *rules = built_in_rules;
    if (options) {
        if (options->rules) rules = (const uint8_t *)options->rules;
        j->pel = options->pel;
        j->pel_count = options->pel_count;
    }
    j->rules = rules;
    j->start = j->text = text;
    j->base = table_item(rules, SETTINGS, BASE);
    j->span = table_item(rules, SETTINGS, SPAN);
    if (WITH_PATTERNS) j->has_patterns = table_item(rules, SETTINGS, HAS_PATTERNS) != 0;
}

static const char *say_number(job *j, const char *text, int with_readings)
{
    const char *whole, *end = with_readings ? say_time(j, text) : NULL;
    if (end) return end;
    whole = say_whole(j, text);
    if (with_readings && (end = after_suffix(whole)) != whole) return make_ordinal(j), end;
    end = say_fraction(j, whole);
    if (!with_readings) return end;
    j->next_context = AFTER_NUMBER | AFTER_HOUR | (end != whole ? AFTER_MEASURE : 0)
        | (*text == '1' && end == text + 1 ? AFTER_ONE : 0);
    return end;
}

/* Say the words of the next token, and return its end. For a plain word, `spell_some` finds the end
 * later.
 */
static const char *read_token(job *j)
{
    const char *text = j->text, *next = text, *end;
    uint32_t c = next_lower(j, &next), before = text > j->start ? (uint8_t)text[-1] : ' ';
    int with_readings =
        WITH_READINGS && table_item(j->rules, SETTINGS, LANGUAGE) == ENGLISH_WITH_READINGS;
    if (count_of(j->rules, NUMBER_PHONES) > 1) {
        int opens = before <= ' ' || before == '(' || (with_readings && is_among(before, "[=:"));
        int sign = c == '-' ? opens : with_readings && (c == MINUS_SIGN || (c == EN_DASH && opens));
        if (WITH_MESSAGES && j->style) return say_in_style(j, text, j->style - 1);
        if (uses_patterns(j) && !sign && (end = say_pattern(j, text)) != NULL) return end;
        if (is_digit(c) || (starts_fraction(text) && !is_ascii_letter(before) && before != '.'))
            return say_number(j, text, with_readings);
        end = next;
        if (sign
            && (starts_number(next) || (with_readings && find_reading(j, &end, BEFORE_NUMBER)))) {
            say_row(j, MINUS);
            return next;
        }
        if (with_readings && (end = say_reading(j, text)) != NULL) return end;
    }
    say(j, is_letter(j, c) ? TEXT : PUNCTUATION, c, text);
    if (WITH_READINGS && is_space(c) && j->context & (AFTER_NUMBER | AFTER_HOUR))
        j->next_context = j->context; /* 5 km */
    return next;
}

static int begin_token(job *j)
{
    j->row = 0;
    match_pel(j);
    j->phase = MATCH;
    return WORKING;
}

/* Skip white space, and try the messages or the pinned words at the next token. */
static int seek(job *j)
{
    int n;
    if (WITH_MESSAGES && j->message && j->text >= j->slot_end) return read_item(j);
    for (n = 0; (!WITH_SPEECH || n < SPACES_PER_STEP) && (uint8_t)*j->text - 1u < ' '; n++) {
        if (*j->text++ == '\n' && WITH_READINGS) return j->context = 0, j->found = '\n', HAS_MARK;
        if (WITH_READINGS)
            j->context =
                j->context & AFTER_NUMBER ? j->context | AFTER_MEASURE : j->context & AFTER_HOUR;
    }
    if (!*j->text) return ENDED;
    if (WITH_SPEECH && n == SPACES_PER_STEP) return WORKING;
    j->row = j->found = j->wanted_word = 0;
    j->longest = 0;
    if (!may_begin_message(j)) return begin_token(j);
    j->phase = FIND_MESSAGE;
    return WORKING;
}

static int find_message(job *j)
{
    if (match_messages(j)) return WORKING;
    if (!j->found) return begin_token(j);
    j->message = (uint16_t)j->found;
    j->item = 0;
    j->slot_end = j->next_piece = j->text;
    j->phase = SEEK;
    return WORKING;
}

/* Take the next word of the current token. */
static int read_word(job *j)
{
    const char *end = j->text + j->longest;
    j->words_seen = j->next_context = 0;
    if (j->longest) j->source = j->found ? OWN_ROW : PEL_ENTRY;
    else if (j->is_one_word) j->source = TEXT, j->word = j->text;
    else end = read_token(j);
    if (++j->wanted_word >= j->words_seen) {
        j->text = end;
        if (WITH_READINGS) j->context = j->next_context;
        j->wanted_word = 0;
    }
    j->size = 0;
    j->phase = SPELL;
#ifdef __AVR__
    if (j->source > TEXT) j->word = strncpy_P(j->copy, j->word, sizeof j->copy - 1);
#endif
    if (j->source >= TEXT) return WORKING;
    if (j->source == PUNCTUATION) skip(j, j->found);
    if (j->source == NUMBER_ROW) take_row(j, NUMBER_PHONES, j->found);
    if (j->source == OWN_ROW) take_row(j, OWN_PHONES, j->found - 1);
    j->phase = j->wanted_word ? READ : SEEK;
    return j->source == PUNCTUATION ? HAS_MARK
        : j->source == PEL_ENTRY    ? HAS_PEL_PHONES
                                    : HAS_PHONES;
}

/* Take the next few letters of the word, and return whether more may follow. */
static int spell_some(job *j)
{
    int n;
    for (n = 0; !WITH_SPEECH || n < LETTERS_PER_STEP; n++) {
        if (j->is_one_word ? j->word == j->end : !word_goes_on(j, j->word)) return 0;
        if (WITH_READINGS && j->source == SINGULAR && *j->word == 'S') return 0;
        if (WITH_SPEECH && j->split_long_words && j->size >= LONGEST_PIECE) return 0;
        add_character(j, next_lower(j, &j->word));
    }
    return 1;
}

static NOINLINE int step(job *j)
{
    int phase = j->phase; /* not a switch, for which gcc would call a library routine */
    if (phase < MATCH) return WITH_MESSAGES && phase != SEEK ? find_message(j) : seek(j);
    if (phase == READ || (phase == MATCH && !match_own_words(j))) return read_word(j);
    if (phase == MATCH || (phase == SPELL && spell_some(j))) return WORKING;
    j->phase++;
    if (phase == SPELL) {
        if (j->source == TEXT) j->text = j->word;
        j->first_phone = MAX_PHONES;
        if (j->size && !j->error) return WORKING;
    } else if (phase == LOOK_UP) {
        if (!look_up(j)) return WORKING;
    } else if (phase < DECIDE) {
        if (phase == SHAPE) {
            memset(j->number, 0, sizeof j->number);
            find_clusters(j);
            find_affixes(j);
        } else if (phase == CUT) {
            find_key_syllable(j);
            find_units(j);
            move_to(j, 0);
        } else {
            j->stressed = stressed_syllable(j);
            j->unit_end = (uint8_t)j->size;
        }
        return WORKING;
    } else {
        decide_unit(j);
        j->phase = DECIDE;
        if (j->unit_end) return WORKING;
    }
    j->phase = j->wanted_word ? READ : SEEK;
    return HAS_PHONES;
}

/* ---- The interface ---- */

static int run(const utter_options *options, const char *text, char *out, size_t size, int is_text)
{
    const size_t longest = (unsigned)-1 >> 1; /* the longest length that an int can report */
    const char *end;
    int status;
    output written;
    job j;
    memset(&j, 0, sizeof j);
    written.text = out;
    written.room = size < longest ? size : longest;
    written.length = 0;
    written.word_gap = options && options->word_gap ? options->word_gap : " ";
    if (!out || !size) return UTTER_NO_ROOM;
    if (!text) fail(&j, UTTER_BAD_TEXT), text = "";
    begin(&j, options, text);
    for (end = text; *end;)
        if (next_character(&end, NULL) == NOT_UTF8) fail(&j, UTTER_BAD_TEXT);
    while (text < end && (uint8_t)end[-1] <= ' ') end--;
    if (!is_text) j.is_one_word = 1, j.end = end;
    while (!j.error && (status = step(&j)) != ENDED) {
        if (status == HAS_PHONES) {
            write_phones(&j, &written);
        } else if (status == HAS_PEL_PHONES && *j.word) {
            start_word(&j, &written);
            write_string(&j, &written, j.word);
        } else if (status == HAS_MARK && options && options->punctuation
                   && is_among(j.found, ",.;:?!")) {
            char mark = (char)j.found;
            start_word(&j, &written);
            write_bytes(&j, &written, &mark, 1, 0);
        }
    }
    out[j.error ? 0 : written.length] = '\0';
    if (options && options->skipped) *options->skipped = j.skipped;
    return j.error ? j.error : (int)written.length;
}

int utter_word_with(const utter_options *options, const char *word, char *out, size_t size)
{
    return run(options, word, out, size, 0);
}

int utter_text_with(const utter_options *options, const char *text, char *out, size_t size)
{
    return run(options, text, out, size, 1);
}

int utter_word(const char *word, char *out, size_t size) { return run(NULL, word, out, size, 0); }
int utter_text(const char *text, char *out, size_t size) { return run(NULL, text, out, size, 1); }
