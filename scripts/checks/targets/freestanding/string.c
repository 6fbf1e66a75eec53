#include "string.h"

int memcmp(const void *one, const void *other, size_t size)
{
    const unsigned char *a = one, *b = other;
    for (; size; size--, a++, b++)
        if (*a != *b) return *a - *b;
    return 0;
}

void *memcpy(void *to, const void *from, size_t size)
{
    while (size--) ((char *)to)[size] = ((const char *)from)[size];
    return to;
}

void *memset(void *to, int byte, size_t size)
{
    while (size--) ((char *)to)[size] = (char)byte;
    return to;
}

char *strchr(const char *text, int character)
{
    for (; *text != (char)character; text++)
        if (!*text) return NULL;
    return (char *)text;
}

size_t strlen(const char *text) { return (size_t)(strchr(text, '\0') - text); }
