/* A logic interpreter: a stack machine whose every step goes through a jump table. */
#include "rt.h"

enum { PUSH, LOAD, STORE, ADD, SUB, MUL, AND, XOR, SHIFT, LESS, DUP, SWAP, UNLESS, JUMP, END };

/* For variable 0 down to 1: mixes it into variable 1, and takes one of two ways by the result. */
static volatile const uint8_t program[] = {
    LOAD, 1, PUSH, 29, MUL, LOAD, 0, ADD, DUP, PUSH, 5, SHIFT, XOR, DUP, STORE, 1,
    PUSH, 255, AND, PUSH, 24, LESS, UNLESS, 33,
    LOAD, 2, LOAD, 1, XOR, STORE, 2, JUMP, 41,
    PUSH, 3, LOAD, 2, SWAP, SUB, STORE, 2,
    LOAD, 0, PUSH, 1, SUB, DUP, STORE, 0, UNLESS, 53, JUMP, 0,
    END,
};

static __attribute__((noinline)) void interpret(uint32_t *variables) {
    uint32_t stack[8] = {0}, *top = stack, other;
    for (uint32_t at = 0;;) {
        switch (program[at++]) {
        case PUSH: *++top = program[at++]; break;
        case LOAD: *++top = variables[program[at++]]; break;
        case STORE: variables[program[at++]] = *top--; break;
        case ADD: other = *top--, *top += other; break;
        case SUB: other = *top--, *top -= other; break;
        case MUL: other = *top--, *top *= other; break;
        case AND: other = *top--, *top &= other; break;
        case XOR: other = *top--, *top ^= other; break;
        case SHIFT: other = *top--, *top >>= other; break;
        case LESS: other = *top--, *top = *top < other; break;
        case DUP: other = *top, *++top = other; break;
        case SWAP: other = *top, *top = top[-1], top[-1] = other; break;
        case UNLESS: at = *top-- ? at + 1 : program[at]; break;
        case JUMP: at = program[at]; break;
        default: return;
        }
    }
}

int main(void) {
    uint32_t variables[3] = {0, 1, 0};
    for (uint32_t round = 0; round < 30 * SCALE; round++) {
        variables[0] = 1000;
        interpret(variables);
    }
    put_hex("dispatch", variables[1] ^ variables[2]);
    return 0;
}
