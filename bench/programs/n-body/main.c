// Four planets round a star: float arithmetic on the fields of an array of structs.

#include <math.h>
#include <stdio.h>

typedef struct {
    double x, y, z;
    double vx, vy, vz;
    double mass;
} Body;

static void advance(Body *bodies, long count, double dt) {
    for (long i = 0; i < count; i++) {
        Body *a = &bodies[i];
        for (long j = i + 1; j < count; j++) {
            Body *b = &bodies[j];
            double dx = a->x - b->x, dy = a->y - b->y, dz = a->z - b->z;
            double squared = dx * dx + dy * dy + dz * dz;
            double pull = dt / (squared * sqrt(squared));
            a->vx -= dx * b->mass * pull;
            a->vy -= dy * b->mass * pull;
            a->vz -= dz * b->mass * pull;
            b->vx += dx * a->mass * pull;
            b->vy += dy * a->mass * pull;
            b->vz += dz * a->mass * pull;
        }
    }
    for (long i = 0; i < count; i++) {
        Body *body = &bodies[i];
        body->x += dt * body->vx;
        body->y += dt * body->vy;
        body->z += dt * body->vz;
    }
}

static double energy(const Body *bodies, long count) {
    double total = 0;
    for (long i = 0; i < count; i++) {
        Body a = bodies[i];
        total += 0.5 * a.mass * (a.vx * a.vx + a.vy * a.vy + a.vz * a.vz);
        for (long j = i + 1; j < count; j++) {
            Body b = bodies[j];
            double dx = a.x - b.x, dy = a.y - b.y, dz = a.z - b.z;
            total -= a.mass * b.mass / sqrt(dx * dx + dy * dy + dz * dz);
        }
    }
    return total;
}

int main(void) {
    Body bodies[] = {
        {0, 0, 0, 0, 0, 0, 39.5},
        {5.2, 0, 0.1, 0, 2.75, 0.02, 0.038},
        {0, 9.6, -0.3, -2.03, 0, 0.01, 0.011},
        {-19.2, 0, 0.2, 0, -1.43, -0.01, 0.0017},
        {0, -30.1, 0.5, 1.15, 0, 0.03, 0.002},
    };
    long count = sizeof bodies / sizeof *bodies;
    printf("%ld\n", (long)(energy(bodies, count) * 1e9));
    for (long step = 0; step < 5000000; step++) {
        advance(bodies, count, 0.01);
    }
    printf("%ld\n", (long)(energy(bodies, count) * 1e9));
}
