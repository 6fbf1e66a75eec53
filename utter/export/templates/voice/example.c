/* Speaks its arguments, or else standard input, into a WAV file.
 *
 *     cc example.c utter.c -o example && ./example -o hello.wav "Hello. It is 21.5°C."
 *
 * Options: -o FILE (speech.wav), -r RATE and -v VOLUME in per cent, -p PITCH in Hz, and -a for
 * input that is ARPAbet.
 */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "utter.h"

static void put(FILE *file, unsigned long value, int bytes)
{
    for (; bytes--; value >>= 8) putc((int)(value & 0xFF), file);
}

static void put_header(FILE *file, unsigned long samples)
{
    fputs("RIFF", file), put(file, 36 + 2 * samples, 4);
    fputs("WAVEfmt ", file), put(file, 16, 4), put(file, 1, 2), put(file, 1, 2); /* PCM, mono */
    put(file, UTTER_SAMPLE_RATE, 4), put(file, 2 * UTTER_SAMPLE_RATE, 4), put(file, 2, 2),
        put(file, 16, 2);
    fputs("data", file), put(file, 2 * samples, 4);
}

/* Returns the number of samples written. */
static unsigned long say(utter_voice *voice, const char *text, int is_phones, FILE *file)
{
    int16_t samples[256];
    unsigned long total = 0;
    size_t count, n;
    (is_phones ? utter_speak_phones : utter_speak)(voice, text);
    for (; (count = utter_read(voice, samples, 256)) != 0; total += count)
        for (n = 0; n < count; n++) put(file, (uint16_t)samples[n], 2);
    if (utter_skipped(voice))
        fprintf(stderr, "skipped %lu characters\n", (unsigned long)utter_skipped(voice));
    return total;
}

static char *standard_input(void)
{
    size_t size = 0, got;
    char *text = NULL;
    do {
        if ((text = (char *)realloc(text, size + 4097)) == NULL) exit(1);
        size += got = fread(text + size, 1, 4096, stdin);
    } while (got);
    text[size] = '\0';
    return text;
}

int main(int count, char **arguments)
{
    static utter_voice voice;
    const char *path = "speech.wav";
    unsigned long total = 0;
    int n, is_phones = 0, error = 0;
    FILE *file;
    for (n = 1; n < count && strlen(arguments[n]) == 2 && *arguments[n] == '-'; n++) {
        char option = arguments[n][1];
        if (option == 'a') is_phones = 1;
        else if (!strchr("orpv", option)) break; /* a text such as -5 */
        else if (++n == count) error = 1;
        else if (option == 'o') path = arguments[n];
        else if (option == 'r') error |= utter_set_rate(&voice, atoi(arguments[n]));
        else if (option == 'p') error |= utter_set_pitch(&voice, atoi(arguments[n]));
        else error |= utter_set_volume(&voice, atoi(arguments[n]));
    }
    if (error)
        return fputs("usage: example [-o FILE] [-r 25..400] [-p 50..400] [-v 0..200] [-a] "
                     "[TEXT...]\n",
                     stderr),
               2;
    if ((file = fopen(path, "wb")) == NULL) return perror(path), 1;
    put_header(file, 0);
    if (n == count) {
        char *text = standard_input();
        total = say(&voice, text, is_phones, file);
        free(text);
    }
    for (; n < count; n++) total += say(&voice, arguments[n], is_phones, file);
    rewind(file);
    put_header(file, total);
    if (ferror(file) | fclose(file)) return perror(path), 1;
    printf("%s: %lu ms\n", path, total / (UTTER_SAMPLE_RATE / 1000));
    return 0;
}
