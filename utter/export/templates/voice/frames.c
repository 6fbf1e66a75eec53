/* ---- Frames: the transitions of Holmes, Mattingly and Shearme, bursts and aspiration ---- */

enum { FIXED, PROPORTION, INTERNAL_MS, EXTERNAL_MS, TRANSITION_SIZE, FIXED_BIAS = 32 };
enum { PLAIN_MS = 40, SAG_MS = 30, ASPIRATION_LEVEL = 28 * 16, RULE_HEAD = 5, NO_ROW = 255 };

/* A segment's entry in `tracks` holds its targets, then three bytes with a bit for each track that
 * has a stored transition, and then those transitions.
 */
static const uint8_t *tracks_of(int row) { return tracks + track_starts[row]; }

/* An allophone rule is its size, its context, a bit for each track that it shifts, and the shifts.
 */
static void apply_allophones(speaker *s, int owner, const uint32_t *contexts)
{
    const uint8_t *rule = allophones + allophone_starts[owner], *shift;
    for (; rule < allophones + allophone_starts[owner + 1]; rule += *rule) {
        uint32_t moved =
            contexts[rule[1] >> 5] >> (rule[1] & 31) & 1 ? little_endian(rule + 2, 3) : 0;
        track *t = s->tracks;
        for (shift = rule + RULE_HEAD; moved; moved >>= 1, t++)
            if (moved & 1) t->next_target = (int16_t)(t->next_target + 16 * (*shift++ - 128));
    }
}

/* Move on to the next segment of the stretch, and find its targets. */
static void look_ahead(speaker *s, const stretch *playing)
{
    const timed_phone *phone = &playing->phone[s->phone];
    uint32_t contexts[3];
    int n, row = sound_row(phone->sound)[FIRST_SEGMENT] + s->phase;
    for (n = 0; n < TRACKS; n++) s->tracks[n].next_target = (int16_t)(16 * tracks_of(row)[n]);
    find_contexts(phone, contexts);
    apply_allophones(s, row, contexts);
    apply_allophones(s, SEGMENTS + segment_row(row)[KIND], contexts);
    s->next_row = (uint8_t)row;
}

/* The segment of higher rank sets the value at the boundary, and the time to each side. */
static void join(speaker *s)
{
    int is_last = s->next_row == NO_ROW, n;
    int dominates = is_last || segment_row(s->row)[RANK] >= segment_row(s->next_row)[RANK];
    const uint8_t *targets = tracks_of(dominates ? s->row : s->next_row),
                  *transition = targets + TRACKS + 3;
    uint32_t has_transition = little_endian(targets + TRACKS, 3);
    track *t = s->tracks;
    for (n = 0; n < TRACKS; n++, t++, has_transition >>= 1) {
        int32_t dominant = dominates ? t->target : t->next_target, leave = dominant;
        int32_t other = dominates ? t->next_target : t->target, shift = dominant - 16 * targets[n];
        int leave_ms = PLAIN_MS, next_ms = PLAIN_MS;
        if (!is_last && has_transition & 1) {
            leave = 16 * (transition[FIXED] - FIXED_BIAS) + shift
                + (((other - shift) * transition[PROPORTION] * 131 + 16384) >> 15);
            leave_ms = transition[dominates ? INTERNAL_MS : EXTERNAL_MS];
            next_ms = transition[dominates ? EXTERNAL_MS : INTERNAL_MS];
            transition += TRANSITION_SIZE;
        } else if (!is_last) {
            leave = (dominant + other) >> 1;
        }
        t->entry_ms = (uint8_t)clamp(t->next_ms, 1, s->length);
        t->leave_ms = (uint8_t)clamp(leave_ms, 1, s->length);
        t->entry_slope = divide((t->leave - t->target) * 256, t->entry_ms);
        t->leave_slope = divide((leave - t->target) * 256, t->leave_ms);
        t->leave = (int16_t)leave;
        t->next_ms = (uint8_t)next_ms;
    }
}

/* Aspiration outlasts a voiceless opening, and pitch recovers from an obstruent. */
static void leave_segment(speaker *s)
{
    const uint8_t *segment = segment_row(s->row);
    int n, disturbed = sags[segment[KIND]] + jumps[segment[KIND]];
    if (segment[ASPIRATION_MS]) s->aspirated = max_int(s->aspirated, segment[ASPIRATION_MS]);
    for (n = 0; n < RECOVERY; n++)
        s->recovery[n] = (int16_t)(s->recovery[n] + (disturbed * (9 - 2 * n) * 205 >> 10));
}

/* Move to the next segment. Returns 0 if none is ready. */
static int next_segment(speaker *s)
{
    const stretch *playing;
    int n, is_first = !s->is_playing || s->next_row == NO_ROW;
    if (is_first) {
        if ((s->is_playing = s->stage == READY) == 0) return 0;
        s->playing = !s->playing;
        s->stage = GATHERING;
        s->words = s->codes = s->phone = s->phase = s->point = 0;
        s->clock = FRAME_MS / 2;
    }
    playing = &s->stretches[s->playing];
    if (is_first) look_ahead(s, playing);
    else leave_segment(s);
    for (n = 0; n < TRACKS; n++) {
        s->tracks[n].target = s->tracks[n].next_target;
        if (is_first) s->tracks[n].leave = s->tracks[n].target, s->tracks[n].next_ms = 1;
    }
    s->row = s->next_row;
    s->ms = FRAME_MS / 2;
    s->length = playing->phone[s->phone].frames[s->phase] * FRAME_MS;
    if (segment_row(s->row)[KIND] == VOICELESS_OPENING)
        s->aspirated = max_int(s->aspirated, s->length);
    if (++s->phase == playing->phone[s->phone].phases) s->phase = 0, s->phone++;
    if (s->phone < playing->count) look_ahead(s, playing);
    else s->next_row = NO_ROW;
    join(s);
    return 1;
}

static int32_t next_pitch(speaker *s)
{
    int32_t level = tune_level(s, &s->stretches[s->playing]) + s->recovery[0];
    int n;
    level += sags[segment_row(s->row)[KIND]] * min_int(s->ms, SAG_MS) * 137 >> 11;
    for (n = 1; n < RECOVERY; n++) s->recovery[n - 1] = s->recovery[n];
    s->recovery[RECOVERY - 1] = 0;
    return LOG_PITCH + s->log_pitch + (level * 683 >> 8);
}

/* Compute the next frame. Each parameter is sampled at the centre of the frame. */
static NOINLINE void next_frame(speaker *s)
{
    frame *made = &s->frames[NEXT];
    const track *t = s->tracks;
    int n, burst, share;
    memcpy(&s->frames[LAST], &s->frames[NOW], sizeof *made);
    memcpy(&s->frames[NOW], made, sizeof *made);
    made->is_speech = (s->is_playing && s->ms < s->length) || next_segment(s);
    if (!made->is_speech) {
        for (n = AV; n < TRACKS; n++) made->value[n] = 0;
        return;
    }
    burst = s->ms < FRAME_MS ? 16 * segment_row(s->row)[BURST] : 0;
    for (n = 0; n < TRACKS; n++, t++) {
        int32_t ramps = t->entry_slope * max_int(t->entry_ms - s->ms, 0)
            + t->leave_slope * max_int(s->ms - s->length + t->leave_ms, 0);
        int32_t value = t->target + ((ramps + 128) >> 8) + (n < A2 ? 0 : burst);
        made->value[n] = (int16_t)clamp(value, lowest[n], highest[n]);
    }
    /* the share of voicing replaced by aspiration, in 1/256 */
    share = min_int(s->aspirated, FRAME_MS) * 1639 >> 6;
    made->value[AH] =
        (int16_t)(made->value[AH]
                  + (share * max_int(made->value[AV] - ASPIRATION_LEVEL - made->value[AH], 0)
                     >> 8));
    made->value[AV] = (int16_t)(made->value[AV] * (256 - share) >> 8);
    made->log_period = LOG_SAMPLE_RATE - clamp(next_pitch(s), LOG_LOWEST_PITCH, LOG_HIGHEST_PITCH);
    s->aspirated = max_int(s->aspirated - FRAME_MS, 0);
    s->ms += FRAME_MS;
    s->clock += FRAME_MS;
}
