/* Prints the phones of its arguments, or else of each line of standard input.
 *
 *     cc example.c utter.c -o example && ./example "Hello, 42 worlds."
 */
#include <stdio.h>

#include "utter.h"

static int say(const char *text)
{
    char phones[4096];
    size_t skipped = 0;
    utter_options options = {NULL, NULL, 0, NULL, 0, NULL};
    int length;
    options.skipped = &skipped;
    length = utter_text_with(&options, text, phones, sizeof phones);
    if (length < 0) fprintf(stderr, "error %d (see utter.h)\n", length);
    else if (skipped) fprintf(stderr, "skipped %lu characters\n", (unsigned long)skipped);
    puts(phones);
    return length < 0;
}

int main(int count, char **arguments)
{
    char line[1024];
    int failed = 0, n;
    for (n = 1; n < count; n++) failed |= say(arguments[n]);
    while (count == 1 && fgets(line, sizeof line, stdin)) failed |= say(line);
    return failed;
}
