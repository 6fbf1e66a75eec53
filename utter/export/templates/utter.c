/* The execution mode of UTTER: a walker over constant tables. Apache-2.0.
 *
 * A word is looked up in the exception lists. Failing that, it is cut into clusters and syllables,
 * the stress tree picks a syllable, and each unit's tree picks its phones, from right to left.
 * Every read of a table is bounded, so no blob can lead the walker outside it.
 */
#include "utter.h"

#include <stdint.h>
#include <string.h>

/* For a function that is smaller, or quicker, with registers of its own. */
#ifdef __GNUC__
#define APART __attribute__((noinline))
#else
#define APART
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

#include "c/steps.c"

#include "c/load.c"
#include "speech.inc"
