/* The same as host.c on a bare Cortex-M0, from the file "requests" to the file "answers", by
 * semihosting. Its last line is the deepest stack in bytes, the SysTicks spent in the exported
 * code, and the SysTicks of a million instructions.
 */
#include <stdint.h>
#include <string.h>

#include "request.h"

enum { OPEN = 1, WRITE = 5, READ = 6, EXIT = 0x18, READING = 1, WRITING = 5, SUCCESS = 0x20026 };
enum { PAINTED_WORDS = 512, PAINT = 0x5AA5C33C, TICK_MASK = 0xFFFFFF };

#define SYSTICK ((volatile uint32_t *)0xE000E010) /* control, reload, current */

extern uint32_t stack_top;

static int host(int operation, const void *argument)
{
    register int r0 __asm__("r0") = operation;
    register const void *r1 __asm__("r1") = argument;
    __asm__ volatile("bkpt 0xAB" : "+r"(r0) : "r"(r1) : "memory");
    return r0;
}

static int call(int operation, uintptr_t a, uintptr_t b, uintptr_t c)
{
    uintptr_t block[3] = {a, b, c};
    return host(operation, block);
}

static void print(int file, const char *text) { call(WRITE, file, (uintptr_t)text, strlen(text)); }

static void print_number(int file, uint32_t number, const char *after)
{
    char digits[11] = {0}, *first = digits + 10;
    do *--first = (char)('0' + number % 10);
    while (number /= 10);
    print(file, first);
    print(file, after);
}

static int read_line(int file, char *line, size_t size)
{
    size_t length = 0;
    for (; length + 1 < size; length++) {
        if (call(READ, file, (uintptr_t)(line + length), 1)) return 0;
        if (line[length] == '\n') break;
    }
    line[length] = '\0';
    return 1;
}

static uint32_t ticks_of_a_million_instructions(void)
{
    uint32_t start = SYSTICK[2], turns = 500000;
    __asm__ volatile(".syntax unified\n1: subs %0, #1\nbne 1b" : "+l"(turns) : : "cc");
    return (start - SYSTICK[2]) & TICK_MASK;
}

void reset(void)
{
    char line[2048], out[8192];
    int requests = call(OPEN, (uintptr_t) "requests", READING, 8);
    int answers = call(OPEN, (uintptr_t) "answers", WRITING, 7);
    size_t skipped = 0;
    utter_options options = {NULL, NULL, 0, NULL, 0, &skipped};
    uint32_t ticks = 0, depth;
    volatile uint32_t *below;
    __asm__ volatile("mov %0, sp" : "=r"(below));
    below -= PAINTED_WORDS;
    for (depth = 0; depth < PAINTED_WORDS; depth++) below[depth] = PAINT;
    SYSTICK[1] = TICK_MASK;
    SYSTICK[0] = 5; /* count the processor's clock */
    while (read_line(requests, line, sizeof line)) {
        uint32_t start = SYSTICK[2];
        int status = answer(&options, line, out, sizeof out);
        ticks += (start - SYSTICK[2]) & TICK_MASK;
        if (status < 0) print(answers, "-"), print_number(answers, -status, "\n");
        else print_number(answers, skipped, "\t"), print(answers, out), print(answers, "\n");
    }
    for (depth = PAINTED_WORDS; below[PAINTED_WORDS - depth] == PAINT;) depth--;
    print_number(answers, 4 * depth, " ");
    print_number(answers, ticks, " ");
    print_number(answers, ticks_of_a_million_instructions(), "\n");
    host(EXIT, (const void *)SUCCESS);
}

static void fault(void) { host(EXIT, NULL); }

__attribute__((section(".vectors"), used)) static const void *const vectors[] = {
    &stack_top, (const void *)reset, (const void *)fault, (const void *)fault,
};
