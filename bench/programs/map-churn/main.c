// Maps that stay the same size while their keys come and go: insertions and deletions.

#include <stdio.h>

#include "../../support/random.h"

#define MAP Counts
#define KEY long
#define VALUE long
#define HASH(key) hash_integer(key)
#define EQUAL(a, b) ((a) == (b))
#include "../../support/hash_map.h"

typedef struct {
    long placed, amount;
} Order;

#define MAP Orders
#define KEY long
#define VALUE Order
#define HASH(key) hash_integer(key)
#define EQUAL(a, b) ((a) == (b))
#include "../../support/hash_map.h"

// Adds up the number of different values in each window of a random stream.
static long distinct_in_windows(long length, long width, long values) {
    long *window = calloc(width, sizeof *window);
    Counts counts = {0};
    long total = 0;
    for (long i = 0; i < length; i++) {
        if (i >= width) {
            long oldest = window[i % width];
            if (--*Counts_entry(&counts, oldest) == 0) {
                Counts_delete(&counts, oldest);
            }
        }
        long value = random_below(values);
        window[i % width] = value;
        ++*Counts_entry(&counts, value);
        total += counts.length;
    }
    Counts_free(&counts);
    free(window);
    return total;
}

// Opens an order for an idle customer, and settles it when that customer returns.
static long match_orders(long events, long customers, long *waited) {
    Orders open = {0};
    for (long now = 0; now < events; now++) {
        long customer = random_below(customers);
        Order *order = Orders_find(&open, customer);
        if (order) {
            *waited += (now - order->placed) * order->amount;
            Orders_delete(&open, customer);
        } else {
            *Orders_entry(&open, customer) = (Order){now, 1 + now % 9};
        }
    }
    long unsettled = open.length;
    Orders_free(&open);
    return unsettled;
}

int main(void) {
    printf("%ld\n", distinct_in_windows(2500000, 5000, 20000));
    long waited = 0;
    long unsettled = match_orders(3000000, 100000, &waited);
    printf("%ld %ld\n", unsettled, waited);
}
