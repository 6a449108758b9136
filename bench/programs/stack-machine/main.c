// A bytecode machine that follows Collatz chains: one large switch, state in locals, and a few cold calls.

#include <stdio.h>
#include <stdlib.h>

enum {
    PUSH, LOAD, STORE, INCREMENT, DUPLICATE, ADD, SUBTRACT, MULTIPLY,
    AND, SHIFT_RIGHT, JUMP, JUMP_IF_ZERO, JUMP_IF_LESS, CALL, RETURN, EMIT,
    SAMPLE, HALT,
};

typedef struct {
    unsigned char opcode;
    int operand;
} Instruction;

typedef struct {
    long *values, count, hash;
} Log;

static void sample(Log *log, long extra) {
    for (long i = 0; i < log->count; i++) {
        log->hash = (log->hash * 31 + log->values[i] + extra) % 1000000007;
    }
}

static void emit(Log *log, long value, long steps) {
    log->values = realloc(log->values, (log->count + 1) * sizeof(long));
    log->values[log->count++] = value;
    sample(log, steps);
}

static long run(const Instruction *code, Log *log) {
    long stack[64] = {0}, variables[8] = {0}, returns[16] = {0};
    long counter = 0, top = 0, depth = 0;
    for (long steps = 1;; steps++) {
        long operand = code[counter].operand;
        switch (code[counter++].opcode) {
        case PUSH:
            stack[top++] = operand;
            break;
        case LOAD:
            stack[top++] = variables[operand];
            break;
        case STORE:
            variables[operand] = stack[--top];
            break;
        case INCREMENT:
            variables[operand]++;
            break;
        case DUPLICATE:
            stack[top] = stack[top - 1];
            top++;
            break;
        case ADD:
            top--;
            stack[top - 1] += stack[top];
            break;
        case SUBTRACT:
            top--;
            stack[top - 1] -= stack[top];
            break;
        case MULTIPLY:
            top--;
            stack[top - 1] *= stack[top];
            break;
        case AND:
            top--;
            stack[top - 1] &= stack[top];
            break;
        case SHIFT_RIGHT:
            stack[top - 1] >>= operand;
            break;
        case JUMP:
            counter = operand;
            break;
        case JUMP_IF_ZERO:
            if (stack[--top] == 0) {
                counter = operand;
            }
            break;
        case JUMP_IF_LESS:
            top -= 2;
            if (stack[top] < stack[top + 1]) {
                counter = operand;
            }
            break;
        case CALL:
            returns[depth++] = counter;
            counter = operand;
            break;
        case RETURN:
            counter = returns[--depth];
            break;
        case EMIT:
            emit(log, stack[--top], steps);
            break;
        case SAMPLE:
            sample(log, variables[operand]);
            break;
        case HALT:
            return steps;
        }
    }
}

static const Instruction program[] = {
    // 0: the variables are the start, the value, the chain's length, the record and the total length.
    {PUSH, 1}, {STORE, 0},
    {LOAD, 0}, {STORE, 1}, {PUSH, 0}, {STORE, 2}, // 2
    {LOAD, 1}, {PUSH, 1}, {SUBTRACT, 0}, {JUMP_IF_ZERO, 13}, {CALL, 33}, // 6
    {INCREMENT, 2}, {JUMP, 6},
    // 13: report a chain that equals or beats the record, which is rare.
    {LOAD, 2}, {LOAD, 3}, {JUMP_IF_LESS, 21}, {LOAD, 2}, {STORE, 3},
    {LOAD, 0}, {EMIT, 0}, {SAMPLE, 3},
    {LOAD, 4}, {LOAD, 2}, {ADD, 0}, {STORE, 4}, {INCREMENT, 0}, // 21
    {LOAD, 0}, {PUSH, 100000}, {JUMP_IF_LESS, 2},
    {LOAD, 4}, {EMIT, 0}, {SAMPLE, 0}, {HALT, 0}, // 29
    // 33: one step of the chain.
    {LOAD, 1}, {DUPLICATE, 0}, {PUSH, 1}, {AND, 0}, {JUMP_IF_ZERO, 42},
    {PUSH, 3}, {MULTIPLY, 0}, {PUSH, 1}, {ADD, 0},
    {SHIFT_RIGHT, 1}, {STORE, 1}, {RETURN, 0}, // 42
};

int main(void) {
    Log log = {0};
    long steps = run(program, &log);
    printf("%ld %ld %ld\n", steps, log.count, log.hash);
    free(log.values);
}
