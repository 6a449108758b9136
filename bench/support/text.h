// A growing byte buffer for the C benchmarks. A zeroed Text is empty.

#include <stdlib.h>
#include <string.h>

typedef struct {
    char *bytes;
    size_t length;
    size_t capacity;
} Text;

static inline void text_append(Text *text, const char *bytes, size_t length) {
    if (text->length + length > text->capacity) {
        text->capacity = 2 * (text->length + length) + 8;
        text->bytes = realloc(text->bytes, text->capacity);
    }
    memcpy(text->bytes + text->length, bytes, length);
    text->length += length;
}

static inline void text_append_string(Text *text, const char *string) {
    text_append(text, string, strlen(string));
}

static inline void text_append_byte(Text *text, char byte) {
    text_append(text, &byte, 1);
}
