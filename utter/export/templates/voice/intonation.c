/* ---- Intonation: accents on a declining baseline, then a tune from the tonic to the end ---- */

enum { SEMITONE = 128, LEVEL_BITS = 12, LEVEL_BIAS = 1 << (LEVEL_BITS - 1) };
enum { APPROACH_MS = 50, SETTLE_MS = 90, FADE_MS = 110, POINTS_OF_A_TUNE = 5 };
enum {
    BASELINE = SEMITONE / 2,
    DECLINE = 2 * SEMITONE,
    FIRST_ACCENT = 7 * SEMITONE / 2,
    ACCENT = 5 * SEMITONE / 2
};

static int32_t point_ms(uint32_t point) { return (int32_t)(point >> LEVEL_BITS); }
static int32_t point_level(uint32_t point)
{
    return (int32_t)(point & (2 * LEVEL_BIAS - 1)) - LEVEL_BIAS;
}
static int32_t start_ms(const timed_phone *phone) { return phone->start * FRAME_MS; }
static int32_t share_of(int32_t ms, int percent) { return divide(ms * percent + 50, 100); }

static void add_point(stretch *to, int32_t ms, int32_t level)
{
    if (to->points == MAX_POINTS || (to->points && ms <= point_ms(to->point[to->points - 1])))
        return;
    to->point[to->points++] = (uint32_t)ms << LEVEL_BITS | (uint32_t)(level + LEVEL_BIAS);
}

/* The last phone with any of these context flags, or with no flags the last vowel; or NULL. */
static const timed_phone *last_with(const timed_phone *first, const timed_phone *end,
                                    uint32_t contexts_in_word)
{
    while (end-- > first)
        if (contexts_in_word ? (end->contexts_in_word & contexts_in_word) != 0
                             : is_vowel(end->sound))
            return end;
    return NULL;
}

/* Add the points of one breath group to the pitch contour. */
static void tune_group(speaker *s)
{
    stretch *next = being_prepared(s);
    const timed_phone *first = next->phone + s->word[s->group].first + 1, *end, *tonic, *at;
    const int8_t *tune;
    int32_t start = start_ms(first), slope, foot, peak, until, height = FIRST_ACCENT;
    while (!s->word[s->group++].pause) continue;
    end = next->phone + s->word[s->group].first + 1;
    tune = tunes + 3 * (s->group < s->words ? (int)RUNNING_ON : (int)s->tone);
    slope = divide(DECLINE << 16, start_ms(end) - start);
    if (!(tonic = last_with(first, end, TONIC)) && !(tonic = last_with(first, end, PRIMARY_STRESS))
        && !(tonic = last_with(first, end, 0)))
        tonic = first;
    if (next->points) add_point(next, start, point_level(next->point[next->points - 1]));
    else add_point(next, 0, BASELINE);
    for (at = first;; at++) {
        if (at < tonic
            && (!(at->contexts_in_word & PRIMARY_STRESS) || (WITH_MESSAGES && at->is_unaccented)
                || next->points + 2 + POINTS_OF_A_TUNE > MAX_POINTS))
            continue;
        foot = start_ms(at) - APPROACH_MS;
        peak = start_ms(at) + (at[1].start - at->start) * (at < tonic ? 7 : 3);
        add_point(next, foot, BASELINE - (slope * (foot - start) >> 16));
        if (at == tonic) break;
        add_point(next, peak, BASELINE - (slope * (peak - start) >> 16) + height);
        height = ACCENT;
    }
    /* The tune must be over before the final obstruents, and a rise before voicing fades. */
    while (end > tonic + 1
           && gives_previous[end[-1].sound] & (BEFORE_VOICELESS | BEFORE_VOICED_OBSTRUENT))
        end--;
    until = start_ms(end);
    if (tune[2] > tune[1]) until -= min_int(FADE_MS, share_of(until - peak, 35));
    add_point(next, peak, tune[0] * (SEMITONE / 2));
    add_point(next, min_int(start_ms(tonic + 1) + SETTLE_MS, peak + share_of(until - peak, 65)),
              tune[1] * (SEMITONE / 2));
    add_point(next, until, tune[2] * (SEMITONE / 2));
    if (s->group == s->words) s->stage = READY;
}

/* The pitch at the current time, in units of 1/SEMITONE semitones. */
static int32_t tune_level(speaker *s, const stretch *playing)
{
    const uint32_t *point = playing->point + s->point;
    int last = playing->points - 1, moved = s->clock < FRAME_MS;
    for (; s->point < last && point_ms(point[1]) <= s->clock; s->point++, point++) moved = 1;
    if (s->point == last) return point_level(*point);
    if (moved)
        s->pitch_slope = divide((point_level(point[1]) - point_level(*point)) * 4096,
                                point_ms(point[1]) - point_ms(*point));
    return point_level(*point) + (s->pitch_slope * (s->clock - point_ms(*point)) >> 12);
}
