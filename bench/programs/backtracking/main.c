// Counting queens' placements and knights' tours: recursion that changes and restores shared state.

#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>

typedef struct {
    long size;
    bool *columns, *rising, *falling;
} Queens;

static long place(Queens *q, long row) {
    if (row == q->size) {
        return 1;
    }
    long solutions = 0;
    for (long column = 0; column < q->size; column++) {
        long up = row + column, down = row - column + q->size;
        if (q->columns[column] || q->rising[up] || q->falling[down]) {
            continue;
        }
        q->columns[column] = q->rising[up] = q->falling[down] = true;
        solutions += place(q, row + 1);
        q->columns[column] = q->rising[up] = q->falling[down] = false;
    }
    return solutions;
}

enum { SIDE = 5 };

typedef struct {
    long dx, dy;
} Move;

static const Move moves[8] = {{1, 2}, {2, 1}, {2, -1}, {1, -2}, {-1, -2}, {-2, -1}, {-2, 1}, {-1, 2}};

static long count_tours(bool visited[SIDE][SIDE], long x, long y, long remaining) {
    if (remaining == 0) {
        return 1;
    }
    visited[y][x] = true;
    long tours = 0;
    for (int i = 0; i < 8; i++) {
        long nx = x + moves[i].dx, ny = y + moves[i].dy;
        if (nx >= 0 && nx < SIDE && ny >= 0 && ny < SIDE && !visited[ny][nx]) {
            tours += count_tours(visited, nx, ny, remaining - 1);
        }
    }
    visited[y][x] = false;
    return tours;
}

int main(void) {
    for (long size = 8; size <= 12; size++) {
        Queens queens = {size, calloc(size, 1), calloc(2 * size, 1), calloc(2 * size, 1)};
        printf("%ld %ld\n", size, place(&queens, 0));
        free(queens.columns);
        free(queens.rising);
        free(queens.falling);
    }
    bool visited[SIDE][SIDE] = {0};
    for (long start = 0; start <= SIDE * SIDE / 2; start++) {
        printf("%ld %ld\n", start, count_tours(visited, start % SIDE, start / SIDE, SIDE * SIDE - 1));
    }
}
