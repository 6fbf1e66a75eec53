/* ---- Samples: pulses and aspiration through formants in cascade, and frication beside them ----
 *
 * Full scale is 65,536. Products are unsigned, so that a sum whose terms overflow is still right.
 */

enum {
    OFF_LEVEL = 12 * 16,
    LOUDEST = 17 << 12,
    BITS = 13,
    RINGING_BLOCKS = 24,
    SATURATION = 1 << 22
};
enum { KNEE = 24576, ROOM = 7537 }; /* the limiter is linear up to 0.75, and levels off at 0.98 */

/* A resonator computes slope = pull * (input - y) + keep * slope, and then y += slope. This is the
 * usual two-pole filter, in a form that keeps its precision at low frequencies.
 */
typedef struct {
    uint32_t pull, keep;
} coefficients;

static int32_t scaled(uint32_t sum, int bits)
{
    return (int32_t)(sum + (1u << (bits - 1))) >> bits;
}
static uint32_t next_random(uint32_t seed) { return seed * 1664525u + 1013904223u; }

/* Set the coefficients for a formant. The radius of the poles is in 1/16384. */
static void set_formant(coefficients *to, int formant, int32_t value, int32_t radius)
{
    int32_t sine =
        interpolate(sines, min_int(value * formant_angles[formant] >> 12, HIGHEST_ANGLE));
    int32_t loss = 16384 - radius;
    to->pull = (uint32_t)scaled((uint32_t)(loss * loss + (sine * radius >> 14) * sine), 28 - BITS);
    to->keep = (uint32_t)scaled((uint32_t)(radius * radius), 28 - BITS);
}

static NOINLINE void resonate(int32_t *signal, resonator *r, const coefficients *t)
{
    const int32_t *end = signal + BLOCK;
    uint32_t pull = t->pull, keep = t->keep;
    int32_t y = r->y, slope = r->slope;
    do {
        slope =
            ((int32_t)(pull * (uint32_t)(*signal - y) + keep * (uint32_t)slope) >> (BITS - 1)) + 1;
        slope >>= 1;
        *signal++ = y += slope;
    } while (signal != end);
    r->y = clamp(y, -SATURATION, SATURATION);
    r->slope = slope;
}

/* A fixed pair of zeros, which restores the high frequencies. `was` is the state that the preceding
 * resonator had at the start of the block.
 */
static NOINLINE void antiresonate(int32_t *signal, const resonator *was, const int16_t *taps)
{
    const int32_t *end = signal + BLOCK;
    uint32_t first = (uint32_t)taps[0], third = (uint32_t)taps[1],
             held = third * (uint32_t)was->slope;
    int32_t y = was->y;
    do {
        uint32_t slope = (uint32_t)(*signal - y);
        *signal++ = y + ((int32_t)(first * slope - held) >> 8);
        y += (int32_t)slope;
        held = third * slope;
    } while (signal != end);
}

/* Add ten samples of random signs through a 16-tap FIR filter. Each bit of `history` is a sign.
 * `sums` holds the output of each four taps for every four signs, plus 16,384.
 */
static NOINLINE void add_ten_samples(int32_t *signal, uint32_t history, const uint16_t *sums,
                                     uint32_t gain)
{
    history |= 1u << 26; /* a sentinel bit ends the loop, which saves a register */
    do {
        uint32_t sum = sums[history & 15] + (sums + (history >> 4 & 15))[16];
        sum += (sums + (history >> 8 & 15))[32];
        sum += (sums + (history >> 12 & 15))[48];
        *signal++ += (int32_t)((sum - 65536) * gain) >> 12;
    } while ((history >>= 1) >> 17);
}

static void add_noise(int32_t *signal, speaker *s, int noise, uint32_t gain)
{
    int n;
    for (n = 0; n < BLOCK && gain; n += 10) {
        uint32_t history = s->history[noise] | (s->seed = next_random(s->seed)) >> 22 << 16;
        add_ten_samples(signal + n, history, noises + 64 * noise, gain);
        s->history[noise] = (uint16_t)(history >> 10);
    }
}

/* White noise through a band-pass. */
static NOINLINE void add_band(int32_t *signal, speaker *s, int band)
{
    const int32_t *end = signal + BLOCK;
    resonator *r = &s->band[band];
    uint32_t seed = s->seed, gain = (uint32_t)s->gain[A2 + band - AV];
    int32_t y = r->y, slope = r->slope;
    coefficients t;
    r->y = r->slope = 0;
    if (!gain) return;
    set_formant(&t, F2 + band, s->frames[NOW].value[F2 + band], band_radii[band]);
    do {
        int32_t before = slope;
        seed = next_random(seed);
        slope = (int32_t)((uint32_t)((int32_t)seed >> 19) * gain + t.keep * (uint32_t)slope
                          - t.pull * (uint32_t)y)
            >> BITS;
        y += slope;
        *signal++ += slope + before;
    } while (signal != end);
    s->seed = seed;
    r->y = clamp(y, -SATURATION, SATURATION);
    r->slope = slope;
}

/* Add this block's part of glottal pulse `n`, from sample `at` on. */
static NOINLINE void add_pulse(int32_t *signal, speaker *s, int n, int at)
{
    const int16_t *next = s->pulse[n].next;
    int32_t height = s->pulse[n].height, count = min_int(s->pulse[n].left, BLOCK - at);
    s->pulse[n].left = (int16_t)(s->pulse[n].left - count);
    s->pulse[n].next = next + count;
    for (signal += at; count--;) signal[count] += next[count] * height >> 8;
}

/* Start a pulse each period. Its height is the square root of the period, so that loudness does not
 * change with pitch.
 */
static void add_pulses(int32_t *signal, speaker *s)
{
    const frame *now = &s->frames[NOW], *next = &s->frames[NEXT];
    int n;
    for (n = 0; n < MAX_PULSES; n++)
        if (s->pulse[n].left) add_pulse(signal, s, n, 0);
    if (max_int(now->value[AV], next->value[AV]) <= OFF_LEVEL)
        s->next_pulse_at = max_int(s->next_pulse_at, BLOCK << 8);
    while (s->next_pulse_at < BLOCK << 8) { /* in 256ths of a sample */
        int32_t part = s->block * BLOCK + (s->next_pulse_at >> 8), log = now->log_period;
        if (!now->is_speech) log = next->log_period;
        else if (next->is_speech)
            log += (next->log_period - log) * part * (65536 / BLOCKS / BLOCK) >> 16;
        n = s->newest_pulse = (s->newest_pulse + 1) & (MAX_PULSES - 1);
        s->pulse[n].next = pulses + ((s->next_pulse_at & 255) * PULSE_PHASES >> 8) * PULSE_SAMPLES;
        s->pulse[n].left = PULSE_SAMPLES;
        s->pulse[n].height = (int16_t)exp2_fixed(log / 2 + (4 << 12));
        add_pulse(signal, s, n, s->next_pulse_at >> 8);
        s->next_pulse_at += exp2_fixed(log + (8 << 12));
    }
    s->next_pulse_at -= BLOCK << 8;
}

/* Apply the gain and tilt of voicing. A change of gain is spread over a block, or it would click.
 */
static NOINLINE void apply_voicing_gain(int32_t *signal, speaker *s, int32_t tilt)
{
    const int32_t *end = signal + BLOCK;
    int32_t gain = s->voicing, tilted = s->tilted, wanted = s->gain[0] * (256 - tilt) >> 8;
    int32_t change = (wanted - gain) * (8192 / BLOCK) / 8192;
    do {
        gain += change;
        *signal = tilted = ((int32_t)((uint32_t)*signal * (uint32_t)gain) >> 12)
            + scaled((uint32_t)tilt * (uint32_t)tilted, 8);
    } while (++signal != end);
    s->voicing = wanted;
    s->tilted = tilted;
}

/* Run the formant filters. Each block interpolates them towards the nearer neighbouring frame. */
static void run_cascade(int32_t *signal, speaker *s)
{
    const int16_t *now = s->frames[NOW].value, *other = s->frames[s->block < 2 ? LAST : NEXT].value;
    int eighths = s->block == 1 || s->block == 2 ? 1 : 3, n;
    for (n = 0; n < FORMANTS; n++) {
        int32_t value = now[F1 + n] + ((other[F1 + n] - now[F1 + n]) * eighths >> 3);
        int32_t width = now[LN_B1 + n] + ((other[LN_B1 + n] - now[LN_B1 + n]) * eighths >> 3);
        resonator was = s->cascade[n];
        coefficients t;
        set_formant(&t, n, value,
                    exp2_fixed((14 << 12) - exp2_fixed((width * 3782 >> 8) + LOG_DAMPING)));
        resonate(signal, &s->cascade[n], &t);
        if (n < 2) antiresonate(signal, &was, zeros + 2 * n);
    }
}

/* Compress a value above the knee along a parabola, instead of clipping it. */
static NOINLINE int32_t soft_clip(int32_t value)
{
    int32_t over = min_int(max_int(value, -value) - KNEE, 2 * ROOM);
    over += KNEE - ((over * over >> 8) * 139 >> 14);
    return value < 0 ? -over : over;
}

static NOINLINE void limit(int16_t *samples, const int32_t *signal, uint32_t volume)
{
    const int32_t *end = signal + BLOCK;
    do {
        int32_t value = (int32_t)((uint32_t)*signal++ * volume) >> 9;
        /* The test is a quick form of -KNEE <= value < KNEE. */
        *samples++ = (int16_t)((uint32_t)((value >> 13) + 3) < 6 ? value : soft_clip(value));
    } while (signal != end);
}

static NOINLINE void render(speaker *s)
{
    const int16_t *value = s->frames[NOW].value;
    int32_t signal[BLOCK];
    int n;
    for (n = 0; n < BLOCK; n++) signal[n] = 0;
    for (n = AV; n < TRACKS && !s->block; n++)
        s->gain[n - AV] = value[n] > OFF_LEVEL
            ? exp2_fixed(min_int((value[n] * 1361 >> 6) + log_gains[n - AV], LOUDEST))
            : 0;
    add_pulses(signal, s);
    s->ringing_blocks =
        (uint8_t)(s->gain[0] || s->gain[AH - AV] ? RINGING_BLOCKS
                                                 : max_int(s->ringing_blocks - 1, 0));
    if (s->ringing_blocks) {
        n = value[TL] * 82 >> 10; /* halving the sample rate squares the pole */
        apply_voicing_gain(signal, s, UTTER_SAMPLE_RATE == 8000 ? n * n >> 8 : n);
        add_noise(signal, s, 0, (uint32_t)s->gain[AH - AV]);
        run_cascade(signal, s);
    } else {
        for (n = 0; n < BLOCK; n++) signal[n] = 0;
        for (n = 0; n < FORMANTS; n++) s->cascade[n].y = s->cascade[n].slope = s->tilted = 0;
    }
    for (n = 0; n < 3; n++) {
        add_band(signal, s, n);
        add_noise(signal, s, n + 1, (uint32_t)s->gain[A5 + n - AV]);
    }
    limit(s->samples, signal, (uint32_t)((100 + s->volume_offset) * LOUDNESS >> 8));
}
