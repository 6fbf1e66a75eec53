/* ---- Allophones, their contexts and their durations: Hill's "framework" of an utterance ---- */

enum { KIND, RANK, LOG_FRAMES, BURST, ASPIRATION_MS, SEGMENT_SIZE };      /* a row of `segments` */
enum { FIRST_SEGMENT, PHASES, ALLOPHONE, CLOSURE, SOUND_SIZE };           /* a row of `sounds` */
enum { AFTER, BEFORE, IN_ITS_WORD };                                      /* sets of contexts */
enum { MAX_FRAMES = 200, PHONES_TIMED_PER_STEP = 2 };

static const uint8_t *sound_row(int sound) { return sounds + sound * SOUND_SIZE; }
static const uint8_t *segment_row(int row) { return segments + row * SEGMENT_SIZE; }

/* The phone's classes as BEFORE_ flags, the context of the phone before it; 0 outside the word. */
static uint32_t classes_at(const uint8_t *code, int size, int at)
{
    return at < 0 || at >= size ? 0 : gives_previous[code[at] & SOUND_MASK];
}

/* Choose one word's allophones, and find the contexts that depend only on the word. */
static void choose_allophones(speaker *s)
{
    const spoken_word *word = &s->word[s->at];
    const uint8_t *code = s->code + word->first;
    timed_phone *phone = being_prepared(s)->phone + word->first + 1;
    int size = word[1].first - word->first, at, vowels = 0, first = 0, last = 0;
    int stressed = word->stress ? 3 << STRESS_SHIFT : 0;
    uint32_t of_word, rhyme = LAST_RHYME;
    for (at = 0; at < size; at++) {
        if (!is_vowel(code[at])) continue;
        if (!vowels++) first = at;
        last = at;
    }
    of_word = (stressed ? 0 : FUNCTION_WORD) | (vowels > 1 ? TWO_SYLLABLES : 0)
        | (vowels > 2 ? THREE_SYLLABLES : 0);
    if (word->pause) rhyme |= word->pause == 1 ? RHYME_BEFORE_BREAK : RHYME_BEFORE_PAUSE;
    for (at = 0; at < size; at++, phone++) {
        int sound = code[at] & SOUND_MASK, stress = (code[at] & stressed) >> STRESS_SHIFT;
        int previous = at ? code[at - 1] & SOUND_MASK : 0;
        int next = at + 1 < size ? code[at + 1] : 0, second = at + 2 < size ? code[at + 2] : 0;
        int vowel_next = is_vowel(next), after_vowel = is_vowel(previous),
            other = sound_row(sound)[ALLOPHONE];
        int skip_sonorant =
            next == SOUND_R || classes_at(code, size, at + 1) & (BEFORE_L | BEFORE_NASAL);
        uint32_t coda = classes_at(code, size, at + 1 + skip_sonorant),
                 contexts_in_word = of_word | (at >= last ? rhyme : 0);
        if (coda & BEFORE_VOICELESS) contexts_in_word |= VOICELESS_CODA;
        if (coda & BEFORE_VOICED_OBSTRUENT) contexts_in_word |= VOICED_CODA;
        if (!at) contexts_in_word |= WORD_START_CONTEXT;
        if (!next) contexts_in_word |= WORD_END_CONTEXT;
        if (is_vowel(sound)) {
            if (stress)
                contexts_in_word |=
                    stress > 1 ? SECONDARY_STRESS : PRIMARY_STRESS | (word->stress > 1 ? TONIC : 0);
            else sound = other; /* reduced */
        } else {
            if (next & stressed || (second & stressed && !vowel_next))
                contexts_in_word |= STRESSED_ONSET;
            if (at > first && !vowel_next) contexts_in_word |= CODA;
            if (previous == SOUND_S) contexts_in_word |= AFTER_S;
            if (next && !vowel_next) contexts_in_word |= CLUSTER_GOES_ON;
            if (at && !after_vowel) contexts_in_word |= CLUSTER_BEGAN;
            if (other != SOUND_DX
                    ? after_vowel && !vowel_next /* dark l, and r */
                    : (after_vowel || previous == SOUND_R) && vowel_next && !(next & stressed)
                        && ((next & SOUND_MASK) != SOUND_AH
                            || second != SOUND_N)) /* not "button" */
                sound = other;
        }
        phone->sound = (uint8_t)sound;
        if (WITH_MESSAGES) phone->is_unaccented = word->kind & TAKES_NO_ACCENT;
        phone->contexts_in_word = contexts_in_word;
    }
    if (++s->at < s->words) return;
    phone->contexts_in_word = phone->sound = 0;
    phone = being_prepared(s)->phone;
    phone->contexts_in_word = phone->sound = 0;
    being_prepared(s)->count = s->codes + 2;
    s->stage = TIMING;
    s->at = 0;
}

/* Fill in the three sets of context flags for a phone. A silence has none. */
static void find_contexts(const timed_phone *phone, uint32_t *contexts)
{
    contexts[AFTER] = phone->sound ? gives_next[phone[-1].sound] : 0;
    contexts[BEFORE] = phone->sound ? gives_previous[phone[1].sound] : 0;
    contexts[IN_ITS_WORD] = phone->contexts_in_word;
    if (phone->contexts_in_word & WORD_END_CONTEXT && contexts[BEFORE] & BEFORE_VOWEL)
        contexts[IN_ITS_WORD] |= LINKS_TO_VOWEL;
}

/* A segment's length in 1/256 of a frame. The speaking rate changes vowels more than consonants. */
static int32_t segment_length(const speaker *s, int row, const uint32_t *contexts)
{
    int kind = segment_row(row)[KIND], set,
        log = 2 * (segment_row(row)[LOG_FRAMES] - 50); /* natural logarithm, in 1/100 */
    for (set = AFTER; set <= IN_ITS_WORD; set++) {
        const int8_t *weight = durations + kind * CONTEXTS + set * CLASSES;
        uint32_t holds;
        for (holds = contexts[set]; holds; holds >>= 1, weight++)
            if (holds & 1) log += *weight;
    }
    return exp2_fixed((clamp(log, 0, 500) * 15128 >> 8) + (8 << 12)
                 - (s->log_rate * elasticity[kind] >> 7));
}

static void time_phone(speaker *s, timed_phone *phone)
{
    static const uint8_t before[] = {6, 0, 10, 20},
                         after[] = {0, 0, 8, 12}; /* frames of silence, by the kind of pause */
    const uint8_t *sound = sound_row(phone->sound);
    uint32_t contexts[3];
    int phase, now = s->at ? phone->start : 0;
    find_contexts(phone, contexts);
    phone->start = (uint16_t)now;
    phone->phases = sound[PHASES];
    if (phone->phases == 3 && !(contexts[BEFORE] & (BEFORE_VOWEL | BEFORE_GLIDE | BEFORE_SILENCE)))
        phone->phases =
            sound[CLOSURE] && sound[CLOSURE] == sound_row(phone[1].sound)[CLOSURE] ? 1 : 2;
    for (phase = 0; phase < phone->phases; phase++) {
        if (phone->sound) {
            s->elapsed +=
                min_int(segment_length(s, sound[FIRST_SEGMENT] + phase, contexts), MAX_FRAMES << 8);
        } else {
            int frames = s->at ? after[s->pause = s->word[s->words - 1].pause] : before[s->pause];
            s->elapsed = (now << 8) + max_int(frames * exp2_fixed((8 << 12) - s->log_rate), 2 << 8);
        }
        /* Rounding the running total keeps the rate true; no segment gets less than a frame. */
        now += phone->frames[phase] = (uint8_t)max_int(((s->elapsed + 128) >> 8) - now, 1);
    }
    if (phone->sound || !s->at) phone[1].start = (uint16_t)now;
}

static void time_phones(speaker *s)
{
    stretch *next = being_prepared(s);
    int n;
    for (n = 0; n < PHONES_TIMED_PER_STEP && s->at < next->count; n++, s->at++)
        time_phone(s, &next->phone[s->at]);
    if (s->at < next->count) return;
    s->stage = TUNING;
    s->group = 0;
    next->points = 0;
}
