// Gray–Scott reaction and diffusion: a nine-point stencil on two fields, reached through a struct.

#include <stdio.h>
#include <stdlib.h>

typedef struct {
    long width, height, stride;
    double *food, *culture;
    double *next_food, *next_culture;
    double feed, kill;
} Dish;

// A border of one cell, which never changes, spares the stencil any test for the edge.
static Dish *new_dish(long width, long height) {
    long size = (width + 2) * (height + 2);
    Dish *dish = malloc(sizeof *dish);
    *dish = (Dish){.width = width, .height = height, .stride = width + 2, .feed = 0.037, .kill = 0.06};
    dish->food = calloc(size, sizeof(double));
    dish->next_food = calloc(size, sizeof(double));
    dish->culture = calloc(size, sizeof(double));
    dish->next_culture = calloc(size, sizeof(double));
    for (long i = 0; i < size; i++) {
        dish->food[i] = dish->next_food[i] = 1;
    }
    return dish;
}

static void free_dish(Dish *dish) {
    free(dish->food);
    free(dish->next_food);
    free(dish->culture);
    free(dish->next_culture);
    free(dish);
}

static void inoculate(Dish *d, long left, long top) {
    for (long y = top; y < top + 6; y++) {
        for (long x = left; x < left + 6; x++) {
            d->food[y * d->stride + x] = 0.5;
            d->culture[y * d->stride + x] = 0.5;
        }
    }
}

static void swap(double **a, double **b) {
    double *previous = *a;
    *a = *b;
    *b = previous;
}

static void step(Dish *d) {
    long stride = d->stride;
    for (long y = 1; y <= d->height; y++) {
        for (long x = 1; x <= d->width; x++) {
            long i = y * stride + x;
            double food = d->food[i], culture = d->culture[i];
            double food_sides = d->food[i - 1] + d->food[i + 1] + d->food[i - stride] + d->food[i + stride];
            double food_corners = d->food[i - stride - 1] + d->food[i - stride + 1] +
                                  d->food[i + stride - 1] + d->food[i + stride + 1];
            double culture_sides = d->culture[i - 1] + d->culture[i + 1] +
                                   d->culture[i - stride] + d->culture[i + stride];
            double culture_corners = d->culture[i - stride - 1] + d->culture[i - stride + 1] +
                                     d->culture[i + stride - 1] + d->culture[i + stride + 1];
            double food_flow = 0.2 * food_sides + 0.05 * food_corners - food;
            double culture_flow = 0.2 * culture_sides + 0.05 * culture_corners - culture;
            double eaten = food * culture * culture;
            d->next_food[i] = food + food_flow - eaten + d->feed * (1 - food);
            d->next_culture[i] = culture + 0.5 * culture_flow + eaten - (d->feed + d->kill) * culture;
        }
    }
    swap(&d->food, &d->next_food);
    swap(&d->culture, &d->next_culture);
}

static double total(const double *field, long size) {
    double result = 0;
    for (long i = 0; i < size; i++) {
        result += field[i];
    }
    return result;
}

int main(void) {
    Dish *dish = new_dish(160, 120);
    // Spots all over the dish keep every cell clear of subnormal numbers, which are slow.
    for (long spot = 0; spot < 40; spot++) {
        inoculate(dish, 1 + spot * 37 % 150, 1 + spot * 53 % 110);
    }
    for (long round = 0; round < 1800; round++) {
        step(dish);
    }
    long size = dish->stride * (dish->height + 2);
    printf("%ld %ld\n", (long)(total(dish->food, size) * 1000), (long)(total(dish->culture, size) * 1000));
    free_dish(dish);
}
