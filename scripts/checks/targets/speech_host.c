/* Speaks each request on standard input, all with one voice. The samples go to the file that is
 * named, and a line for each request gives their number and the characters skipped.
 *
 * Requests and blocks are allocated at their exact sizes, so that a sanitizer sees any slip.
 */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "utterance.h"

int main(int count, char **arguments)
{
    static char input[1 << 22];
    utter_voice *voice = (utter_voice *)calloc(1, sizeof *voice);
    const char *next = input, *end = input + fread(input, 1, sizeof input - 1, stdin);
    FILE *sound = fopen(arguments[count - 1], "wb");
    for (; next < end; next += strlen(next) + 1) {
        char *request = strcpy((char *)malloc(strlen(next) + 1), next);
        size_t block = start_speaking(voice, request), total = 0, got;
        int16_t *samples = (int16_t *)malloc(block * sizeof *samples);
        for (; (got = utter_read(voice, samples, block)) != 0; total += got)
            fwrite(samples, 2, got, sound);
        printf("%lu %lu\n", (unsigned long)total, (unsigned long)utter_skipped(voice));
        free(samples);
        free(request);
    }
    free(voice);
    return fclose(sound);
}
