/* The little of a C library that exported code needs, for targets that are built without one. */
#include <stddef.h>

int memcmp(const void *one, const void *other, size_t size);
void *memcpy(void *to, const void *from, size_t size);
void *memset(void *to, int byte, size_t size);
char *strchr(const char *text, int character);
size_t strlen(const char *text);
