/* ---- The state of a voice, and fixed-point arithmetic ----
 *
 * Logarithms are to base 2, in units of 1/4096.
 */

enum { FRAME_MS = 10, BLOCKS = 4, BLOCK = UTTER_SAMPLE_RATE / 100 / BLOCKS };
/* The synthesizer's parameters, or tracks: formant frequencies and log bandwidths, the levels of
 * voicing (AV) and aspiration (AH), spectral tilt (TL), and the levels of frication.
 */
enum { F1, F2, F3, F4, LN_B1, AV = LN_B1 + 4, AH, TL, A2, A3, A4, A5, A6, AB, TRACKS };
enum { STRETCH_PHONES = 96, STRETCH_WORDS = 40, MAX_POINTS = 64, MAX_PULSES = 8, RECOVERY = 5 };
/* The stages of preparing a stretch. */
enum { GATHERING, CHOOSING_ALLOPHONES, TIMING, TUNING, READY, FINISHED };
enum { LAST, NOW, NEXT };                                      /* frames */
/* a phone's code is its sound and stress */
enum { SOUND_MASK = 63, STRESS_SHIFT = 6 };

typedef struct {
    uint8_t first;  /* the index of its first phone in `code` */
    uint8_t stress; /* 0 a function word, 1 stressed, 2 the tonic of its breath group */
    uint8_t pause;  /* after it: 0 none, 1 a group's end, 2 a comma, 3 a sentence end */
    uint8_t kind;   /* the flags of a function word */
} spoken_word;

typedef struct {
    uint32_t contexts_in_word; /* flags for the contexts that depend only on its word */
    uint16_t start;  /* in frames */
    uint8_t sound, phases, frames[3];
    uint8_t is_unaccented; /* whether its word, though it is stressed, takes no pitch accent */
} timed_phone;

/* Speech from one silence to the next. The two silences are its first and last phones. */
typedef struct {
    int count, points;
    uint32_t point[MAX_POINTS]; /* the pitch contour: a time in ms, then 12 bits of pitch */
    timed_phone phone[STRETCH_PHONES + 2];
} stretch;

/* Within a segment, a track is its target plus a ramp from each boundary. Values are in 1/16 of the
 * table's steps, and slopes in 1/256 of a value per ms.
 */
typedef struct {
    int32_t entry_slope, leave_slope;
    int16_t target, next_target, leave;
    uint8_t entry_ms, leave_ms, next_ms;
} track;

typedef struct {
    int16_t is_speech; /* 0 for a frame that only fills the time until a stretch is ready */
    int16_t value[TRACKS];
    int32_t log_period;
} frame;

typedef struct {
    int32_t y, slope; /* the last output, and how far it moved */
} resonator;

/* Small fields come first, where a Cortex-M0 reaches them in one instruction. */
typedef struct {
    uint8_t speaking, is_phones;
    uint8_t block; /* the number of the block within its frame */
    uint8_t left;  /* samples of the block that the caller has not had */
    /* The stretch that is being prepared. A pending word has been read but not yet added. */
    uint8_t stage, words, codes, size, kind, tone, pause, has_pending, is_wh_question, syllables,
        at, group;
    /* The stretch that is playing. */
    uint8_t playing, is_playing, phone, phase, row, next_row, point, ringing_blocks, newest_pulse;
    const uint8_t *forms, *last_forms; /* weak forms of the pending word and the last, or NULL */
    int32_t elapsed;      /* the stretch's length so far, in 1/256 of a frame */
    int32_t ms, length; /* the time within the segment, and the segment's length, in ms */
    int32_t clock;      /* the time within the stretch, in ms */
    int32_t aspirated;  /* the aspiration that is still to come, in ms */
    int32_t pitch_slope, next_pulse_at, voicing, tilted;
    uint32_t seed;
    int32_t gain[TRACKS - AV];
    uint16_t history[4];
    int16_t recovery[RECOVERY]; /* what obstruents add to the pitch of the coming frames */
    struct {
        int16_t left, height;
        const int16_t *next;
    } pulse[MAX_PULSES];
    resonator cascade[4], band[3];
    frame frames[3];
    job reader;
    /* A new text clears nothing from here on. */
    int16_t log_rate, log_pitch, volume_offset;
    int16_t samples[BLOCK];
    track tracks[TRACKS];
    uint8_t pending[STRETCH_PHONES], code[STRETCH_PHONES];
    spoken_word word[STRETCH_WORDS + 1];
    stretch stretches[2];
} speaker;

static stretch *being_prepared(speaker *s) { return &s->stretches[!s->playing]; }
static int clamp(int value, int low, int high) { return min_int(max_int(value, low), high); }

/* A Cortex-M0 has no divider. The divisor must be positive. */
static int32_t divide(int32_t dividend, int32_t divisor)
{
    uint32_t rest = (uint32_t)(dividend < 0 ? -dividend : dividend), by = (uint32_t)divisor;
    int32_t bit = 1, quotient = 0;
    while (by <= rest >> 1) by <<= 1, bit <<= 1;
    for (; bit; by >>= 1, bit >>= 1)
        if (rest >= by) rest -= by, quotient += bit;
    return dividend < 0 ? -quotient : quotient;
}

/* Interpolate linearly in a table, where `place` is 256 times the index. */
static int32_t interpolate(const uint16_t *table, int32_t place)
{
    table += place >> 8;
    return table[0] + ((table[1] - table[0]) * (place & 255) >> 8);
}

/* 2 to the power of `log`, which must be under 30. */
static int32_t exp2_fixed(int32_t log)
{
    int32_t whole = log >> 12, mantissa = interpolate(powers_of_two, log & 4095);
    return whole < 0 ? 0 : whole < 14 ? mantissa >> (14 - whole) : mantissa << (whole - 14);
}

static int32_t log2_fixed(int32_t value)
{
    int32_t log = 0, bit;
    for (bit = 1 << 15; bit; bit >>= 1)
        if (exp2_fixed(log + bit + (12 << 12)) <= value << 12) log += bit;
    return log;
}

static int is_vowel(int code) { return (gives_previous[code & SOUND_MASK] & BEFORE_VOWEL) != 0; }
