/* What both drivers do with a line. Its first character is w for a word, t for a text, or o for a
 * text with every option; the rest is the input.
 */
#include "utter.h"

static int answer(const utter_options *plain, const char *line, char *out, size_t size)
{
    static const utter_entry pel[] = {{"Nginx", "engine x"}, {"c++", "see plus plus"}, {"um", ""}};
    utter_options options = *plain;
    if (line[0] == 'w') return utter_word_with(plain, line + 1, out, size);
    if (line[0] == 'o') {
        options.pel = pel;
        options.pel_count = sizeof pel / sizeof *pel;
        options.word_gap = " | ";
        options.punctuation = 1;
    }
    return utter_text_with(&options, line + 1, out, size);
}
