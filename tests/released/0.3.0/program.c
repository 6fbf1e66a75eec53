/* A user's program over what UTTER 0.3.0 added to its C: speech with words pinned at run time, and
 * the probabilities of a table's rules.
 */
#include <stdio.h>

#include "utter.h"
#define RULES_HEADER
#include "rules.c"

static utter_voice voice;

static size_t length_of(const utter_options *options)
{
    int16_t samples[100];
    size_t count, total = 0;
    printf("speak: %d\n", utter_speak_with(&voice, options, "Blicks."));
    while ((count = utter_read(&voice, samples, 100)) > 0) total += count;
    return total;
}

int main(void)
{
    static const utter_entry pinned[] = {{"blicks", "B L IY1 K S AH0 L AH0 M AE2 N D ER0"}};
    utter_options options = {0};
    rules_value row[RULES_COLUMNS] = {{0}};
    float shares[RULES_CLASSES];
    size_t plain = length_of(&options);
    int at;
    options.pel = pinned;
    options.pel_count = 1;
    printf("the pinned word is longer: %d\n", length_of(&options) > plain);
    row[0].text = "feathers";
    row[1].number = 2;
    row[2].number = 1;
    rules_probabilities(row, shares);
    for (at = 0; at < RULES_CLASSES; at++) printf("%s: %.2f\n", rules_classes[at], shares[at]);
    return 0;
}
