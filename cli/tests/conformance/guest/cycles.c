/* DWT_CYCCNT around single instructions. The comments give the Cortex-M3 TRM's figures (3.3.1, 3.3.2 and 3.9),
   where the pipeline refill P is 1 to 3, or say that a figure was recorded on a chip. */
#include "runtime.h"

/* R1 points to RAM, R2 is 1, R3 is 0, and R0 is the label 1 as a target, which is also at [R1] and [R1, #4].
   NOPs keep the text apart from the loads of the counter. With the first load they take 4 cycles. */
#define COST(text, expected) do { \
    uint32_t from_, to_; \
    __asm__ volatile("adr.w r0, 1f + 1; mov r1, %3; strd r0, r0, [r1]; movs r2, #1; movs r3, #0\n" \
                     ".balign 16; nop.w; nop.w; nop; ldr.w %0, [%2]; nop\n" text "\n1: nop; ldr %1, [%2]" \
                     : "=&r"(from_), "=&r"(to_) : "r"(&DWT_CYCCNT), "r"(SPARE_RAM) \
                     : "r0", "r1", "r2", "r3", "r12", "lr", "cc", "memory"); \
    CHECK(to_ - from_ - 4, expected); \
} while (0)

#define FLASH_ACR REG(0x40023C00)
#define PRFTEN BIT(8)

static void arithmetic(void) {
    COST("", 0);
    COST("adds r0, r1; orr r0, r1, r2, lsl #3; lsls r0, r2; movt r0, #1; adr.w r0, 1f; nop", 6);
    COST("ssat r0, #8, r1; ubfx r0, r1, #1, #2; bfi r0, r1, #1, #2; sxth r0, r1; clz r0, r1; rbit r0, r1", 6);
    COST("mul r0, r1, r2", 1);
    COST("mla r0, r1, r2, r3; mls r0, r1, r2, r3", 2 + 2);
    COST("mrs r0, primask; msr primask, r0; cpsie i", 3); /* 1 or 2 each */
    COST("itt ne; ldmne r1, {r2, r3}; udivne r0, r1, r2", 3);
}

/* The manual gives only the ranges. The steps within them were recorded. */
static void early_endings(void) {
    COST("umull r0, ip, r2, r2; umull r0, ip, r1, r3", 3 + 3); /* 3 to 5 */
    COST("umull r0, ip, r2, r0", 4);
    COST("smull r0, ip, r0, r0", 5);
    COST("umlal r3, ip, r2, r2", 3); /* 4 to 7, but 3 was recorded */
    COST("umlal r3, ip, r2, r0", 5);
    COST("smlal r3, ip, r0, r0", 7);
    COST("udiv r0, r3, r2; udiv r0, r2, r3", 2 + 2); /* 2 to 12 */
    COST("udiv r0, r2, r1", 3);
    COST("udiv r0, r1, r1", 5);
    COST("movs r3, #15; udiv r0, r3, r2", 1 + 5);
    COST("movs r3, #16; udiv r0, r3, r2", 1 + 6);
    COST("mvn r3, #15; sdiv r0, r3, r2", 1 + 6);
    COST("mvn r3, #15; udiv r0, r3, r2", 1 + 12);
}

/* The first four are the examples of 3.3.2. */
static void neighbours(void) {
    COST("ldr r0, [r1]; ldr r2, [r1, #4]", 3);
    COST("ldr r0, [r1, r3]; str r0, [r1, #20]", 3);
    COST("ldr r0, [r1, r3]; str r0, [r1, r3]", 3);
    COST("ldr r0, [r1, r3]; ldr r2, [r1]; ldr r3, [r1, #4]", 4);
    COST("ldr r0, [r1]; ldrb r2, [r0]", 2 + 2);
    COST("ldr r0, [r1]; ldrd r2, r3, [r1]", 2 + 3);
    COST("adds r1, #4; ldr r0, [r1]", 1 + 1 + 2);
    COST("adds r0, #4; str r0, [r1]", 1 + 1);
    COST("str r0, [r1]; ldr r0, [r1]", 1 + 1 + 2); /* recorded */
}

static void loads_and_stores(void) {
    COST("ldr r0, [r1]", 2);
    COST("ldrsb r0, [r1, r2]", 2);
    COST("str r0, [r1, #4]", 1);
    COST("str r0, [r1, r3]", 2);
    COST("ldrd r2, r3, [r1]; strd r2, r3, [r1]", 3 + 3);             /* 1 + N */
    COST("ldm r1, {r0, r2, r3}; stm r1, {r0, r2, r3, r12}", 4 + 5); /* 1 + N */
    COST("push {r0}; pop {r0}", 2 + 2);
    COST("ldrex r0, [r1]; strex r2, r0, [r1]; clrex", 2 + 2 + 1);
    COST("dmb; dsb", 1 + 1); /* 1 + B, where B may be 0 */
}

static void branches(void) {
    COST("bne 1f; cbnz r3, 1f; nop", 3);
    COST("b 1f; nop", 2); /* 1 + P */
    COST("beq.w 1f; nop", 2);
    COST("cbz r3, 1f; nop", 2);
    COST("bl 1f; nop", 2);
    COST("b 2f; nop; 2: nop.w", 2 + 1);
    COST("b 2f; nop.w; 2: nop.w", 3 + 1); /* the target is wide and not aligned */
    COST("bx r0", 3);
    COST("blx r0", 3);
    COST("mov pc, r0", 3);
    COST("isb", 3);
    COST("ldr pc, [r1]", 5);                /* 2 + 3 */
    COST("ldm r1, {r0, pc}", 6);            /* 1 + N + P */
    COST("tbb [pc, r3]; .byte 1, 1", 6);    /* 2 + 1 + 3 */
}

__attribute__((naked)) static void leave(void) { ASM("bx lr"); }

/* The entry takes 12 cycles. A return was recorded with 10, and a tail chain with 7; the manual has 12 and 6. */
static void exceptions(void) {
    REG(SPARE_RAM + 0x100 + 4 * IRQ0) = REG(SPARE_RAM + 0x100 + 4 * IRQ1) = (uint32_t)leave;
    VTOR = SPARE_RAM + 0x100;
    ISER = 3;
    COST("movw r0, #0xE200; movt r0, #0xE000; movs r2, #1; str r2, [r0]", 4 + 12 + 10);
    COST("movw r0, #0xE200; movt r0, #0xE000; movs r2, #3; str r2, [r0]", 4 + 12 + 7 + 10);
}

/* The cycles of some lines of flash, with four wide instructions in each, and of what measures them. */
#define LINES(count, four) ({ \
    uint32_t from_, to_; \
    __asm__ volatile(".balign 16; ldr.w %0, [%2]; nop.w; nop.w; nop.w; .rept " #count ";" four "; .endr\n" \
                     "nop.w; ldr.w %1, [%2]; nop.w; nop.w" \
                     : "=&r"(from_), "=&r"(to_) : "r"(&DWT_CYCCNT), "r"(vectors) : "r0", "memory"); \
    to_ - from_; \
})
#define EIGHT_LINES(four) (LINES(10, four) - LINES(2, four))
#define NOPS "nop.w; nop.w; nop.w; nop.w"
#define FLASH_READ "nop.w; ldr.w r0, [%3]; nop.w; nop.w"

/* Figure 2 of PM0059: with 3 wait states such a line takes 7 cycles, and 4 with prefetch.
   A read of data waits for a line of code, and then for its own. */
static void wait_states(void) {
    static const struct { uint32_t acr, nops, read; } modes[] = {
        {3, 7, 7 + 6}, {3 | PRFTEN, 4, 5 + 6}, {7 | PRFTEN, 8, 8 + 14}, {0, 4, 5},
    };
    for (unsigned i = 0; i < sizeof modes / sizeof *modes; i++) {
        FLASH_ACR = modes[i].acr;
        CHECK(EIGHT_LINES(NOPS), 8 * modes[i].nops);
        CHECK(EIGHT_LINES(FLASH_READ), 8 * modes[i].read);
    }
}

static void the_counter_needs_both_enables(void) {
    DWT_CTRL = 0;
    DWT_CYCCNT = ~0u;
    COST("nop", -4);
    DEMCR = 0;
    DWT_CTRL = 1;
    CHECK(DWT_CYCCNT, ~0u);
    DEMCR = TRCENA;
    CHECK(DWT_CYCCNT < 10, 1);
}

void test(void) {
    static void (*const parts[])(void) = {
        the_counter_needs_both_enables, arithmetic, early_endings, loads_and_stores, neighbours, branches, exceptions,
        wait_states, 0,
    };
    run_each(parts);
}
