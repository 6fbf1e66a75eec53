/* CRC-32, as in zlib. */
static uint32_t checksum(const uint8_t *bytes, const uint8_t *end)
{
    uint32_t crc = 0xFFFFFFFFu, bit;
    for (; bytes < end; bytes++)
        for (crc ^= *bytes, bit = 0; bit < 8; bit++) crc = crc >> 1 ^ (crc & 1 ? 0xEDB88320u : 0);
    return ~crc;
}

/* Check what the other code relies on: the tables' bounds, three settings and the questions. */
static int is_valid_blob(const uint8_t *rules, uint32_t size)
{
    table t;
    uint32_t n;
    for (n = 0; n < TABLES; n++) {
        const uint8_t *entry = rules + AT_DIRECTORY + n * DIRECTORY_ENTRY;
        uint32_t width = entry[7], bytes = little_endian(entry + 4, 3) * width;
        if (width - 1 >= 4 || little_endian(entry, 3) + bytes > size) return 0;
    }
    for (n = SPAN; n <= PHONE_BITS; n++)
        if (table_item(rules, SETTINGS, n) - 1 >= (n == SPAN ? 31u : 16u)) return 0;
    open_table(&t, rules, QUESTIONS);
    for (n = 0; n + QUESTION_SIZE <= t.count; n += QUESTION_SIZE) {
        const uint8_t *question = t.data + n;
        int source = question[Q_SOURCE] & SOURCE_MASK;
        if (question[Q_FROM] >= (source == OF_NUMBER ? (int)NUMBERS : (int)PLACES)) return 0;
        if (question[Q_TO] >= PLACES) return 0;
    }
    return 1;
}

int utter_load(utter_options *options, const void *blob, size_t size)
{
    const uint8_t *rules = (const uint8_t *)blob;
    uint32_t length;
    if (!options || !rules || size < AT_DIRECTORY || memcmp(rules, "UTTR", AT_VERSION))
        return UTTER_BAD_RULES;
    if (little_endian(rules + AT_VERSION, 4) > VERSION) return UTTER_NEWER_RULES;
    length = little_endian(rules + AT_SIZE, 4);
    if (!little_endian(rules + AT_VERSION, 4) || length > size
        || length < AT_DIRECTORY + TABLES * DIRECTORY_ENTRY
        || checksum(rules + AT_DIRECTORY, rules + length) != little_endian(rules + AT_CHECKSUM, 4)
        || !is_valid_blob(rules, length))
        return UTTER_BAD_RULES;
    options->rules = blob;
    return 0;
}
