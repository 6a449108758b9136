// Pancake flips over every permutation: short, unpredictable loops on small arrays.

#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    long checksum, most;
} Result;

static long count_flips(long *stack) {
    long flips = 0;
    while (stack[0] != 0) {
        for (long i = 0, j = stack[0]; i < j; i++, j--) {
            long saved = stack[i];
            stack[i] = stack[j];
            stack[j] = saved;
        }
        flips++;
    }
    return flips;
}

// Steps to the next permutation by rotating a prefix, and reports whether there was one.
static bool advance(long *order, long *rotations, long n) {
    for (long last = 1; last < n; last++) {
        long first = order[0];
        for (long i = 0; i < last; i++) {
            order[i] = order[i + 1];
        }
        order[last] = first;
        if (++rotations[last] <= last) {
            return true;
        }
        rotations[last] = 0;
    }
    return false;
}

static Result fannkuch(long n) {
    long *order = calloc(n, sizeof *order);
    long *stack = calloc(n, sizeof *stack);
    long *rotations = calloc(n, sizeof *rotations);
    for (long i = 0; i < n; i++) {
        order[i] = i;
    }
    Result result = {0, 0};
    long sign = 1;
    do {
        memcpy(stack, order, n * sizeof *stack);
        long flips = count_flips(stack);
        result.checksum += sign * flips;
        result.most = flips > result.most ? flips : result.most;
        sign = -sign;
    } while (advance(order, rotations, n));
    free(order);
    free(stack);
    free(rotations);
    return result;
}

int main(void) {
    const long sizes[] = {7, 8, 9, 10, 10};
    for (size_t i = 0; i < sizeof sizes / sizeof *sizes; i++) {
        Result result = fannkuch(sizes[i]);
        printf("%ld %ld %ld\n", sizes[i], result.checksum, result.most);
    }
}
