// Products of square matrices held as arrays of rows, in both of the usual loop orders.

#include <stdio.h>
#include <stdlib.h>

static double **new_matrix(long size) {
    double **rows = malloc(size * sizeof *rows);
    for (long i = 0; i < size; i++) {
        rows[i] = calloc(size, sizeof **rows);
    }
    return rows;
}

static void free_matrix(double **rows, long size) {
    for (long i = 0; i < size; i++) {
        free(rows[i]);
    }
    free(rows);
}

static double **product_by_columns(double **a, double **b, long size) {
    double **c = new_matrix(size);
    for (long i = 0; i < size; i++) {
        for (long j = 0; j < size; j++) {
            double total = 0;
            for (long k = 0; k < size; k++) {
                total += a[i][k] * b[k][j];
            }
            c[i][j] = total;
        }
    }
    return c;
}

static double **product_by_rows(double **a, double **b, long size) {
    double **c = new_matrix(size);
    for (long i = 0; i < size; i++) {
        for (long k = 0; k < size; k++) {
            for (long j = 0; j < size; j++) {
                c[i][j] += a[i][k] * b[k][j];
            }
        }
    }
    return c;
}

static long checksum(double **matrix, long size) {
    double total = 0;
    for (long i = 0; i < size; i++) {
        for (long j = 0; j < size; j++) {
            total += matrix[i][j];
        }
    }
    return (long)(total * 1000);
}

int main(void) {
    const long size = 500;
    double **a = new_matrix(size), **b = new_matrix(size);
    for (long i = 0; i < size; i++) {
        for (long j = 0; j < size; j++) {
            a[i][j] = (double)((i * 7 + j * 3) % 23) / 16;
            b[i][j] = (double)((i * 5 + j * 11) % 19) / 32;
        }
    }
    double **c = product_by_columns(a, b, size);
    printf("%ld\n", checksum(c, size));
    free_matrix(c, size);
    c = product_by_rows(b, a, size);
    printf("%ld\n", checksum(c, size));
    free_matrix(c, size);
    free_matrix(a, size);
    free_matrix(b, size);
}
