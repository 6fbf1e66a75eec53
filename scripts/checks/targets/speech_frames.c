/* Prints a line for each 10 ms of the request that is its argument: whether that is speech rather
 * than a wait, the tracks in 16ths of their steps, and the logarithm of the pitch period. It looks
 * inside the voice, so it is compiled in place of utter.c.
 */
#include <stdio.h>

#include "utter.c"
#include "utterance.h"

int main(int count, char **arguments)
{
    static utter_voice voice;
    const frame *now = &speaker_of(&voice)->frames[NOW];
    int16_t samples[BLOCKS * BLOCK];
    int n;
    start_speaking(&voice, arguments[count - 1]);
    while (utter_read(&voice, samples, BLOCKS * BLOCK)) {
        printf("%d", now->is_speech);
        for (n = 0; n < TRACKS; n++) printf(" %d", now->value[n]);
        printf(" %ld\n", (long)now->log_period);
    }
    return 0;
}
