/* UTTER's letter-to-sound rules: decision trees and word lists in constant tables. Apache-2.0.
 *
 * A word is first looked up in the exception lists. Failing that, it is cut into clusters of vowels
 * or consonants and into syllables. The stress tree picks the stressed syllable. Then, from right
 * to left, the tree of each unit (a letter or a cluster) picks a chunk, which is a short sequence
 * of phones.
 *
 * Every read of a table is bounds-checked, so no blob can make the code read outside it.
 */
#include "utter.h"

#include <stdint.h>
#include <string.h>

/* For a function that is smaller or quicker when it is not inlined. */
#ifdef __GNUC__
#define NOINLINE __attribute__((noinline))
#else
#define NOINLINE
#endif

/* An AVR reads its flash with special instructions, and would copy ordinary constants to RAM. So
 * every table is declared IN_FLASH, and is read only through these macros.
 */
#ifdef __AVR__
#include <avr/pgmspace.h>
#define IN_FLASH PROGMEM
#define FLASH_TEXT(text) PSTR(text)
#define flash_byte(place) pgm_read_byte(place)
#define flash_memcpy memcpy_P
#define flash_strchr strchr_P
#else
#define IN_FLASH
#define FLASH_TEXT(text) (text)
#define flash_byte(place) (*(const uint8_t *)(place))
#define flash_memcpy memcpy
#define flash_strchr strchr
#endif

#include "tables.inc"

#include "c/blob.c"

#include "c/trees.c"

#include "c/shape.c"

#include "c/rules.c"

#include "c/output.c"

#include "c/characters.c"

#include "c/capitals.c"

#include "c/own_words.c"

#include "c/numbers.c"

#include "c/readings.c"

#include "c/patterns.c"

#include "c/messages.c"

#include "c/steps.c"

#include "c/load.c"
#include "speech.inc"
