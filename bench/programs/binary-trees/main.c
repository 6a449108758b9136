// Many short-lived trees beside a long-lived one: allocation and release of small nodes.

#include <stdio.h>
#include <stdlib.h>

typedef struct Node {
    struct Node *left, *right;
} Node;

static Node *build(long depth) {
    Node *node = malloc(sizeof *node);
    node->left = depth == 0 ? NULL : build(depth - 1);
    node->right = depth == 0 ? NULL : build(depth - 1);
    return node;
}

static long count(const Node *node) {
    if (!node->left) {
        return 1;
    }
    return 1 + count(node->left) + count(node->right);
}

static void release(Node *node) {
    if (node->left) {
        release(node->left);
        release(node->right);
    }
    free(node);
}

static long count_and_release(Node *tree) {
    long nodes = count(tree);
    release(tree);
    return nodes;
}

int main(void) {
    const long deepest = 16;
    printf("%ld\n", count_and_release(build(deepest + 1)));
    Node *long_lived = build(deepest);
    for (long depth = 4; depth <= deepest; depth += 2) {
        long trees = 1L << (deepest - depth + 4);
        long nodes = 0;
        for (long i = 0; i < trees; i++) {
            nodes += count_and_release(build(depth));
        }
        printf("%ld %ld %ld\n", depth, trees, nodes);
    }
    printf("%ld\n", count_and_release(long_lived));
}
