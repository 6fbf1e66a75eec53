/* Answers each line of standard input with "skipped<TAB>phones", or with an error's number.
 *
 *     host [BLOB [tight]]
 *
 * Inputs, blobs and buffers are allocated at their exact sizes, so that a sanitizer sees any slip.
 * With "tight", every buffer that is too small is tried too. A BLOB of - is the built-in rules.
 */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "request.h"

enum { ROOM = 1 << 16 };

static char *exact_copy(const char *bytes, size_t size)
{
    return (char *)memcpy(malloc(size), bytes, size);
}

static void try_small_buffers(const utter_options *options, const char *line, const char *whole)
{
    size_t size, length = strlen(whole);
    for (size = 0; size <= length + 1; size++) {
        char *out = (char *)malloc(size);
        int status = answer(options, line, out, size);
        if (size > length ? strcmp(out, whole) : status != UTTER_NO_ROOM || (size && *out)) abort();
        free(out);
    }
}

int main(int count, char **arguments)
{
    static char bytes[1 << 24], out[ROOM];
    size_t skipped = 0;
    utter_options options = {NULL, NULL, 0, NULL, 0, &skipped};
    char *blob = NULL;
    int status = 0;
    if (count > 1 && strcmp(arguments[1], "-")) {
        FILE *file = fopen(arguments[1], "rb");
        size_t size = fread(bytes + 1, 1, sizeof bytes - 1, file);
        fclose(file);
        blob = exact_copy(bytes, size + 1); /* at an odd address */
        status = utter_load(&options, blob + 1, size);
    }
    if (status) printf("load %d\n", status);
    while (fgets(bytes, sizeof bytes, stdin)) {
        char *line;
        bytes[strcspn(bytes, "\n")] = '\0';
        line = exact_copy(bytes, strlen(bytes) + 1);
        status = answer(&options, line, out, sizeof out);
        if (strlen(out) != (size_t)(status < 0 ? 0 : status)) abort();
        if (status < 0) printf("%d\n", status);
        else printf("%lu\t%s\n", (unsigned long)skipped, out);
        if (status >= 0 && count > 2) try_small_buffers(&options, line, out);
        free(line);
    }
    free(blob);
    return 0;
}
