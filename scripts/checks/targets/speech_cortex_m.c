/* The same as speech_host.c on a bare Cortex-M0, from the file "requests" to "sound" and "answers".
 * Each answer also has the SysTicks spent in the exported code, and the most for one call. The last
 * line is the size of a voice, the deepest stack, and the SysTicks of a million instructions.
 */
#include "board.h"
#include "utterance.h"

void reset(void)
{
    char request[4096];
    int16_t samples[LARGEST_BLOCK];
    utter_voice voice = {0};
    int requests = call(OPEN, (uintptr_t) "requests", READING, 8);
    int answers = call(OPEN, (uintptr_t) "answers", WRITING, 7);
    int sound = call(OPEN, (uintptr_t) "sound", WRITING, 5);
    volatile uint32_t *below = start_measuring();
    while (read_until(requests, request, sizeof request, '\0')) {
        uint32_t start = SYSTICK[2], block = start_speaking(&voice, request), total = 0, got;
        uint32_t ticks = (start - SYSTICK[2]) & TICK_MASK, worst = 0, taken;
        do {
            start = SYSTICK[2];
            total += got = utter_read(&voice, samples, block);
            ticks += taken = (start - SYSTICK[2]) & TICK_MASK;
            if (taken > worst) worst = taken;
            if (got) call(WRITE, sound, (uintptr_t)samples, 2 * got);
        } while (got);
        print_number(answers, total, " ");
        print_number(answers, utter_skipped(&voice), " ");
        print_number(answers, ticks, " ");
        print_number(answers, worst, "\n");
    }
    print_number(answers, sizeof voice, " ");
    print_number(answers, deepest_stack(below), " ");
    print_number(answers, ticks_of_a_million_instructions(), "\n");
    host(EXIT, (const void *)SUCCESS);
}
