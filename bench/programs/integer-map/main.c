// Maps with integer keys, from small to large: growth, updates, hits, misses and iteration.

#include <stdio.h>

#include "../../support/random.h"

#define MAP Totals
#define KEY long
#define VALUE long
#define HASH(key) hash_integer(key)
#define EQUAL(a, b) ((a) == (b))
#include "../../support/hash_map.h"

static void exercise(long keys, long operations) {
    Totals totals = {0};
    for (long i = 0; i < operations; i++) {
        *Totals_entry(&totals, random_below(keys) * 7) += i;
    }
    long hits = 0, found = 0;
    for (long i = 0; i < operations; i++) {
        long *total = Totals_find(&totals, random_below(2 * keys) * 7);
        if (total) {
            hits++;
            found += *total;
        }
    }
    long mixed = 0;
    for (size_t i = 0; i < totals.capacity; i++) {
        if (totals.slots[i].used) {
            mixed += totals.slots[i].key ^ totals.slots[i].value;
        }
    }
    printf("%zu %ld %ld %ld\n", totals.length, hits, found, mixed);
    Totals_free(&totals);
}

int main(void) {
    for (long keys = 1000; keys <= 1000000; keys *= 10) {
        exercise(keys, 1500000);
    }
}
