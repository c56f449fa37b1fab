//! Firmware that polls. The JIT skips such loops, and nothing may show it.

use crate::project::{ENGINES, Project};

/// Each wait is long enough to be compiled, and prints the cycle at which it ended.
const POLLS: &str = r#"
    delay_us(1);
    #define AWAIT(condition) do { while (!(condition)) {} put_hex("=", REG(0xE0001004)); } while (0)
    for (int round = 0; round < 3; round++) {
        RCC_APB1ENR |= 1;
        REG(0x4000002C) = 30011;
        REG(0x40000010) = 0;
        REG(0x40000000) = 9;
        AWAIT(REG(0x40000010) & 1);
        REG(0xE000E014) = 25013;
        REG(0xE000E018) = 0;
        REG(0xE000E010) = round == 1 ? 1 : 5;
        AWAIT(REG(0xE000E010) >> 16);
        RCC_APB2ENR |= 1 << 8;
        REG(0x40012304) = 3 << 16;
        REG(0x40012010) = 7;
        REG(0x40012008) = 1;
        delay_us(3);
        REG(0x40012008) = 1 | 1 << 30;
        AWAIT(REG(0x40012000) & 2);
        (void)REG(0x4001204C);
    }
    /* The strap gives each MCU its part. One waits for a pin, and then each for the other's characters. */
    uart_setup(9600);
    pin_setup(PA(0), INPUT, 0);
    pin_setup(PA(1), INPUT, 0);
    if (pin_read(PA(0))) {
        delay_us(3000);
        pin_output(PA(1), true);
    } else {
        AWAIT(pin_read(PA(1)));
        USART_DR = 1;
    }
    for (int round = 0; round < 8; round++) {
        AWAIT(USART_SR & 1 << 5);
        USART_DR = USART_DR + 1;
        AWAIT(USART_SR & 1 << 6);
    }
    pin_output(PA(4), true);
    for (;;) {}"#;

const BOARD: &str = "format: 1
mcus: { a: { chip: stm32f205 }, b: { chip: stm32f205 } }
nets:
  strap_a: { pins: [a.PA0], pull: up }
  strap_b: { pins: [b.PA0], pull: down }
  go: { pins: [a.PA1, b.PA1], pull: down, latency: 5 us }
  to_b: { pins: [a.PA2, b.PA3], pull: up, latency: 5 us }
  to_a: { pins: [b.PA2, a.PA3], pull: up, latency: 5 us }
  done: { pins: [b.PA4], pull: down }
";

#[test]
fn two_mcus_that_poll_end_each_wait_at_the_same_cycle_on_both_engines() {
    let project = Project::empty();
    project.program(POLLS);
    project.write("p.board.yaml", BOARD);
    project.steps("power: on, await: { done: high, within: 1 s }, wait: 5 ms").exits(0);
    let [jit, interpreter] = ENGINES.map(|engine| {
        project.fsvp(&format!("test t.yaml --engine {engine}")).exits(0);
        let printed = project.text("fsvp-out/junit.xml");
        let ends = Vec::from_iter(printed.lines().filter_map(|line| Some(line.rsplit_once("= ")?.1[..8].to_owned())));
        (ends, project.json("fsvp-out/results.json")["tests"].take(), project.text("fsvp-out/coverage/lcov.info"))
    });
    assert_eq!((jit.0.len(), &jit), (2 * (9 + 16) + 1, &interpreter));
}
