// The spectral norm of an implicit matrix, by the power method: a small function in a hot loop.

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

static double element(long i, long j) {
    return 1 / (double)((i + j) * (i + j + 1) / 2 + i + 1);
}

static void multiply(const double *in, double *out, long size) {
    for (long i = 0; i < size; i++) {
        double total = 0;
        for (long j = 0; j < size; j++) {
            total += element(i, j) * in[j];
        }
        out[i] = total;
    }
}

static void multiply_transposed(const double *in, double *out, long size) {
    for (long i = 0; i < size; i++) {
        double total = 0;
        for (long j = 0; j < size; j++) {
            total += element(j, i) * in[j];
        }
        out[i] = total;
    }
}

static void multiply_both(const double *in, double *out, long size) {
    double *middle = calloc(size, sizeof *middle);
    multiply(in, middle, size);
    multiply_transposed(middle, out, size);
    free(middle);
}

int main(void) {
    const long size = 3000;
    double *u = calloc(size, sizeof *u);
    double *v = calloc(size, sizeof *v);
    for (long i = 0; i < size; i++) {
        u[i] = 1;
    }
    for (long round = 0; round < 10; round++) {
        multiply_both(u, v, size);
        multiply_both(v, u, size);
    }
    double uv = 0, vv = 0;
    for (long i = 0; i < size; i++) {
        uv += u[i] * v[i];
        vv += v[i] * v[i];
    }
    printf("%ld\n", (long)(sqrt(uv / vv) * 1e9));
    free(u);
    free(v);
}
