// A hash map for the C benchmarks: open addressing, linear probing, at most three quarters full.
//
// Define these and include the file, once for each kind of map:
//   MAP          the name of the type, and the prefix of its functions
//   KEY, VALUE   the types
//   HASH(key)    a well-mixed uint64_t
//   EQUAL(a, b)  whether two keys are the same
// A zeroed MAP is empty. To iterate, visit the slots below `capacity` that are `used`.

#ifndef HASH_MAP_H
#define HASH_MAP_H

#include <stdbool.h>
#include <stdint.h>
#include <stdlib.h>

#define PASTE(a, b) a##_##b
#define JOIN(a, b) PASTE(a, b)
#define NAMED(suffix) JOIN(MAP, suffix)

static inline uint64_t hash_integer(uint64_t value) {
    __uint128_t product = (__uint128_t)value * 0x9e3779b97f4a7c15;
    return (uint64_t)product ^ (uint64_t)(product >> 64);
}

static inline uint64_t hash_bytes(const char *bytes, size_t length) {
    uint64_t hash = length;
    for (size_t i = 0; i < length; i++) {
        hash = hash * 131 + (unsigned char)bytes[i];
    }
    return hash_integer(hash);
}

#endif

typedef struct {
    KEY key;
    VALUE value;
    bool used;
} NAMED(slot);

typedef struct {
    NAMED(slot) *slots;
    size_t capacity;
    size_t length;
} MAP;

// Returns the slot that holds the key, or the empty one where it belongs.
static inline NAMED(slot) *NAMED(probe)(const MAP *map, KEY key) {
    size_t mask = map->capacity - 1;
    size_t index = HASH(key) & mask;
    while (map->slots[index].used && !EQUAL(map->slots[index].key, key)) {
        index = (index + 1) & mask;
    }
    return &map->slots[index];
}

static inline void NAMED(grow)(MAP *map) {
    MAP old = *map;
    map->capacity = old.capacity ? old.capacity * 2 : 8;
    map->slots = calloc(map->capacity, sizeof *map->slots);
    for (size_t i = 0; i < old.capacity; i++) {
        if (old.slots[i].used) {
            *NAMED(probe)(map, old.slots[i].key) = old.slots[i];
        }
    }
    free(old.slots);
}

// Returns the key's value, or NULL.
static inline VALUE *NAMED(find)(const MAP *map, KEY key) {
    if (map->length == 0) {
        return NULL;
    }
    NAMED(slot) *slot = NAMED(probe)(map, key);
    return slot->used ? &slot->value : NULL;
}

// Returns the key's value, after inserting a zero one if there was none.
static inline VALUE *NAMED(entry)(MAP *map, KEY key) {
    if (map->length * 4 >= map->capacity * 3) {
        NAMED(grow)(map);
    }
    NAMED(slot) *slot = NAMED(probe)(map, key);
    if (!slot->used) {
        *slot = (NAMED(slot)){.key = key, .used = true};
        map->length++;
    }
    return &slot->value;
}

// Later entries of the run move back into the hole, so there are no tombstones.
static inline void NAMED(delete)(MAP *map, KEY key) {
    if (map->length == 0) {
        return;
    }
    size_t mask = map->capacity - 1;
    size_t hole = NAMED(probe)(map, key) - map->slots;
    if (!map->slots[hole].used) {
        return;
    }
    for (size_t next = (hole + 1) & mask; map->slots[next].used; next = (next + 1) & mask) {
        size_t home = HASH(map->slots[next].key) & mask;
        if (((next - home) & mask) >= ((next - hole) & mask)) {
            map->slots[hole] = map->slots[next];
            hole = next;
        }
    }
    map->slots[hole].used = false;
    map->length--;
}

static inline void NAMED(free)(MAP *map) {
    free(map->slots);
}

#undef MAP
#undef KEY
#undef VALUE
#undef HASH
#undef EQUAL
