// A balanced tree that copies its path on each insertion, with old versions kept: shared nodes.

#include <stdio.h>
#include <stdlib.h>

#include "../../support/random.h"

// Versions share nodes, so each node counts its owners.
typedef struct Node {
    long owners;
    long key, value, height;
    struct Node *left, *right;
} Node;

static Node *share(Node *node) {
    if (node) {
        node->owners++;
    }
    return node;
}

static void release(Node *node) {
    if (node && --node->owners == 0) {
        release(node->left);
        release(node->right);
        free(node);
    }
}

static long height(const Node *node) {
    return node ? node->height : 0;
}

// Takes over the caller's ownership of `left` and `right`, as do join and balance.
static Node *new_node(Node *left, long key, long value, Node *right) {
    long tallest = height(left) > height(right) ? height(left) : height(right);
    Node *node = malloc(sizeof *node);
    *node = (Node){1, key, value, 1 + tallest, left, right};
    return node;
}

// Makes a node with the entry of `from`, and new children.
static Node *join(Node *left, const Node *from, Node *right) {
    return new_node(left, from->key, from->value, right);
}

static Node *balance(Node *left, const Node *from, Node *right) {
    Node *result;
    if (height(left) > height(right) + 1) {
        Node *inner = left->right;
        if (height(left->left) >= height(inner)) {
            result = join(share(left->left), left, join(share(inner), from, right));
        } else {
            Node *lower = join(share(left->left), left, share(inner->left));
            result = join(lower, inner, join(share(inner->right), from, right));
        }
        release(left);
    } else if (height(right) > height(left) + 1) {
        Node *inner = right->left;
        if (height(right->right) >= height(inner)) {
            result = join(join(left, from, share(inner)), right, share(right->right));
        } else {
            Node *lower = join(left, from, share(inner->left));
            result = join(lower, inner, join(share(inner->right), right, share(right->right)));
        }
        release(right);
    } else {
        result = join(left, from, right);
    }
    return result;
}

static Node *insert(const Node *node, long key, long value) {
    if (!node) {
        return new_node(NULL, key, value, NULL);
    }
    if (key < node->key) {
        return balance(insert(node->left, key, value), node, share(node->right));
    }
    if (key > node->key) {
        return balance(share(node->left), node, insert(node->right, key, value));
    }
    return new_node(share(node->left), key, value, share(node->right));
}

static long look_up(const Node *node, long key) {
    while (node) {
        if (key < node->key) {
            node = node->left;
        } else if (key > node->key) {
            node = node->right;
        } else {
            return node->value;
        }
    }
    return 0;
}

static void replace(Node **slot, Node *node) {
    release(*slot);
    *slot = node;
}

int main(void) {
    enum { KEYS = 50000, VERSIONS = 64 };
    Node *versions[VERSIONS] = {0};
    Node *tree = NULL;
    long total = 0;
    for (long i = 0; i < 300000; i++) {
        replace(&tree, insert(tree, random_below(KEYS), i));
        if (i % 100 == 0) {
            replace(&versions[i / 100 % VERSIONS], share(tree));
        }
        Node *old = versions[random_below(VERSIONS)];
        total += look_up(old, random_below(KEYS));
    }
    printf("%ld %ld\n", height(tree), total);
    release(tree);
    for (long i = 0; i < VERSIONS; i++) {
        release(versions[i]);
    }
}
