// A stack machine that counts Collatz steps: a switch in a loop, with a growing array as the stack.

#include <stdio.h>
#include <stdlib.h>

typedef enum { PUSH, LOAD, STORE, ADD, MULTIPLY, SHIFT_RIGHT, AND, LESS, JUMP, JUMP_IF_ZERO, HALT } Opcode;

typedef struct {
    Opcode opcode;
    long operand;
} Instruction;

typedef struct {
    long *stack;
    long length, capacity;
    long variables[8];
} Machine;

static inline void push(Machine *m, long value) {
    if (m->length == m->capacity) {
        m->capacity = m->capacity ? m->capacity * 2 : 4;
        m->stack = realloc(m->stack, m->capacity * sizeof *m->stack);
    }
    m->stack[m->length++] = value;
}

static inline long pop(Machine *m) {
    return m->stack[--m->length];
}

static long run(Machine *m, const Instruction *code) {
    for (long next = 0;;) {
        Instruction instruction = code[next++];
        long right;
        switch (instruction.opcode) {
        case PUSH:
            push(m, instruction.operand);
            break;
        case LOAD:
            push(m, m->variables[instruction.operand]);
            break;
        case STORE:
            m->variables[instruction.operand] = pop(m);
            break;
        case ADD:
            right = pop(m);
            push(m, pop(m) + right);
            break;
        case MULTIPLY:
            right = pop(m);
            push(m, pop(m) * right);
            break;
        case SHIFT_RIGHT:
            right = pop(m);
            push(m, pop(m) >> right);
            break;
        case AND:
            right = pop(m);
            push(m, pop(m) & right);
            break;
        case LESS:
            right = pop(m);
            push(m, pop(m) < right);
            break;
        case JUMP:
            next = instruction.operand;
            break;
        case JUMP_IF_ZERO:
            if (pop(m) == 0) {
                next = instruction.operand;
            }
            break;
        case HALT:
            return pop(m);
        }
    }
}

int main(void) {
    enum { START, VALUE, STEPS };
    const Instruction code[] = {
        // 0: while start < 110,000
        {LOAD, START}, {PUSH, 110000}, {LESS, 0}, {JUMP_IF_ZERO, 33},
        // 4: start++
        {LOAD, START}, {PUSH, 1}, {ADD, 0}, {STORE, START},
        // 8: value = start
        {LOAD, START}, {STORE, VALUE},
        // 10: while 1 < value
        {PUSH, 1}, {LOAD, VALUE}, {LESS, 0}, {JUMP_IF_ZERO, 0},
        // 14: steps++
        {LOAD, STEPS}, {PUSH, 1}, {ADD, 0}, {STORE, STEPS},
        // 18: if value is odd
        {LOAD, VALUE}, {LOAD, VALUE}, {PUSH, 1}, {AND, 0}, {JUMP_IF_ZERO, 29},
        // 23: value = 3*value + 1
        {PUSH, 3}, {MULTIPLY, 0}, {PUSH, 1}, {ADD, 0}, {STORE, VALUE}, {JUMP, 10},
        // 29: else value >>= 1
        {PUSH, 1}, {SHIFT_RIGHT, 0}, {STORE, VALUE}, {JUMP, 10},
        // 33: return steps
        {LOAD, STEPS}, {HALT, 0},
    };
    Machine machine = {0};
    printf("%ld\n", run(&machine, code));
    free(machine.stack);
}
