// Quicksort and merge sort on random integers: unpredictable branches and subarrays.

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "../../support/random.h"

static void insertion_sort(long *values, long length) {
    for (long i = 1; i < length; i++) {
        long value = values[i];
        long j = i;
        while (j > 0 && values[j - 1] > value) {
            values[j] = values[j - 1];
            j--;
        }
        values[j] = value;
    }
}

static void quick_sort(long *values, long length) {
    if (length <= 12) {
        insertion_sort(values, length);
        return;
    }
    long pivot = values[length / 2];
    long i = 0, j = length - 1;
    while (i <= j) {
        while (values[i] < pivot) {
            i++;
        }
        while (values[j] > pivot) {
            j--;
        }
        if (i <= j) {
            long saved = values[i];
            values[i++] = values[j];
            values[j--] = saved;
        }
    }
    quick_sort(values, j + 1);
    quick_sort(values + i, length - i);
}

static void merge_sort(long *values, long length, long *spare) {
    if (length < 2) {
        return;
    }
    long middle = length / 2;
    merge_sort(values, middle, spare);
    merge_sort(values + middle, length - middle, spare);
    memcpy(spare, values, middle * sizeof *values);
    long left = 0, right = middle;
    for (long out = 0; left < middle; out++) {
        if (right == length || spare[left] <= values[right]) {
            values[out] = spare[left++];
        } else {
            values[out] = values[right++];
        }
    }
}

static long checksum(const long *values, long length) {
    long total = 0;
    for (long i = 0; i < length; i++) {
        total = (total * 31 + values[i]) % 1000000007;
    }
    return total;
}

int main(void) {
    const long count = 2000000;
    long *first = malloc(count * sizeof *first);
    for (long i = 0; i < count; i++) {
        first[i] = random_below(1000000000);
    }
    long *second = malloc(count * sizeof *second);
    memcpy(second, first, count * sizeof *second);
    quick_sort(first, count);
    long *spare = malloc(count / 2 * sizeof *spare);
    merge_sort(second, count, spare);
    printf("%ld %ld\n", checksum(first, count), checksum(second, count));
    free(first);
    free(second);
    free(spare);
}
