
/* ==== Speech ====
 *
 * A stretch is the speech from one silence to the next. Its words are gathered, and then given
 * allophones, durations and pitch. While one stretch is playing, the next is prepared, one step
 * between each two blocks of samples. The steps fall at fixed places in the sound, so the samples
 * do not depend on how many the caller asks for at a time.
 */
#ifdef __AVR__
#error "Speech needs a 32-bit chip and 5 KB of RAM. For an AVR, export without --speech."
#endif

#include "voice.inc"

#include "voice/state.c"

#include "voice/phrasing.c"

#include "voice/framework.c"

#include "voice/intonation.c"

#include "voice/frames.c"

#include "voice/formants.c"

/* ---- The interface ---- */

/* steps of preparation in a block of silence, which costs nothing to make */
enum { IDLE_STEPS = 3 };

typedef char the_state_fits[sizeof(speaker) <= sizeof(utter_voice) ? 1 : -1];

static speaker *speaker_of(utter_voice *voice) { return (speaker *)(void *)voice; }

/* Take a step with a stretch whose words have been gathered. */
static NOINLINE void prepare(speaker *s)
{
    if (s->stage == CHOOSING_ALLOPHONES) choose_allophones(s);
    else if (s->stage == TIMING) time_phones(s);
    else if (s->stage == TUNING) tune_group(s);
}

/* Make the next block of samples. Returns 0 once the speech has ended. */
static int next_block(speaker *s)
{
    int steps = s->frames[NOW].is_speech ? s->block != 0 : (int)IDLE_STEPS;
    while (steps--) (s->stage == GATHERING ? gather : prepare)(s);
    if (!s->block) next_frame(s);
    if (s->stage == FINISHED && !s->frames[NOW].is_speech && !s->frames[NEXT].is_speech) return 0;
    render(s);
    s->block = (s->block + 1) & (BLOCKS - 1);
    s->left = BLOCK;
    return 1;
}

size_t utter_read(utter_voice *voice, int16_t *samples, size_t count)
{
    speaker *s = speaker_of(voice);
    size_t done = 0, some;
    while (s && samples && s->speaking && done < count) {
        const int16_t *made;
        if (!s->left && !next_block(s)) s->speaking = 0;
        some = count - done < s->left ? count - done : s->left;
        made = s->samples + BLOCK - s->left;
        for (s->left = (uint8_t)(s->left - some); some; some--) samples[done++] = *made++;
    }
    return done;
}

static int start(utter_voice *voice, const utter_options *options, const char *text, int is_phones)
{
    speaker *s = speaker_of(voice);
    if (!s) return UTTER_BAD_TEXT;
    memset(s, 0, offsetof(speaker, log_rate));
    if (!text) return UTTER_BAD_TEXT;
    begin(&s->reader, options, text);
    s->reader.split_long_words = 1;
    s->is_phones = (uint8_t)is_phones;
    s->speaking = 1;
    return 0;
}

int utter_speak(utter_voice *voice, const char *text) { return start(voice, NULL, text, 0); }

int utter_speak_with(utter_voice *voice, const utter_options *options, const char *text)
{
    return start(voice, options, text, 0);
}

int utter_speak_phones(utter_voice *voice, const char *phones)
{
    return start(voice, NULL, phones, 1);
}

void utter_stop(utter_voice *voice)
{
    if (voice) speaker_of(voice)->speaking = 0;
}

size_t utter_skipped(const utter_voice *voice)
{
    return voice ? ((const speaker *)(const void *)voice)->reader.skipped : 0;
}

int utter_set_rate(utter_voice *voice, int percent)
{
    if (!voice || percent < 25 || percent > 400) return UTTER_BAD_SETTING;
    speaker_of(voice)->log_rate = (int16_t)(log2_fixed(percent) - log2_fixed(100));
    return 0;
}

int utter_set_pitch(utter_voice *voice, int hz)
{
    if (!voice || (hz && (hz < 50 || hz > 400))) return UTTER_BAD_SETTING;
    speaker_of(voice)->log_pitch = (int16_t)(hz ? log2_fixed(hz) - LOG_PITCH : 0);
    return 0;
}

int utter_set_volume(utter_voice *voice, int percent)
{
    if (!voice || percent < 0 || percent > 200) return UTTER_BAD_SETTING;
    speaker_of(voice)->volume_offset = (int16_t)(percent - 100);
    return 0;
}
