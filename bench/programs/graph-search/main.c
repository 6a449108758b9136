// Breadth-first search and Dijkstra's algorithm: adjacency lists, a queue and a binary heap.

#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>

#include "../../support/random.h"

typedef struct {
    long to, length;
} Edge;

typedef struct {
    long node, distance;
} Visit;

typedef struct {
    Edge *items;
    long length, capacity;
} Edges;

typedef struct {
    Visit *items;
    long length, capacity;
} Visits;

#define APPEND(list, ...)                                                                     \
    do {                                                                                      \
        if ((list)->length == (list)->capacity) {                                             \
            (list)->capacity = (list)->capacity ? (list)->capacity * 2 : 1;                   \
            (list)->items = realloc((list)->items, (list)->capacity * sizeof *(list)->items); \
        }                                                                                     \
        (list)->items[(list)->length++] = __VA_ARGS__;                                        \
    } while (0)

static void swap(Visit *a, Visit *b) {
    Visit saved = *a;
    *a = *b;
    *b = saved;
}

static void push(Visits *heap, Visit visit) {
    APPEND(heap, visit);
    for (long i = heap->length - 1; i > 0;) {
        long parent = (i - 1) / 2;
        if (heap->items[parent].distance <= heap->items[i].distance) {
            break;
        }
        swap(&heap->items[parent], &heap->items[i]);
        i = parent;
    }
}

static Visit pop(Visits *heap) {
    Visit top = heap->items[0];
    long last = --heap->length;
    heap->items[0] = heap->items[last];
    for (long i = 0; 2 * i + 1 < last;) {
        long child = 2 * i + 1;
        if (child + 1 < last && heap->items[child + 1].distance < heap->items[child].distance) {
            child++;
        }
        if (heap->items[i].distance <= heap->items[child].distance) {
            break;
        }
        swap(&heap->items[child], &heap->items[i]);
        i = child;
    }
    return top;
}

static long total_hops(const Edges *graph, long nodes, long source) {
    bool *seen = calloc(nodes, sizeof *seen);
    seen[source] = true;
    Visits queue = {0};
    APPEND(&queue, (Visit){source, 0});
    long total = 0;
    for (long head = 0; head < queue.length; head++) {
        Visit visit = queue.items[head];
        total += visit.distance;
        Edges edges = graph[visit.node];
        for (long i = 0; i < edges.length; i++) {
            long to = edges.items[i].to;
            if (!seen[to]) {
                seen[to] = true;
                APPEND(&queue, (Visit){to, visit.distance + 1});
            }
        }
    }
    free(queue.items);
    free(seen);
    return total;
}

static long total_distance(const Edges *graph, long nodes, long source) {
    long *best = malloc(nodes * sizeof *best);
    for (long i = 0; i < nodes; i++) {
        best[i] = 1L << 60;
    }
    best[source] = 0;
    Visits heap = {0};
    push(&heap, (Visit){source, 0});
    long total = 0;
    while (heap.length > 0) {
        Visit visit = pop(&heap);
        if (visit.distance > best[visit.node]) {
            continue;
        }
        total += visit.distance;
        Edges edges = graph[visit.node];
        for (long i = 0; i < edges.length; i++) {
            Edge edge = edges.items[i];
            long distance = visit.distance + edge.length;
            if (distance < best[edge.to]) {
                best[edge.to] = distance;
                push(&heap, (Visit){edge.to, distance});
            }
        }
    }
    free(heap.items);
    free(best);
    return total;
}

int main(void) {
    const long nodes = 50000;
    Edges *graph = calloc(nodes, sizeof *graph);
    for (long i = 0; i < 4 * nodes; i++) {
        long from = random_below(nodes);
        long to = random_below(nodes);
        long length = 1 + random_below(100);
        APPEND(&graph[from], (Edge){to, length});
        APPEND(&graph[to], (Edge){from, length});
    }
    for (long source = 0; source < 20; source++) {
        printf("%ld %ld\n", total_hops(graph, nodes, source), total_distance(graph, nodes, source));
    }
    for (long i = 0; i < nodes; i++) {
        free(graph[i].items);
    }
    free(graph);
}
