/* The same as host.c on a bare Cortex-M0, from the file "requests" to the file "answers", by
 * semihosting. Its last line is the deepest stack in bytes, the SysTicks spent in the exported
 * code, and the SysTicks of a million instructions.
 */
#include "board.h"
#include "request.h"

void reset(void)
{
    char line[2048], out[8192];
    int requests = call(OPEN, (uintptr_t) "requests", READING, 8);
    int answers = call(OPEN, (uintptr_t) "answers", WRITING, 7);
    size_t skipped = 0;
    utter_options options = {NULL, NULL, 0, NULL, 0, &skipped};
    uint32_t ticks = 0;
    volatile uint32_t *below = start_measuring();
    while (read_until(requests, line, sizeof line, '\n')) {
        uint32_t start = SYSTICK[2];
        int status = answer(&options, line, out, sizeof out);
        ticks += (start - SYSTICK[2]) & TICK_MASK;
        if (status < 0) print(answers, "-"), print_number(answers, -status, "\n");
        else print_number(answers, skipped, "\t"), print(answers, out), print(answers, "\n");
    }
    print_number(answers, deepest_stack(below), " ");
    print_number(answers, ticks, " ");
    print_number(answers, ticks_of_a_million_instructions(), "\n");
    host(EXIT, (const void *)SUCCESS);
}
