/* ---- Output ---- */

static void write_bytes(job *j, const void *bytes, size_t count)
{
    if (count >= j->room - j->length) fail(j, UTTER_NO_ROOM);
    if (j->error) return;
    memcpy(j->out + j->length, bytes, count);
    j->length += count;
}

static void start_word(job *j)
{
    const char *gap = j->options->word_gap ? j->options->word_gap : " ";
    if (j->length) write_bytes(j, gap, strlen(gap));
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
static void write_phones(job *j)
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
        if (!begun++) start_word(j);
        else if (table_item(j->rules, SETTINGS, SPACED)) write_bytes(j, " ", 1);
        write_bytes(j, text.data, text.count);
    }
}
