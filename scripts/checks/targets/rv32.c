/* The same as host.c on RV32IMC with no C library, under QEMU's Linux system calls. */
#include <string.h>

#include "request.h"

enum { READ = 63, WRITE = 64, EXIT = 93 };

static long call(long number, long file, const void *bytes, size_t size)
{
    register long a0 __asm__("a0") = file;
    register const void *a1 __asm__("a1") = bytes;
    register size_t a2 __asm__("a2") = size;
    register long a7 __asm__("a7") = number;
    __asm__ volatile("ecall" : "+r"(a0) : "r"(a1), "r"(a2), "r"(a7) : "memory");
    return a0;
}

static void print(const char *text) { call(WRITE, 1, text, strlen(text)); }

static void print_number(size_t number)
{
    char digits[11] = {0}, *first = digits + 10;
    do *--first = (char)('0' + number % 10);
    while (number /= 10);
    print(first);
}

/* A request that starts with s is spoken, and its answer is the sum that `checksum` gives. */
#ifdef UTTER_SAMPLE_RATE
static uint32_t checksum_of_speech(const char *text)
{
    static utter_voice voice;
    int16_t sample;
    uint32_t sum = 0, count = 0;
    utter_speak(&voice, text);
    while (utter_read(&voice, &sample, 1)) sum += ++count * (uint16_t)sample;
    return sum;
}
#else
#define checksum_of_speech(text) 0
#endif

void _start(void)
{
    static char input[1 << 20], out[1 << 16];
    char *line, *end = input;
    size_t skipped = 0;
    utter_options options = {NULL, NULL, 0, NULL, 0, &skipped};
    long status;
    while ((status = call(READ, 0, end, (size_t)(input + sizeof input - 1 - end))) > 0)
        end += status;
    for (line = input; (end = strchr(line, '\n')) != NULL; line = end + 1) {
        *end = '\0';
        if (*line == 's') print_number(checksum_of_speech(line + 1));
        else if ((status = answer(&options, line, out, sizeof out)) < 0)
            print("-"), print_number((size_t)-status);
        else print_number(skipped), print("\t"), print(out);
        print("\n");
    }
    call(EXIT, 0, NULL, 0);
}
