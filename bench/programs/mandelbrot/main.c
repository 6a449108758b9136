// The Mandelbrot set: a chain of dependent float operations with an early exit.

#include <stdio.h>

enum { SIZE = 2000, LIMIT = 200 };

static long escape_time(double cx, double cy) {
    double x = 0, y = 0;
    for (long i = 0; i < LIMIT; i++) {
        if (x * x + y * y > 4) {
            return i;
        }
        double next = x * x - y * y + cx;
        y = 2 * x * y + cy;
        x = next;
    }
    return LIMIT;
}

int main(void) {
    long inside = 0, total = 0;
    for (long row = 0; row < SIZE; row++) {
        for (long column = 0; column < SIZE; column++) {
            long steps = escape_time(3 * (double)column / SIZE - 2, 3 * (double)row / SIZE - 1.5);
            total += steps;
            if (steps == LIMIT) {
                inside++;
            }
        }
    }
    printf("%ld %ld\n", inside, total);
}
