//! What the first board with two MCUs tends to get wrong.

use crate::project::{Project, Ran};

const LINK: &str = "ab: { pins: [a.PA2, b.PA3], latency: 5 us }, ba: { pins: [b.PA2, a.PA3], latency: 5 us }";

/// With `a.elf` and `b.elf`, each from the body of a `main` that can use the examples' drivers.
fn pair(a: &str, b: &str) -> Project {
    let project = Project::empty();
    for (name, body) in [("a.elf", a), ("b.elf", b)] {
        project.program(&format!("{body} for (;;) __asm__(\"wfi\");"));
        project.write(name, project.read("p.elf"));
    }
    project
}

/// The arguments are the insides of two mappings and of a list.
fn test(project: &Project, devices: &str, nets: &str, steps: &str) -> Ran {
    let mcus = "mcus: { a: { chip: stm32f205rg }, b: { chip: stm32f205rg } }";
    project.write("p.board.yaml", format!("format: 1\n{mcus}\ndevices: {{ {devices} }}\nnets: {{ {nets} }}\n"));
    let head = "format: 1\nname: t\nboard: p.board.yaml\nfirmware: { a: a.elf, b: b.elf }";
    project.write("t.yaml", format!("{head}\nsteps: [power: on, wait: 2 ms, {steps}]\n"));
    project.fsvp("test t.yaml")
}

#[test]
fn a_link_with_two_baud_rates_is_reported() {
    let run = |baud: u32| {
        let project = pair("uart_setup(100000); uart_write(\"x\");", &format!("uart_setup({baud});"));
        test(&project, "", LINK, "expect: { ab: high }").exits(0)
    };
    run(50_000).says(&["a USART2: it sends at 100000 baud, 8N1, to a receiver that is set to 50000 baud, 8N1 (once"]);
    assert!(!run(100_000).stdout.contains("misuse"));
}

#[test]
fn a_failure_names_the_pins_that_do_not_fit_the_board() {
    let a = "uart_setup(100000); pin_output(PB(0), 1); pin_output(PB(2), 1); pin_setup(PA(9), ALTERNATE, 8);";
    let project = pair(a, "uart_setup(100000); pin_setup(PA(0), ANALOG, 0); GPIO(PA(1), 0x0C) |= 1 << 2;");
    let nets = "ab: { pins: [a.PA2, b.PA10], latency: 5 us }, back: { pins: [a.PB1] }, log: { pins: [a.PA9] }";
    test(&project, "", nets, "expect: { a.PB2: off }").exits(1).says(&[
        "pins in use that are on no net: PA3 (USART2.RX), PB0 (output)\n",
        "inputs that float, and read low: PB1 (back)\n",
        "PA9 is set to AF8, but has TIM1.CH2 as AF1, USART1.TX as AF7\n",
        "pins in use that are on no net: PA1 (input), PA2 (USART2.TX), PA3 (USART2.RX)\n",
    ]);
    assert!(!test(&project, "", nets, "expect: { a.PB2: on }").exits(0).stdout.contains("no net"));
    let sound = Project::new().test("steps: [power: on, wait: 100 ms, expect: { output0: on }]").exits(1).stdout;
    assert!(!["no net", "float", "is set to"].iter().any(|clue| sound.contains(clue)), "{sound}");
}

#[test]
fn a_failure_names_the_i2c_address_that_nobody_has() {
    // The second write finds the memory busy.
    let project = pair("i2c_setup(); for (int i = 0; i < 2; i++) i2c_write(0x50, \"ab\", 2);", "");
    let fail = |address: &str, [clock, data]: [&str; 2]| {
        let memory =
            format!("m: {{ model: eeprom, mcu: a, address: {address}, size: 256, page: 8, write_time: 5 ms }}");
        let nets = format!("c: {{ pins: [a.PB8, m.{clock}], pull: up }}, d: {{ pins: [a.PB9, m.{data}], pull: up }}");
        test(&project, &memory, &nets, "expect: { c: low }")
    };
    let clue = "I2C1 has never had an acknowledge from 0x50; check the device's 7-bit `address`, its SCL at PB8 and its SDA at PB9";
    fail("0x51", ["SCL", "SDA"]).exits(1).says(&[clue]);
    fail("0x50", ["SDA", "SCL"]).exits(1).says(&[clue]);
    assert!(!fail("0x50", ["SCL", "SDA"]).exits(1).stdout.contains("acknowledge"));
}

#[test]
fn slips_in_copying_a_schematic_name_their_remedy() {
    let project = pair("", "");
    let read = |devices: &str, nets: &str| test(&project, devices, nets, "expect: { a.PB0: off }");
    read("t: { model: lm75, mcu: a, address: 0x90 }", "").refuses(&["this is `0x48`"]);
    read("t: { model: lm75, mcu: a, address: 0x78 }", "").refuses(&["from 8 to 119"]);
    read("t: { model: lm75, mcu: b, address: 0x48 }", "c: { pins: [a.PB8, t.SCL] }").refuses(&["the `mcu` of `t`"]);
    read("", "n: { pins: [a.PB8, b.PB8] }").refuses(&["help: write `latency: 5 us`"]);
    read("", "n: { pins: [a.PE3] }").refuses(&["its package has no such pin"]);
    read("", "n: { pins: [a.PA16] }").refuses(&["did you mean"]);
    let (crystal, own) = ("x: { model: crystal, mcu: a, frequency: 8 MHz }", "give each a `crystal` of its own");
    read(crystal, "n: { pins: [x.OUT, a.OSC_IN, b.OSC_IN] }").refuses(&[own]);
    read(crystal, "n: { pins: [x.OUT, b.OSC_IN], latency: 5 us }").exits(0).says(&["note: p.board.yaml:4:", own]);
    read("", "n: { pins: [a.PA8, b.OSC_IN], latency: 5 us }").exits(0).says(&[own]);
    assert_eq!(read(crystal, "n: { pins: [x.OUT, a.OSC_IN] }").exits(0).stderr, "");
}

#[test]
fn a_memory_takes_and_shows_bytes_in_hex() {
    let project = pair("i2c_setup(); char copy[] = { 2, i2c_read(0x50, 1) }; i2c_write(0x50, copy, 2);", "");
    let memory =
        "m: { model: eeprom, mcu: a, address: 0x50, size: 16, page: 8, write_time: 1 ms, set: { hex: 05 FA } }";
    let nets = "c: { pins: [a.PB8, m.SCL], pull: up }, d: { pins: [a.PB9, m.SDA], pull: up }";
    let run = |steps: &str| test(&project, memory, nets, steps);
    run("expect: { m: { hex: 05 FA 05 } }, set: { m: { hex: 10 } }, expect: { m: { hex: 10 FF FF } }").exits(0);
    run("expect: { m: { hex: 05 FA } }").exits(1);
    run("set: { m: { hex: 5 } }").refuses(&["like `01 A0`"]);
    run(&format!("set: {{ m: {{ hex: {} }} }}", "00 ".repeat(17))).refuses(&["17 bytes, but the memory has 16"]);
}
