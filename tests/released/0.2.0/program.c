/* A user's program over the C that UTTER 0.2.0 exports: words, text, pinned words, a blob, speech
 * and a table's rules. Its argument is the path of the blob that is stored beside it.
 */
#include <stdio.h>

#include "utter.h"
#define RULES_HEADER
#include "rules.c"

static char out[256];
static unsigned char blob[65536];
static utter_voice voice;

static void show(const char *name, int result)
{
    printf("%s: %d [%s]\n", name, result, out);
}

static void words(void)
{
    static const utter_entry pinned[] = {{"blicks", "B L IY1 K S"}};
    utter_options options = {0};
    size_t skipped = 0;
    show("word", utter_word("glimmet", out, sizeof out));
    show("text", utter_text("Glimmet blicks, quopping.", out, sizeof out));
    show("no room", utter_word("glimmet", out, 3));
    show("bad text", utter_text("\xff", out, sizeof out));
    show("too long", utter_word("abababababababababababababababababababababababababababab", out, 256));
    options.pel = pinned;
    options.pel_count = 1;
    options.word_gap = " | ";
    options.punctuation = 1;
    options.skipped = &skipped;
    show("pinned word", utter_word_with(&options, "Blicks", out, sizeof out));
    show("text with options", utter_text_with(&options, "Blicks, glimmet \xd0\xb6!", out, 256));
    printf("skipped: %d\n", (int)skipped);
    printf("errors: %d %d %d %d %d %d\n", UTTER_NO_ROOM, UTTER_TOO_LONG, UTTER_BAD_TEXT,
           UTTER_BAD_RULES, UTTER_NEWER_RULES, UTTER_BAD_SETTING);
}

static void stored_rules(size_t size)
{
    utter_options options = {0};
    printf("short blob: %d\n", utter_load(&options, blob, size - 1));
    printf("blob: %d\n", utter_load(&options, blob, size));
    show("corrected word", utter_word_with(&options, "bordowski", out, sizeof out));
    show("text by the blob", utter_text_with(&options, "Glimmet 42 tomatoes", out, sizeof out));
}

/* The voice may be improved, so only the rough length and loudness of its sound are recorded. */
static void listen(const char *name, int result)
{
    int16_t samples[100];
    size_t count, total = 0, at;
    int peak = 0;
    while ((count = utter_read(&voice, samples, 100)) > 0) {
        total += count;
        for (at = 0; at < count; at++) peak = samples[at] > peak ? samples[at] : peak;
    }
    printf("%s: %d, lasts %d, audible %d, skipped %d\n", name, result,
           total > UTTER_SAMPLE_RATE / 10 && total < 5 * UTTER_SAMPLE_RATE, peak > 500,
           (int)utter_skipped(&voice));
}

static void speech(void)
{
    printf("sample rate: %d\n", UTTER_SAMPLE_RATE);
    listen("speak", utter_speak(&voice, "Glimmet blicks \xd0\xb6."));
    printf("rate: %d %d\n", utter_set_rate(&voice, 150), utter_set_rate(&voice, 1));
    printf("pitch: %d %d\n", utter_set_pitch(&voice, 120), utter_set_pitch(&voice, 1));
    listen("phones", utter_speak_phones(&voice, "HH AH0 L OW1 | DH EH1 R ?"));
    printf("volume: %d %d\n", utter_set_volume(&voice, 0), utter_set_volume(&voice, 999));
    listen("muted", utter_speak(&voice, "Glimmet."));
    utter_speak(&voice, "Glimmet.");
    utter_stop(&voice);
    listen("stopped", 0);
    listen("null", utter_speak(&voice, NULL));
}

static void classify(const char *covering, double legs, int flies)
{
    rules_value row[RULES_COLUMNS] = {{0}};
    row[0].text = covering;
    row[1].number = legs;
    row[2].number = flies;
    printf("class: %s\n", rules_classes[rules_predict(row)]);
}

static void table(void)
{
    printf("table: %d classes, %d columns, text %d %d %d\n", RULES_CLASSES, RULES_COLUMNS,
           rules_is_text[0], rules_is_text[1], rules_is_text[2]);
    classify("feathers", 2, 1);
    classify("scales", 0, 0);
    classify("shell", 4, 0);
    classify("fur", RULES_MISSING, 1);
    classify(NULL, 2, 1);
}

int main(int count, char **arguments)
{
    FILE *file = count == 2 ? fopen(arguments[1], "rb") : NULL;
    if (!file) return 1;
    words();
    stored_rules(fread(blob, 1, sizeof blob, file));
    speech();
    table();
    return fclose(file);
}
