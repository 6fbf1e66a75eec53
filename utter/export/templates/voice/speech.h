/* ---- Speech: 16-bit samples, one channel ----
 *
 * Each utter_voice is for one thread or interrupt at a time. Different voices share nothing.
 */
#include "sample_rate.inc"

enum { UTTER_BAD_SETTING = -6 }; /* a rate, pitch or volume outside its range */

/* A voice that is filled with zeros is ready to use. It must not be moved while it speaks. */
typedef struct {
    union {
        void *aligned;
        unsigned char bytes[4480 + 34 * sizeof(void *)];
    } private_state;
} utter_voice;

/* Start speaking a UTF-8 text of any length, in place of what was being said. The text must stay
 * where it is until it has been spoken. Returns 0, or UTTER_BAD_TEXT for a null pointer.
 */
int utter_speak(utter_voice *voice, const char *text);

/* The same with the rules that utter_load has put in `options`, and with their PEL, whose phones
 * must be ARPAbet. The blob and the PEL must stay where they are, but `options` need not.
 */
int utter_speak_with(utter_voice *voice, const utter_options *options, const char *text);

/* The same for ARPAbet, with | between words and , ; . ! ? for pauses: "HH AH0 L OW1 | DH EH1 R".
 */
int utter_speak_phones(utter_voice *voice, const char *phones);

/* Write up to count samples. Returns how many: fewer only at the end, and 0 from then on. */
size_t utter_read(utter_voice *voice, int16_t *samples, size_t count);

/* Fall silent at once. */
void utter_stop(utter_voice *voice);

/* How many characters of this text have so far been passed over, since they could not be spoken. */
size_t utter_skipped(const utter_voice *voice);

/* These settings last from text to text. Each function returns 0, or an error and changes nothing.
 * Pitch and volume change at once, and the rate within two pauses.
 */
int utter_set_rate(utter_voice *voice, int percent);   /* 25 to 400 */
int utter_set_pitch(utter_voice *voice, int hz);       /* 50 to 400, or 0 for the voice's own */
int utter_set_volume(utter_voice *voice, int percent); /* 0 to 200 */

