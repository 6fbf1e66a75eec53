/* ---- Output ---- */

typedef struct {
    char *text;
    size_t room, length;
    const char *word_gap;
} output;

static void write_bytes(job *j, output *out, const void *bytes, size_t count, int are_in_flash)
{
    if (count >= out->room - out->length) fail(j, UTTER_NO_ROOM);
    if (j->error) return;
    (are_in_flash ? flash_memcpy : memcpy)(out->text + out->length, bytes, count);
    out->length += count;
}

static void write_string(job *j, output *out, const char *string)
{
    write_bytes(j, out, string, strlen(string), 0);
}

static void start_word(job *j, output *out)
{
    if (out->length) write_string(j, out, out->word_gap);
}

/* Set the attributes that an alphabet's trees test to choose the symbol for a phone. */
static void set_phone_context(job *j, int here)
{
    int place;
    memset(j->number, 0, sizeof j->number);
    j->place[HERE] = (uint8_t)here;
    for (place = j->first_phone; place < MAX_PHONES; place++) {
        uint32_t marks = mark_of(j, j->phones[place]), mark = marks & MARK_MASK;
        j->number[MAJOR_STRESSES] += mark == PRIMARY;
        if (place < here && mark) j->number[MARK_BEFORE] = mark;
        if (place < here && marks & FULL_VOWEL) j->number[FULL_VOWELS_BEFORE]++;
        if (place > here && !j->number[MARK_AFTER]) j->number[MARK_AFTER] = mark;
    }
}

/* Write the phones as one word, in the alphabet that was chosen at export. */
static void write_phones(job *j, output *out)
{
    int place, begun = 0;
    for (place = j->first_phone; place < MAX_PHONES; place++) {
        uint32_t symbol = j->phones[place] - 1u;
        table text;
        if (count_of(j->rules, WRITING_TREES)) {
            set_phone_context(j, place);
            symbol = walk(j, table_item(j->rules, WRITING_TREES, symbol));
        }
        open_row(&text, j->rules, SYMBOLS, symbol);
        if (!text.count) continue;
        if (!begun++) start_word(j, out);
        else if (table_item(j->rules, SETTINGS, SPACED)) write_bytes(j, out, " ", 1, 0);
        write_bytes(j, out, text.data, text.count, 1);
    }
}
