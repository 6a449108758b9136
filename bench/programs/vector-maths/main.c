// A ray tracer for mirrored spheres: small structs passed and returned by value.

#include <math.h>
#include <stdbool.h>
#include <stdio.h>

typedef struct {
    double x, y, z;
} Vector;

static Vector add(Vector a, Vector b) {
    return (Vector){a.x + b.x, a.y + b.y, a.z + b.z};
}

static Vector subtract(Vector a, Vector b) {
    return (Vector){a.x - b.x, a.y - b.y, a.z - b.z};
}

static Vector scale(Vector a, double factor) {
    return (Vector){a.x * factor, a.y * factor, a.z * factor};
}

static double dot(Vector a, Vector b) {
    return a.x * b.x + a.y * b.y + a.z * b.z;
}

static Vector unit(Vector a) {
    return scale(a, 1 / sqrt(dot(a, a)));
}

typedef struct {
    Vector origin, direction;
} Ray;

typedef struct {
    Vector centre;
    double radius;
    Vector colour;
} Sphere;

static bool intersect(Sphere s, Ray ray, double *distance) {
    Vector offset = subtract(s.centre, ray.origin);
    double along = dot(offset, ray.direction);
    double squared = along * along - dot(offset, offset) + s.radius * s.radius;
    if (squared < 0) {
        return false;
    }
    *distance = along - sqrt(squared);
    return *distance > 1e-6;
}

typedef struct {
    long index;
    double distance;
} Hit;

// Returns the index of the first sphere that the ray meets, or -1, and its distance.
static Hit nearest(const Sphere *scene, long count, Ray ray) {
    Hit hit = {-1, 1e30};
    for (long i = 0; i < count; i++) {
        double distance;
        if (intersect(scene[i], ray, &distance) && distance < hit.distance) {
            hit = (Hit){i, distance};
        }
    }
    return hit;
}

static Vector trace(const Sphere *scene, long count, Ray ray, Vector light, long bounces) {
    Hit hit = nearest(scene, count, ray);
    if (hit.index < 0) {
        return (Vector){0.2, 0.3, 0.5};
    }
    Vector point = add(ray.origin, scale(ray.direction, hit.distance));
    Vector normal = unit(subtract(point, scene[hit.index].centre));
    double brightness = 0.1;
    if (nearest(scene, count, (Ray){point, light}).index < 0 && dot(normal, light) > 0) {
        brightness += dot(normal, light);
    }
    Vector colour = scale(scene[hit.index].colour, brightness);
    if (bounces == 0) {
        return colour;
    }
    Vector reflected = subtract(ray.direction, scale(normal, 2 * dot(ray.direction, normal)));
    return add(colour, scale(trace(scene, count, (Ray){point, reflected}, light, bounces - 1), 0.5));
}

int main(void) {
    enum { SIZE = 1100, SPHERES = 25 };
    Sphere scene[SPHERES];
    for (long i = 0; i < SPHERES; i++) {
        double x = i % 5, y = i / 5;
        scene[i] = (Sphere){{2 * x - 4, 2 * y - 4, 9 + i % 3}, 0.9, {x / 4, y / 4, 0.5}};
    }
    Vector light = unit((Vector){1, 2, -2});
    Vector total = {0, 0, 0};
    for (long row = 0; row < SIZE; row++) {
        for (long column = 0; column < SIZE; column++) {
            Vector direction = unit((Vector){(double)column / SIZE - 0.5, (double)row / SIZE - 0.5, 1});
            total = add(total, trace(scene, SPHERES, (Ray){{0, 0, 0}, direction}, light, 4));
        }
    }
    printf("%ld %ld %ld\n", (long)total.x, (long)total.y, (long)total.z);
}
