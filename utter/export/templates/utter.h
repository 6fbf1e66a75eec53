/* Words to phones, by rules that UTTER learned and froze. Apache-2.0.
 *
 * C99 or C++. No heap, floating point or recursion, and under 1 KB of stack. There is no static
 * RAM, but for a few short strings on an AVR. Any number of threads and interrupts may call these
 * functions at once.
 */
#ifndef UTTER_H
#define UTTER_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* After an error, `out` holds the empty string (if `size` is not 0). */
enum {
    UTTER_NO_ROOM = -1,     /* the phones and their NUL do not fit in `size` */
    UTTER_TOO_LONG = -2,    /* a word of over 50 letters or 80 phones */
    UTTER_BAD_TEXT = -3,    /* not UTF-8, or a null pointer */
    UTTER_BAD_RULES = -4,   /* a blob that is damaged, cut short or something else */
    UTTER_NEWER_RULES = -5  /* a blob that needs a newer utter.c */
};

/* Write the phones to `out`, separated by spaces and NUL-terminated. Returns their length, or a
 * negative error, and never writes past `size`. utter_word takes one word as it is; utter_text
 * finds the words and numbers in a text.
 */
int utter_word(const char *word, char *out, size_t size);
int utter_text(const char *text, char *out, size_t size);

/* A pinned word: an entry of the pronunciation exception list (PEL). The word is matched in any
 * case, and the phones are copied as they are.
 */
typedef struct {
    const char *word;
    const char *phones;
} utter_entry;

/* Options that are all zeros give the behaviour of utter_word and utter_text. */
typedef struct {
    const void *rules;      /* set by utter_load only */
    const utter_entry *pel; /* looked up before anything else */
    size_t pel_count;
    const char *word_gap;   /* written between words, in place of a space */
    int punctuation;        /* if not 0, each of , . ; : ? ! is written as if it were a word */
    size_t *skipped;        /* receives the number of characters that could not be spoken */
} utter_options;

int utter_word_with(const utter_options *options, const char *word, char *out, size_t size);
int utter_text_with(const utter_options *options, const char *text, char *out, size_t size);

/* Check a blob from `utter export --format blob`, and make `options` use it in place of the
 * built-in rules. It needs no alignment and is not copied, so it must stay where it is, unchanged.
 * On an AVR it must be in flash (PROGMEM). Returns 0, or an error and leaves `options` as they
 * were.
 */
int utter_load(utter_options *options, const void *blob, size_t size);

#include "speech_header.inc"
#ifdef __cplusplus
}
#endif

#endif
