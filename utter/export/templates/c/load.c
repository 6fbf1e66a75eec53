/* CRC-32, as in zlib. */
static uint32_t checksum(const uint8_t *bytes, const uint8_t *end)
{
    uint32_t crc = 0xFFFFFFFFu, bit;
    for (; bytes < end; bytes++)
        for (crc ^= flash_byte(bytes), bit = 0; bit < 8; bit++)
            crc = crc >> 1 ^ (crc & 1 ? 0xEDB88320u : 0);
    return ~crc;
}

/* Check what the other code relies on: the tables' bounds, three settings and the questions. */
static int is_valid_blob(const uint8_t *rules, uint32_t size)
{
    table t;
    uint32_t n, tables = has_messages(rules) ? TABLES : MESSAGES;
    if (size < AT_DIRECTORY + tables * DIRECTORY_ENTRY) return 0;
    for (n = 0; n < tables; n++) {
        const uint8_t *entry = rules + AT_DIRECTORY + n * DIRECTORY_ENTRY;
        uint32_t width = flash_byte(entry + 7), bytes = little_endian(entry + 4, 3) * width;
        if (width - 1 >= 4 || little_endian(entry, 3) + bytes > size) return 0;
    }
    for (n = SPAN; n <= PHONE_BITS; n++)
        if (table_item(rules, SETTINGS, n) - 1 >= (n == SPAN ? 31u : 16u)) return 0;
    open_table(&t, rules, QUESTIONS);
    for (n = 0; n + QUESTION_SIZE <= t.count; n += QUESTION_SIZE) {
        const uint8_t *question = t.data + n;
        int source = flash_byte(question + Q_SOURCE) & SOURCE_MASK;
        int choices = source == OF_NUMBER ? (int)NUMBERS : (int)PLACES;
        if (flash_byte(question + Q_FROM) >= choices || flash_byte(question + Q_TO) >= PLACES)
            return 0;
    }
    return 1;
}

int utter_load(utter_options *options, const void *blob, size_t size)
{
    const uint8_t *rules = (const uint8_t *)blob;
    const uint32_t magic = 0x52545455; /* "UTTR" */
    uint32_t length, version;
    if (!options || !rules || size < AT_DIRECTORY || little_endian(rules, 4) != magic)
        return UTTER_BAD_RULES;
    if ((version = little_endian(rules + AT_VERSION, 4)) > VERSION) return UTTER_NEWER_RULES;
    length = little_endian(rules + AT_SIZE, 4);
    if (!version || length > size || !is_valid_blob(rules, length)
        || checksum(rules + AT_DIRECTORY, rules + length) != little_endian(rules + AT_CHECKSUM, 4))
        return UTTER_BAD_RULES;
    options->rules = blob;
    return 0;
}
