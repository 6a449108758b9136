// Packets converted between byte orders: words read and written a byte at a time.

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

static uint64_t seed = 1;

static long random_below(long limit) {
    seed = seed * 6364136223846793005u + 1442695040888963407u;
    return (long)(seed >> 33) % limit;
}

enum { PACKET_SIZE = 24 };

static inline uint64_t read_little_64(const uint8_t *b) {
    return (uint64_t)b[0] | (uint64_t)b[1] << 8 | (uint64_t)b[2] << 16 | (uint64_t)b[3] << 24 |
           (uint64_t)b[4] << 32 | (uint64_t)b[5] << 40 | (uint64_t)b[6] << 48 | (uint64_t)b[7] << 56;
}

static inline void write_little_64(uint8_t *b, uint64_t word) {
    b[0] = word;
    b[1] = word >> 8;
    b[2] = word >> 16;
    b[3] = word >> 24;
    b[4] = word >> 32;
    b[5] = word >> 40;
    b[6] = word >> 48;
    b[7] = word >> 56;
}

static inline uint32_t read_big_32(const uint8_t *b) {
    return (uint32_t)b[0] << 24 | (uint32_t)b[1] << 16 | (uint32_t)b[2] << 8 | b[3];
}

static inline void write_big_32(uint8_t *b, uint32_t word) {
    b[0] = word >> 24;
    b[1] = word >> 16;
    b[2] = word >> 8;
    b[3] = word;
}

// On the wire, a packet is a little-endian time and reading, then a big-endian sensor and sequence number.
// The archive holds the big-endian pair first, and each time as a difference from the one before.
static void archive(uint8_t *to, const uint8_t *from, long size, uint32_t batch) {
    uint64_t previous = 0;
    for (long at = 0; at + PACKET_SIZE <= size; at += PACKET_SIZE) {
        uint64_t time = read_little_64(from + at), reading = read_little_64(from + at + 8);
        uint32_t sensor = read_big_32(from + at + 16), sequence = read_big_32(from + at + 20);
        write_big_32(to + at, sequence + batch);
        write_big_32(to + at + 4, sensor);
        write_little_64(to + at + 8, time - previous);
        write_little_64(to + at + 16, reading);
        previous = time;
    }
}

static uint64_t checksum(const uint8_t *data, long size, uint64_t hash) {
    for (; size >= 8; data += 8, size -= 8) {
        hash = (hash << 5 | hash >> 59) + read_little_64(data);
    }
    return hash;
}

int main(void) {
    long size = 2000 * PACKET_SIZE;
    uint8_t *wire = malloc(size), *stored = malloc(size);
    for (long i = 0; i < size; i++) {
        wire[i] = random_below(256);
    }
    uint64_t hash = 0;
    for (long batch = 0; batch < 12000; batch++) {
        archive(stored, wire, size, batch);
        hash = checksum(stored, size, hash);
        // Feeding the archive back makes every batch different.
        uint8_t *previous = wire;
        wire = stored;
        stored = previous;
    }
    printf("%" PRIu64 " %" PRIu32 "\n", hash, read_big_32(wire));
    free(wire);
    free(stored);
}
