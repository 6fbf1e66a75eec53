
/* ==== Speech ====
 *
 * Words are gathered up to the next silence, and laid out in time as a stretch. While that sounds,
 * the one after is prepared, a step between each two blocks of samples. Steps fall at fixed places
 * in the sound, so the samples do not depend on how many the caller asks for.
 */
#include "voice.inc"

#include "voice/state.c"

#include "voice/phrasing.c"

#include "voice/framework.c"

#include "voice/intonation.c"

#include "voice/frames.c"

#include "voice/formants.c"

/* ---- The interface ---- */

enum { IDLE_STEPS = 3 }; /* in a block of silence, which costs nothing to make */

typedef char the_state_fits[sizeof(speaker) <= sizeof(utter_voice) ? 1 : -1];

static speaker *speaker_of(utter_voice *voice) { return (speaker *)(void *)voice; }

static APART void prepare(speaker *s)
{
    if (s->stage == GATHERING) gather(s);
    else if (s->stage == SPELLING) spell_word(s);
    else if (s->stage == TIMING) time_phones(s);
    else if (s->stage == TUNING) tune_group(s);
}

/* Gives whether there is one. */
static int next_block(speaker *s)
{
    int steps = s->frames[NOW].sounds ? s->block != 0 : (int)IDLE_STEPS;
    while (steps--) prepare(s);
    if (!s->block) next_frame(s);
    if (s->stage == FINISHED && !s->frames[NOW].sounds && !s->frames[NEXT].sounds) return 0;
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

static int start(utter_voice *voice, const char *text, int is_phones)
{
    speaker *s = speaker_of(voice);
    if (!s) return UTTER_BAD_TEXT;
    memset(s, 0, offsetof(speaker, log_rate));
    if (!text) return UTTER_BAD_TEXT;
    begin(&s->reader, built_in_rules, text);
    s->reader.options = &defaults;
    s->reader.in_pieces = 1;
    s->is_phones = (uint8_t)is_phones;
    s->speaking = 1;
    return 0;
}

int utter_speak(utter_voice *voice, const char *text) { return start(voice, text, 0); }
int utter_speak_phones(utter_voice *voice, const char *phones) { return start(voice, phones, 1); }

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
    speaker_of(voice)->log_rate = (int16_t)(logarithm(percent) - logarithm(100));
    return 0;
}

int utter_set_pitch(utter_voice *voice, int hz)
{
    if (!voice || (hz && (hz < 50 || hz > 400))) return UTTER_BAD_SETTING;
    speaker_of(voice)->log_pitch = (int16_t)(hz ? logarithm(hz) - LOG_PITCH : 0);
    return 0;
}

int utter_set_volume(utter_voice *voice, int percent)
{
    if (!voice || percent < 0 || percent > 200) return UTTER_BAD_SETTING;
    speaker_of(voice)->louder = (int16_t)(percent - 100);
    return 0;
}
