// Expression trees run through tables of methods, then as nested closures: indirect calls.

#include <stdio.h>
#include <stdlib.h>

#include "../../support/random.h"

enum { MASK = (1 << 20) - 1 };

typedef struct Closure {
    long (*call)(const struct Closure *, long x);
    long value;
    struct Closure *left, *right;
} Closure;

typedef struct Expression Expression;

typedef struct {
    long (*evaluate)(const Expression *, long x);
    long (*compiled)(const Closure *, long x);
} Methods;

struct Expression {
    const Methods *methods;
    long value;
    Expression *left, *right;
};

static long evaluate(const Expression *e, long x) {
    return e->methods->evaluate(e, x);
}

static long call(const Closure *c, long x) {
    return c->call(c, x);
}

static long evaluate_constant(const Expression *e, long x) {
    return e->value;
}

static long call_constant(const Closure *c, long x) {
    return c->value;
}

static long evaluate_variable(const Expression *e, long x) {
    return x;
}

static long call_variable(const Closure *c, long x) {
    return x;
}

static long evaluate_sum(const Expression *e, long x) {
    return (evaluate(e->left, x) + evaluate(e->right, x)) & MASK;
}

static long call_sum(const Closure *c, long x) {
    return (call(c->left, x) + call(c->right, x)) & MASK;
}

static long evaluate_product(const Expression *e, long x) {
    return evaluate(e->left, x) * evaluate(e->right, x) & MASK;
}

static long call_product(const Closure *c, long x) {
    return call(c->left, x) * call(c->right, x) & MASK;
}

static const Methods constant = {evaluate_constant, call_constant};
static const Methods variable = {evaluate_variable, call_variable};
static const Methods sum = {evaluate_sum, call_sum};
static const Methods product = {evaluate_product, call_product};

static Expression *new_expression(const Methods *methods, long value, Expression *left, Expression *right) {
    Expression *e = malloc(sizeof *e);
    *e = (Expression){methods, value, left, right};
    return e;
}

static void free_expression(Expression *e) {
    if (e) {
        free_expression(e->left);
        free_expression(e->right);
        free(e);
    }
}

static Closure *compile(const Expression *e) {
    if (!e) {
        return NULL;
    }
    Closure *c = malloc(sizeof *c);
    *c = (Closure){e->methods->compiled, e->value, compile(e->left), compile(e->right)};
    return c;
}

static void free_closure(Closure *c) {
    if (c) {
        free_closure(c->left);
        free_closure(c->right);
        free(c);
    }
}

static Expression *random_expression(long depth) {
    if (depth == 0) {
        if (random_below(2) == 0) {
            return new_expression(&variable, 0, NULL, NULL);
        }
        return new_expression(&constant, random_below(1000), NULL, NULL);
    }
    Expression *left = random_expression(depth - 1);
    Expression *right = random_expression(random_below(depth));
    return new_expression(random_below(3) == 0 ? &product : &sum, 0, left, right);
}

int main(void) {
    long walked = 0, compiled = 0;
    for (long round = 0; round < 16000; round++) {
        Expression *expression = random_expression(8);
        for (long x = 0; x < 100; x++) {
            walked += evaluate(expression, x);
        }
        Closure *function = compile(expression);
        for (long x = 0; x < 100; x++) {
            compiled += call(function, x + round);
        }
        free_closure(function);
        free_expression(expression);
    }
    printf("%ld %ld\n", walked, compiled);
}
