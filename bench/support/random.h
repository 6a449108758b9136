// The generator that the Ori and Go benchmarks spell out for themselves.

#include <stdint.h>

static uint64_t seed = 1;

static inline long random_below(long limit) {
    seed = seed * 6364136223846793005 + 1442695040888963407;
    return (long)(seed >> 33) % limit;
}
