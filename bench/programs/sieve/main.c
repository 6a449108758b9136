// The sieve of Eratosthenes: strided stores into an array of bytes, and a growing array.

#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>

typedef struct {
    long *items;
    long length, capacity;
} List;

static void append(List *list, long item) {
    if (list->length == list->capacity) {
        list->capacity = list->capacity ? list->capacity * 2 : 4;
        list->items = realloc(list->items, list->capacity * sizeof *list->items);
    }
    list->items[list->length++] = item;
}

static List primes_below(long limit) {
    bool *composite = calloc(limit, sizeof *composite);
    for (long i = 2; i * i < limit; i++) {
        if (composite[i]) {
            continue;
        }
        for (long multiple = i * i; multiple < limit; multiple += i) {
            composite[multiple] = true;
        }
    }
    List primes = {0};
    for (long i = 2; i < limit; i++) {
        if (!composite[i]) {
            append(&primes, i);
        }
    }
    free(composite);
    return primes;
}

int main(void) {
    for (long limit = 100000; limit <= 4000000; limit += 100000) {
        List primes = primes_below(limit);
        printf("%ld %ld %ld\n", limit, primes.length, primes.items[primes.length - 1]);
        free(primes.items);
    }
}
