// The game of life on an unbounded board: maps keyed by a struct, rebuilt each generation.

#include <stdio.h>

#include "../../support/random.h"

typedef struct {
    long x, y;
} Point;

#define HASH_POINT(key) hash_integer(hash_integer((key).x) + (key).y)
#define SAME_POINT(a, b) ((a).x == (b).x && (a).y == (b).y)

#define MAP Board
#define KEY Point
#define VALUE bool
#define HASH HASH_POINT
#define EQUAL SAME_POINT
#include "../../support/hash_map.h"

#define MAP Counts
#define KEY Point
#define VALUE long
#define HASH HASH_POINT
#define EQUAL SAME_POINT
#include "../../support/hash_map.h"

static Board step(const Board *alive) {
    Counts neighbours = {0};
    for (size_t i = 0; i < alive->capacity; i++) {
        if (!alive->slots[i].used) {
            continue;
        }
        Point cell = alive->slots[i].key;
        for (long dy = -1; dy <= 1; dy++) {
            for (long dx = -1; dx <= 1; dx++) {
                if (dx != 0 || dy != 0) {
                    ++*Counts_entry(&neighbours, (Point){cell.x + dx, cell.y + dy});
                }
            }
        }
    }
    Board next = {0};
    for (size_t i = 0; i < neighbours.capacity; i++) {
        Counts_slot slot = neighbours.slots[i];
        if (slot.used && (slot.value == 3 || (slot.value == 2 && Board_find(alive, slot.key)))) {
            *Board_entry(&next, slot.key) = true;
        }
    }
    Counts_free(&neighbours);
    return next;
}

int main(void) {
    Board alive = {0};
    for (long i = 0; i < 12000; i++) {
        long x = random_below(160);
        long y = random_below(160);
        *Board_entry(&alive, (Point){x, y}) = true;
    }
    for (long generation = 0; generation < 300; generation++) {
        Board next = step(&alive);
        Board_free(&alive);
        alive = next;
    }
    long total = 0;
    for (size_t i = 0; i < alive.capacity; i++) {
        if (alive.slots[i].used) {
            total += alive.slots[i].key.x * 1000 + alive.slots[i].key.y;
        }
    }
    printf("%zu %ld\n", alive.length, total);
    Board_free(&alive);
}
