/* What the drivers of speech do with a request: "t" for a text or "p" for phones; the rate, pitch,
 * volume and size of a block, each with a space after it; then the input, and a NUL.
 */
#include "utter.h"

enum { LARGEST_BLOCK = 1024 };

static int next_number(const char **text)
{
    int number = 0;
    for (; **text != ' '; ++*text) number = 10 * number + **text - '0';
    return ++*text, number;
}

/* Set the voice up and start it speaking. Returns the size of a block. */
static size_t start_speaking(utter_voice *voice, const char *request)
{
    const char *text = request + 1;
    size_t block;
    utter_set_rate(voice, next_number(&text));
    utter_set_pitch(voice, next_number(&text));
    utter_set_volume(voice, next_number(&text));
    block = (size_t)next_number(&text);
    (*request == 'p' ? utter_speak_phones : utter_speak)(voice, text);
    return block;
}
