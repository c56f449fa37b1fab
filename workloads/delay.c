/* Ten minutes of busy-waiting at 16 MHz, as vendors' libraries do it: a tick of 1 ms, read through a call. */
#include "rt.h"

#define SYST_CSR REG(0xE000E010)
#define SYST_RVR REG(0xE000E014)

static volatile uint32_t ticks;

void on_systick(void) { ticks++; }

static __attribute__((noinline)) uint32_t get_tick(void) { return ticks; }

static __attribute__((noinline)) void delay(uint32_t milliseconds) {
    for (uint32_t start = get_tick(); get_tick() - start < milliseconds;) {}
}

int main(void) {
    SYST_RVR = 16000 - 1;
    SYST_CSR = 7;
    for (uint32_t round = 0; round < 12 * SCALE; round++) delay(500);
    put_hex("delay", ticks);
    return 0;
}
