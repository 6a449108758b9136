// Word frequencies of generated texts: scanning a string, substrings and a map with string keys.

#include <stdio.h>

#include "../../support/random.h"
#include "../../support/text.h"

typedef struct {
    char *bytes;
    size_t length;
} Word;

#define MAP Counts
#define KEY Word
#define VALUE long
#define HASH(key) hash_bytes((key).bytes, (key).length)
#define EQUAL(a, b) ((a).length == (b).length && memcmp((a).bytes, (b).bytes, (a).length) == 0)
#include "../../support/hash_map.h"

static bool precedes(Word a, Word b) {
    int order = memcmp(a.bytes, b.bytes, a.length < b.length ? a.length : b.length);
    return order ? order < 0 : a.length < b.length;
}

static Word *new_vocabulary(long size) {
    Word *words = malloc(size * sizeof *words);
    for (long i = 0; i < size; i++) {
        size_t length = 2 + random_below(10);
        words[i] = (Word){malloc(length), length};
        for (size_t j = 0; j < length; j++) {
            words[i].bytes[j] = 'a' + random_below(26);
        }
    }
    return words;
}

// Favours the early words, as real text favours a few.
static Text new_text(const Word *vocabulary, long size, long length) {
    Text text = {0};
    for (long i = 0; i < length; i++) {
        long limit = 1 + (size >> random_below(12));
        Word word = vocabulary[random_below(limit) % size];
        text_append(&text, word.bytes, word.length);
        text_append_byte(&text, ' ');
    }
    return text;
}

static Counts count_words(Text text) {
    Counts counts = {0};
    size_t start = 0;
    for (size_t i = 0; i < text.length; i++) {
        if (text.bytes[i] == ' ') {
            ++*Counts_entry(&counts, (Word){text.bytes + start, i - start});
            start = i + 1;
        }
    }
    return counts;
}

int main(void) {
    const long size = 50000;
    Word *vocabulary = new_vocabulary(size);
    for (long round = 0; round < 12; round++) {
        Text text = new_text(vocabulary, size, 500000);
        Counts counts = count_words(text);
        Word commonest = {"", 0};
        long most = 0;
        for (size_t i = 0; i < counts.capacity; i++) {
            Counts_slot slot = counts.slots[i];
            if (slot.used && (slot.value > most || (slot.value == most && precedes(slot.key, commonest)))) {
                commonest = slot.key;
                most = slot.value;
            }
        }
        printf("%zu %.*s %ld\n", counts.length, (int)commonest.length, commonest.bytes, most);
        Counts_free(&counts);
        free(text.bytes);
    }
    for (long i = 0; i < size; i++) {
        free(vocabulary[i].bytes);
    }
    free(vocabulary);
}
