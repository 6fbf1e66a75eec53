/* A bare Cortex-M0 in QEMU: files by semihosting, a clock, and a measure of the stack. */
#include <stdint.h>
#include <string.h>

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

static int read_until(int file, char *line, size_t size, char end)
{
    size_t length = 0;
    for (; length + 1 < size; length++) {
        if (call(READ, file, (uintptr_t)(line + length), 1)) return 0;
        if (line[length] == end) break;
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

/* Fill the unused stack with a pattern, and start the clock. Returns where the pattern begins. */
static inline __attribute__((always_inline)) volatile uint32_t *start_measuring(void)
{
    volatile uint32_t *below;
    uint32_t n;
    __asm__ volatile("mov %0, sp" : "=r"(below));
    below -= PAINTED_WORDS;
    for (n = 0; n < PAINTED_WORDS; n++) below[n] = PAINT;
    SYSTICK[1] = TICK_MASK;
    SYSTICK[0] = 5; /* count the processor's clock */
    return below;
}

static uint32_t deepest_stack(volatile uint32_t *below)
{
    uint32_t depth = PAINTED_WORDS;
    while (below[PAINTED_WORDS - depth] == PAINT) depth--;
    return 4 * depth;
}

void reset(void);

static void fault(void) { host(EXIT, NULL); }

__attribute__((section(".vectors"), used)) static const void *const vectors[] = {
    &stack_top, (const void *)reset, (const void *)fault, (const void *)fault,
};
