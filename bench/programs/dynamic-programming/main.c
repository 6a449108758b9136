// Edit distance and the knapsack problem: tables held as arrays of rows.

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "../../support/random.h"

static long min(long a, long b) {
    return a < b ? a : b;
}

static long max(long a, long b) {
    return a > b ? a : b;
}

static long **new_table(long rows, long columns) {
    long **table = malloc(rows * sizeof *table);
    for (long i = 0; i < rows; i++) {
        table[i] = calloc(columns, sizeof **table);
    }
    return table;
}

static void free_table(long **table, long rows) {
    for (long i = 0; i < rows; i++) {
        free(table[i]);
    }
    free(table);
}

static char *random_strand(long length) {
    char *letters = calloc(length + 1, 1);
    for (long i = 0; i < length; i++) {
        letters[i] = "ACGT"[random_below(4)];
    }
    return letters;
}

static long edit_distance(const char *a, const char *b) {
    long a_length = strlen(a), b_length = strlen(b);
    long **cost = new_table(a_length + 1, b_length + 1);
    for (long i = 0; i <= a_length; i++) {
        cost[i][0] = i;
    }
    for (long j = 0; j <= b_length; j++) {
        cost[0][j] = j;
    }
    for (long i = 1; i <= a_length; i++) {
        for (long j = 1; j <= b_length; j++) {
            if (a[i - 1] == b[j - 1]) {
                cost[i][j] = cost[i - 1][j - 1];
            } else {
                cost[i][j] = 1 + min(min(cost[i - 1][j - 1], cost[i - 1][j]), cost[i][j - 1]);
            }
        }
    }
    long distance = cost[a_length][b_length];
    free_table(cost, a_length + 1);
    return distance;
}

typedef struct {
    long weight, value;
} Item;

static long knapsack(const Item *items, long count, long capacity) {
    long **best = new_table(count + 1, capacity + 1);
    for (long i = 0; i < count; i++) {
        Item item = items[i];
        for (long room = 0; room <= capacity; room++) {
            best[i + 1][room] = best[i][room];
            if (item.weight <= room) {
                best[i + 1][room] = max(best[i][room], best[i][room - item.weight] + item.value);
            }
        }
    }
    long value = best[count][capacity];
    free_table(best, count + 1);
    return value;
}

int main(void) {
    for (long round = 0; round < 50; round++) {
        char *a = random_strand(1000);
        char *b = random_strand(1200);
        Item items[200];
        for (long i = 0; i < 200; i++) {
            items[i].weight = 1 + random_below(100);
            items[i].value = 1 + random_below(500);
        }
        printf("%ld %ld\n", edit_distance(a, b), knapsack(items, 200, 5000));
        free(a);
        free(b);
    }
}
