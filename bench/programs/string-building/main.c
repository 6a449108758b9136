// Reports put together from small pieces, each built in a buffer of its own.

#include <stdio.h>

#include "../../support/random.h"
#include "../../support/text.h"

static const char *const syllables[] = {"an", "bel", "cor", "da", "el", "fin", "gra", "hol", "is", "jun"};

static void append_and_free(Text *text, Text piece) {
    text_append(text, piece.bytes, piece.length);
    free(piece.bytes);
}

static Text decimal(unsigned long number) {
    char digits[20];
    size_t start = sizeof digits;
    do {
        digits[--start] = '0' + number % 10;
        number /= 10;
    } while (number);
    Text text = {0};
    text_append(&text, digits + start, sizeof digits - start);
    return text;
}

static Text random_name(void) {
    Text name = {0};
    for (long count = 2 + random_below(4); count > 0; count--) {
        text_append_string(&name, syllables[random_below(sizeof syllables / sizeof *syllables)]);
    }
    return name;
}

static Text record(long id) {
    Text line = {0};
    text_append_string(&line, "id=");
    append_and_free(&line, decimal(id));
    text_append_string(&line, " name=");
    append_and_free(&line, random_name());
    text_append_string(&line, " scores=[");
    long scores = 1 + random_below(5);
    for (long i = 0; i < scores; i++) {
        if (i > 0) {
            text_append_string(&line, ", ");
        }
        append_and_free(&line, decimal(random_below(100000)));
    }
    text_append_string(&line, "]");
    return line;
}

static Text report(long records) {
    Text text = {0};
    for (long id = 0; id < records; id++) {
        append_and_free(&text, record(id));
        text_append_byte(&text, '\n');
    }
    return text;
}

int main(void) {
    size_t length = 0;
    uint32_t hash = 0;
    for (long round = 0; round < 100; round++) {
        Text text = report(10000);
        length += text.length;
        for (size_t i = 0; i < text.length; i += 7) {
            hash = hash * 31 + (unsigned char)text.bytes[i];
        }
        free(text.bytes);
    }
    printf("%zu %u\n", length, hash);
}
