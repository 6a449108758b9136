// Heat spreading over a plate: a five-point stencil on a flat array of floats.

#include <stdio.h>
#include <stdlib.h>

typedef struct {
    long width, height;
    double *cells;
} Grid;

static Grid *new_grid(long width, long height) {
    Grid *grid = malloc(sizeof *grid);
    *grid = (Grid){width, height, malloc(width * height * sizeof(double))};
    for (long i = 0; i < width * height; i++) {
        grid->cells[i] = 20 + i * i % 61;
    }
    return grid;
}

static void free_grid(Grid *grid) {
    free(grid->cells);
    free(grid);
}

static double at(const Grid *g, long x, long y) {
    return g->cells[y * g->width + x];
}

static void diffuse(const Grid *from, Grid *to, double rate) {
    for (long y = 1; y < from->height - 1; y++) {
        for (long x = 1; x < from->width - 1; x++) {
            double here = at(from, x, y);
            double around = at(from, x - 1, y) + at(from, x + 1, y) + at(from, x, y - 1) + at(from, x, y + 1);
            to->cells[y * to->width + x] = here + rate * (around - 4 * here);
        }
    }
}

int main(void) {
    Grid *current = new_grid(300, 200), *next = new_grid(300, 200);
    for (long step = 0; step < 2500; step++) {
        diffuse(current, next, 0.2);
        Grid *previous = current;
        current = next;
        next = previous;
    }
    double total = 0;
    for (long i = 0; i < current->width * current->height; i++) {
        total += current->cells[i];
    }
    printf("%ld %ld\n", (long)(total * 1000), (long)(at(current, 150, 100) * 1e6));
    free_grid(current);
    free_grid(next);
}
