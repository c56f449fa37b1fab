/* Waits until a test sets `part`, and then drives one peripheral as RM0033 describes it. The clock is the HSI's 16 MHz. */
#include "drivers.h"

enum part {
    NONE, PINS, EXTI, SYSTICK, TIMER, USART, I2C, SPI, ADC, DMA, CRC, WATCHDOG, FLASH,
    /* For the tests that must fail. */
    GLITCH, LOCK_UP, EXIT,
};
volatile enum part part;
volatile uint32_t events;

#define OUT PA(1)
#define IN PA(0)

static void gpio(void) {
    pin_output(OUT, false);
    for (;;) pin_write(OUT, pin_read(IN));
}

void on_irq(void) {
    REG(0x40013C14) = 1; /* EXTI_PR */
    events++;
}

static void exti(void) {
    pin_setup(IN, INPUT, 0);
    REG(0x40013C08) = 1;      /* EXTI_RTSR */
    REG(0x40013C00) = 1;      /* EXTI_IMR */
    REG(0xE000E100) = 1 << 6; /* NVIC_ISER */
}

void on_systick(void) { pin_write(OUT, ++events & 1); }

/* An interrupt every 16,000 cycles. */
static void systick(void) {
    pin_output(OUT, false);
    REG(0xE000E014) = 15999;
    REG(0xE000E010) = 7;
}

/* TIM2 at 16 MHz / 16 / 500, with channel 2 high for half of that. */
static void timer(void) {
    RCC_APB1ENR |= 1;
    REG(0x40000028) = 15;      /* PSC */
    REG(0x4000002C) = 499;     /* ARR */
    REG(0x40000038) = 250;     /* CCR2 */
    REG(0x40000018) = 6 << 12; /* CCMR1 */
    REG(0x40000020) = 1 << 4;  /* CCER */
    REG(0x40000014) = 1;       /* EGR */
    pin_setup(OUT, ALTERNATE, 1);
    REG(0x40000000) = 1;
}

static void usart(void) {
    uart_setup(9600);
    for (;;) uart_write((char[]){(char)(uart_read() + 1), 0});
}

static void i2c(void) {
    i2c_setup();
    i2c_write(0x50, "\x10\x12\x34", 3);
    while (!i2c_write(0x50, "\x11", 1)) {}
    put_hex("read", (uint32_t)i2c_read(0x50, 2));
    put_hex("nobody", (uint32_t)i2c_read(0x51, 1));
}

static void spi(void) {
    pin_output(PA(4), false);
    spi_setup(0);
    spi_exchange(0xC5);
    pin_write(PA(4), true);
}

/* Channel 0, again and again. */
static void adc(void) {
    pin_setup(IN, ANALOG, 0);
    RCC_APB2ENR |= 1 << 8;
    REG(0x40012008) = 1; /* CR2.ADON */
    for (;;) {
        delay_us(10);
        REG(0x40012008) = 1 << 30 | 1;
        while (!(REG(0x40012000) & 2)) {}
        events = REG(0x4001204C);
    }
}

/* Stream 0 of DMA2 copies 5 of 7 bytes. */
static void dma(void) {
    static char from[] = "abcdefg", to[] = "......\n";
    RCC_AHB1ENR |= 1 << 22;
    REG(0x40026414) = 5;
    REG(0x40026418) = (uint32_t)from;
    REG(0x4002641C) = (uint32_t)to;
    REG(0x40026424) = 7; /* FCR */
    REG(0x40026410) = 1 << 10 | 1 << 9 | 2 << 6 | 1;
    while (!(REG(0x40026400) & 1 << 5)) {}
    put(to);
}

static uint32_t mpeg2(uint32_t crc, uint8_t byte) {
    crc ^= (uint32_t)byte << 24;
    for (int bit = 0; bit < 8; bit++) crc = crc << 1 ^ (crc >> 31 ? 0x04C11DB7 : 0);
    return crc;
}

/* The unit takes whole words, and the check value is of nine bytes. So software stands between the two. */
static void crc(void) {
    uint32_t value = ~0u, equal = 0;
    for (const char *text = "123456789"; *text; text++) value = mpeg2(value, (uint8_t)*text);
    put_hex("check", value);
    RCC_AHB1ENR |= 1 << 12;
    value = ~0u;
    for (uint32_t i = 0, word = 0; i < 256; i++, word = word * 1664525 + 1013904223) {
        REG(0x40023000) = word;
        for (int shift = 24; shift >= 0; shift -= 8) value = mpeg2(value, (uint8_t)(word >> shift));
        equal += REG(0x40023000) == value;
    }
    put_hex("equal", equal);
}

/* 160 ticks of 32 kHz / 4. */
static void watchdog(void) {
    REG(0x40003000) = 0xCCCC;
    REG(0x40003000) = 0x5555;
    REG(0x40003008) = 159;
    while (REG(0x4000300C)) {}
    REG(0x40003000) = 0xAAAA;
    pin_output(OUT, true);
}

static void program(uint32_t word) {
    REG(0x08020000) = word;
    while (REG(0x40023C0C) & 1 << 16) {}
}

static void flash(void) {
    REG(0x40023C04) = 0x45670123;
    REG(0x40023C04) = 0xCDEF89AB;
    REG(0x40023C10) = 2 << 8 | 1;
    program(0x1234FFFF);
    program(0xFF0F5678);
    put_hex("programmed", REG(0x08020000));
    REG(0x40023C10) = 1 << 16 | 2 << 8 | 5 << 3 | 2;
    while (REG(0x40023C0C) & 1 << 16) {}
    put_hex("erased", REG(0x08020000));
}

/* High for one cycle, after a loop that the JIT has had time to compile. */
static void glitch(void) {
    pin_output(OUT, false);
    for (uint32_t round = 0; round < 10000; round++)
        __asm__ volatile("str %1, [%0]; str %2, [%0]" ::"r"(&GPIO(OUT, 0x18)), "r"(round == 9000 ? 2 : 0), "r"(2 << 16));
}

static void lock_up(void) { __asm__ volatile("cpsid f; udf #0"); }

static void leave(void) { quit(7); }

int main(void) {
    static void (*const parts[])(void) = {
        [PINS] = gpio, exti, systick, timer, usart, i2c, spi, adc, dma, crc, watchdog, flash, glitch, lock_up, leave,
    };
    if (REG(0x40023874) & 1 << 29) put("reset by the watchdog\n");
    while (part == NONE) {}
    parts[part]();
    for (;;) __asm__ volatile("wfi");
}
