// The C side of the tests in c.rs.

#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

// Declared in Ori with narrow parameters, so these show what the caller left in the upper bits.
int32_t asPassedSigned(int32_t value) { return value; }
int32_t asPassedUnsigned(int32_t value) { return value; }
int32_t asPassedBool(int32_t value) { return value; }

// Declared in Ori with narrow results, above which these leave other bits.
int64_t dirtySigned(void) { return 0x123456789abcde80; }
int64_t dirtyUnsigned(void) { return 0x123456789abcfffe; }
int64_t dirtyFalse(void) { return 0x7700; }

// Has more parameters of each kind than there are registers for.
double many(int8_t a, uint8_t b, int16_t c, uint16_t d, int32_t e, uint32_t f, int64_t g, bool h, int8_t i,
            uint16_t j, float k, double l, double m, double n, double o, double p, double q, double r, float s) {
    return (double)a + b + c + d + e + f + g + h + i + j + k + l + m + n + o + p + q + r + s;
}

// Takes about a KiB of stack for each level.
int64_t descend(int64_t depth) {
    volatile char frame[1024];
    frame[0] = 1;
    return depth == 0 ? 0 : descend(depth - 1) + frame[0];
}

void swap(int64_t **first, int64_t **second) {
    int64_t *held = *first;
    *first = *second;
    *second = held;
}

struct Cursor {
    int32_t steps;
    const char *at;
};

void seek(struct Cursor *cursor, const char *text, int32_t byte) {
    cursor->steps++;
    cursor->at = strchr(text, byte);
}

static void sayGoodbye(void) { puts("goodbye"); }

void sayGoodbyeAtExit(void) { atexit(sayGoodbye); }
