/* ---- The structure of a word: its v-c map, clusters, syllables and affixes ---- */

/* Syllable 0 is the consonants before the first vowel, if there are any. */
static int syllable_of(const job *j, int place)
{
    return (j->cluster_of[place] + 1 + (j->map[0] == V)) >> 1;
}

/* Where a cluster starts. Those outside the word are empty. */
static int cluster_edge(const job *j, int cluster)
{
    int place = min_int(max_int(cluster, 0), j->size);
    while (place < j->size && j->cluster_of[place] < cluster) place++;
    return place;
}

/* u is a vowel unless after g or q, y unless first, and w after a vowel. */
static void find_clusters(job *j)
{
    int place, cluster = 0, after_vowel = 0;
    uint32_t before = OUTSIDE;
    for (place = 0; place < j->size; place++) {
        uint32_t kind = table_item(j->rules, LETTER_CLASSES, j->letters[place]);
        int vowel = kind == V || (kind == U && before != BEFORE_U) || (kind == Y && place)
            || (kind == W && after_vowel);
        j->map[place] = (uint8_t)(vowel ? (uint32_t)V : kind > R ? (uint32_t)C : kind);
        cluster += place && vowel != after_vowel;
        j->cluster_of[place] = (uint8_t)cluster;
        before = kind;
        after_vowel = vowel;
    }
}

/* Find the first affix of at most `room` letters that matches from `edge`, in the direction `step`.
 * Returns 4 * its length + its type, or 0.
 */
static int match_affix(const job *j, int id, int edge, int step, int room)
{
    table t;
    const uint8_t *affix, *end;
    open_table(&t, j->rules, id);
    for (affix = t.data, end = affix + t.count; affix < end;) {
        int head = flash_byte(affix++), length = head >> 2, same = 0;
        if (length > end - affix) break;
        if (length <= room) {
            while (same < length && flash_byte(affix + same) == j->letters[edge + step * same])
                same++;
            if (same == length) return head;
        }
        affix += length;
    }
    return 0;
}

/* Neutral suffixes are stripped, then one of another type. The stem keeps a vowel. */
static void find_affixes(job *j)
{
    int stem_end = j->size, inner_end = j->size, first_vowel = cluster_edge(j, j->map[0] != V);
    int count, last_vowel;
    for (count = 0; count < MAX_SUFFIXES; count++) {
        int head = match_affix(j, SUFFIXES, stem_end - 1, -1, stem_end - first_vowel - 1);
        if (!head) break;
        inner_end = stem_end;
        stem_end -= head >> 2;
        j->number[SUFFIX_TYPE] = head & 3;
        if ((head & 3) != NEUTRAL) break;
    }
    for (last_vowel = stem_end - 1; last_vowel && j->map[last_vowel] != V;) last_vowel--;
    j->place[PREFIX_END] = (uint8_t)(match_affix(j, PREFIXES, 0, 1, last_vowel) >> 2);
    j->place[STEM_END] = (uint8_t)stem_end;
    j->place[INNER_SUFFIX_END] = (uint8_t)inner_end;
}

/* The key syllable is the last one outside the suffixes; the left syllable comes before it. */
static void find_key_syllable(job *j)
{
    int key = syllable_of(j, j->place[STEM_END] - 1), part;
    int vowels = 2 * key - 1 - (j->map[0] == V); /* the number of its vowel cluster */
    for (part = 0; part < 3; part++) {
        int end = j->place[STEM_END];
        j->place[KEY_START + part] = (uint8_t)min_int(cluster_edge(j, vowels + part), end);
        j->place[LEFT_START + part] = (uint8_t)min_int(cluster_edge(j, vowels + part - 2), end);
    }
    j->place[WORD_END] = (uint8_t)j->size;
    j->number[KEY_NUMBER] = key;
    j->number[SYLLABLES] = syllable_of(j, j->size - 1);
    j->number[PREFIX_OVERLAP] =
        j->place[LEFT_START] < min_int(j->place[PREFIX_END], j->place[LEFT_END]);
}

/* The number, from 1, of the unit with these letters; or 0. Single letters are numbered first. */
static uint32_t unit_of(const job *j, int start, int end)
{
    uint32_t longer;
    if (end - start == 1) return j->letters[start];
    longer = find_sorted(j->rules, UNITS, pack(j, OF_LETTERS, start, end));
    return longer ? longer + j->base - 1 : 0;
}

/* Cut each cluster into the longest pieces that have a tree. */
static void find_units(job *j)
{
    int start, end, longest = count_of(j->rules, UNITS) ? (int)j->span : 1;
    memset(j->unit_starts, 0, sizeof j->unit_starts);
    for (start = 0; start < j->size; start = end) {
        end = min_int(cluster_edge(j, j->cluster_of[start] + 1), start + longest);
        while (end > start + 1 && !unit_of(j, start, end)) end--;
        j->unit_starts[start >> 3] |= (uint8_t)(1 << (start & 7));
    }
}

/* Set the attributes of the unit that starts at `place`. */
static void move_to(job *j, int place)
{
    int cluster = j->cluster_of[place], syllable = syllable_of(j, place), n, start, end;
    int vowel = j->map[place] == V, prefix_end = j->place[PREFIX_END],
        stem_end = j->place[STEM_END];
    j->place[HERE] = (uint8_t)place;
    for (n = FAR_LEFT_CLUSTER; n <= FAR_RIGHT_END; n++)
        j->place[n] = (uint8_t)cluster_edge(j, cluster + n - CLUSTER);
    for (n = 0; n < 2; n++) {
        j->place[VOWELS_BEFORE + n] = j->place[LEFT_CLUSTER - vowel + n];
        j->place[VOWELS_AFTER + n] = j->place[RIGHT_CLUSTER + vowel + n];
    }
    start = j->place[CLUSTER];
    end = j->place[RIGHT_CLUSTER];
    if (start < prefix_end) n = end <= prefix_end ? IN_PREFIX : AT_PREFIX_BOUNDARY;
    else if (end > stem_end) n = start >= stem_end ? IN_SUFFIX : AT_SUFFIX_BOUNDARY;
    else n = IN_WORD;
    j->number[CLUSTER_POSITION] = n;
    j->number[CLUSTER_TYPE] = vowel;
    j->number[SYLLABLES_BEFORE] = min_int(syllable - vowel, MAX_DISTANCE);
    j->number[SYLLABLES_AFTER] = min_int((int)j->number[SYLLABLES] - syllable, MAX_DISTANCE);
    j->number[LETTERS_BEFORE] = min_int(place, MAX_DISTANCE);
    j->number[LETTERS_AFTER] = min_int(j->size - 1 - place, MAX_DISTANCE);
}
