/* Long arithmetic with no branch: a hash whose 64 rounds are written out, some 1400 instructions in a row. */
#include "rt.h"

#define ROTATE(x, n) ((x) >> (n) | (x) << (32 - (n)))
#define ROUND(a, b, c, d, i)                                                                      \
    words[(i) % 16] += ROTATE(words[((i) + 1) % 16], 7) ^ words[((i) + 9) % 16] >> 3;             \
    d += (ROTATE(a, 6) ^ ROTATE(a, 25)) + (c ^ (a & (b ^ c))) + words[(i) % 16] + 0x9E3779B9u * (i); \
    b = ROTATE(b, 13) + d * 0x01000193u;
#define FOUR(i) ROUND(a, b, c, d, i) ROUND(d, a, b, c, i + 1) ROUND(c, d, a, b, i + 2) ROUND(b, c, d, a, i + 3)
#define SIXTEEN(i) FOUR(i) FOUR(i + 4) FOUR(i + 8) FOUR(i + 12)

static __attribute__((noinline)) uint32_t compress(uint32_t *words, uint32_t a) {
    uint32_t b = words[0], c = words[5], d = words[10];
    SIXTEEN(0) SIXTEEN(16) SIXTEEN(32) SIXTEEN(48)
    return a ^ b ^ c ^ d;
}

int main(void) {
    static uint32_t words[16];
    uint32_t sum = 1;
    for (uint32_t round = 0; round < 20000 * SCALE; round++) sum += compress(words, sum);
    put_hex("straight", sum);
    return 0;
}
