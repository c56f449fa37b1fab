//! Users' own devices.

use std::process::Command;

use crate::devices::{END, RUN, TOGGLE};
use crate::project::{ENGINES, Project, Ran, execute, repository};

const SPI: &str = "cs: { pins: [m.PA4, d.CS], pull: up }, sck: { pins: [m.PA5, d.SCK] },
    miso: { pins: [m.PA6, d.MISO], pull: up }, mosi: { pins: [m.PA7, d.MOSI] }";

fn device(project: &Project, description: &str, script: &str) {
    project.write("d.device.yaml", format!("format: 1\nscript: d.rhai\n{description}\n"));
    project.write("d.rhai", script);
}

/// Runs a script that has a pin, a register and storage, beside a program that does nothing.
fn run_script(project: &Project, script: &str) -> Ran {
    device(project, "bus: none\npins: [P]\nstorage: 4\nregisters: { R: {} }", script);
    project.steps("power: on, expect: { d: { R: 0 }, for: 1 ms }")
}

fn idle() -> Project {
    let project = Project::new();
    project.board("d: { model: d.device.yaml, mcu: m }", "p: { pins: [d.P] }");
    project.program("for (;;) __asm__(\"wfi\");");
    project
}

#[test]
fn the_examples_pass_on_both_engines() {
    let project = Project::new();
    execute(Command::new("cp").arg("-R").arg(repository().join("examples")).arg(project.path(""))).exits(0);
    let support = format!("SUPPORT={}", repository().join("workloads").display());
    execute(Command::new("make").args(["-B", &support]).current_dir(project.path("examples"))).exits(0);
    let own = std::path::Path::new(env!("CARGO_BIN_EXE_fsvp")).with_file_name("examples/supervised");
    for engine in ENGINES {
        let ran =
            execute(Command::new(&own).args(["test", "examples", "--engine", engine]).current_dir(project.path("")));
        let text = ran.exits(0).says(&["5 passed"]).stdout;
        assert!(!["misuse", "contention", "not modelled"].iter().any(|word| text.contains(word)), "{text}");
    }
    project.fsvp("test examples/memory examples/i2c examples/spi examples/uart").exits(0).says(&["4 passed"]);
    project.fsvp("test examples/rust").refuses(&["unknown model `supervisor`"]);
}

#[test]
fn registers_on_the_memory_bus_keep_their_access_kinds_at_any_width() {
    let project = Project::new();
    project.board(
        "d: { model: d.device.yaml, mcu: m, at: 0x60000000, size: 16, irq: 80 }",
        "cs: { pins: [m.FSMC.NE1, d.CS] }",
    );
    device(
        &project,
        "bus: memory
registers:
  KINDS:
    at: 0
    bytes: 2
    reset: 0x0555
    fields: { A: 1..0, B: { bits: 2..3, access: r }, C: { bits: 4..5, access: rc_w0 }, D: { bits: 6..7, access: rc_w1 },
              E: { bits: 8..9, access: rc_r }, F: { bits: 10..11, access: rs }, G: { bits: 12..13, access: w } }
  LEVEL: { at: 2, bytes: 1, signed: true, reset: -2 }
  FIFO: { at: 3, bytes: 1, access: r }
  ODD: { at: 8, access: unmodelled }",
        "fn on_after_read(register) { if register == \"FIFO\" { set(\"FIFO\", get(\"FIFO\") - get(\"LEVEL\")); } }
         fn on_write(register, value) { interrupt(register == \"ODD\"); }",
    );
    project.program(
        "RCC_AHB3ENR = 1; REG(0xA0000000) = 0x3011; volatile uint8_t *bytes = (void *)0x60000000;
         bytes[0] = 0xFF; put_hex(\"=\", bytes[0]); put_hex(\"=\", REG(0x60000000));
         REG(0x60000000) = 0x11FD3A00; put_hex(\"=\", REG(0x60000000)); put_hex(\"=\", bytes[3]); put_hex(\"=\", bytes[4]);
         put(\"end\\n\"); delay_us(100); REG(0xE000E108) = 1 << 16; REG(0x60000008) = 1; return 0;",
    );
    let steps = format!("{RUN}, expect: {{ d: {{ LEVEL: -3, KINDS.F: 3, KINDS: {{ not: 0 }} }} }}");
    assert_eq!(project.printed(&steps), [0x17, 0x00FE_0517, 0x02FD_0C04, 5, 0]);
    project.fsvp("run p.elf --board p.board.yaml").exits(99).says(&["exception 00000060", "offset 0x004", "ODD = 0x1"]);
    project
        .steps(&format!("{RUN}, expect: {{ d: {{ LEVEL: {{ at_least: 0 }} }} }}"))
        .exits(1)
        .says(&["d: LEVEL is -3"]);
    project.steps("power: on, expect: { d: { KINDS.G: 0 }, for: 1 ms }").exits(1).says(&["KINDS.G is 3"]);
    project.steps("power: on, power: off, expect: { d: { LEVEL: { not: 1 } } }").exits(1).says(&["without power"]);
    project.steps("power: on, expect: { d: { LEVEL: 128 } }").refuses(&["from -128 to 127"]);
    project.steps("set: { d: { LEVLE: 1 } }").refuses(&["did you mean `LEVEL`?"]);
    project.program("return REG(0x60000000);");
    project.fsvp("run p.elf --board p.board.yaml").exits(99).says(&["exception 00000003"]);
}

#[test]
fn a_table_alone_is_a_device_on_i2c_and_on_spi() {
    let project = Project::new();
    let table = "order: little-endian\nregisters: { ID: { at: 1, reset: 0x33 }, WORD: { at: 2, bytes: 2 }, LAST: { at: 4, reset: 7 } }";
    project.write("d.device.yaml", format!("format: 1\nbus: i2c\npointer_bytes: 2\n{table}"));
    project.board(
        "d: { model: d.device.yaml, mcu: m, address: 0x20, set: { ID: 0x44 } }",
        "scl: { pins: [m.PB8, d.SCL], pull: up }, sda: { pins: [m.PB9, d.SDA], pull: up }",
    );
    project.program(&format!(
        "i2c_setup(); i2c_write(0x20, \"\\0\\2\\x34\\x12\", 4); i2c_write(0x20, \"\\0\\1\", 2);
         put_hex(\"=\", i2c_read(0x20, 3)); put_hex(\"=\", i2c_read(0x20, 2)); put_hex(\"=\", i2c_read(0x21, 1)); {END}"
    ));
    assert_eq!(project.printed(&format!("{RUN}, expect: {{ d: {{ WORD: 0x1234 }} }}")), [0x44_3412, 0x07FF, !0]);
    project.write("d.device.yaml", format!("format: 1\nbus: i2c\npointer_bytes: 2\nincrements: false\n{table}"));
    assert_eq!(project.printed(RUN), [0x44_4444, 0x4444, !0]);
    // It refuses the second byte.
    device(&project, "bus: i2c\nregisters: { ID: {} }", "fn on_receive(byte) { byte != 7 }");
    project.program(&format!("i2c_setup(); i2c_address(0x40); (void)I2C_SR2; for (int i = 6; i < 8; i++) {{ I2C_DR = i; delay_us(200); put_hex(\"=\", I2C_SR1 & AF); }} {END}"));
    assert_eq!(project.printed(RUN), [0, 0x400]);

    project.write("d.device.yaml", format!("format: 1\nbus: spi\nread_flag: 0x80\n{table}"));
    project.board("d: { model: d.device.yaml, mcu: m }", SPI);
    for (setup, four_bytes) in [
        ("spi_setup(0);", "for (int i = 24; i >= 0; i -= 8) in = in << 8 | spi_exchange(out >> i & 0xFF);"),
        ("spi_setup(3 | SPI_16_BITS);", "in = spi_exchange(out >> 16) << 16; in |= spi_exchange(out & 0xFFFF);"),
        (TOGGLE, "in = toggle(out, 32);"),
    ] {
        project.program(&format!(
            "{setup} for (uint32_t i = 0, in = 0, out = 0x02341209; i < 2; i++, out = 0x81000000) {{
                 pin_output(PA(4), false); {four_bytes} pin_write(PA(4), true); put_hex(\"=\", in);
             }} {END}"
        ));
        let steps = format!("{RUN}, expect: {{ d: {{ WORD: 0x1234, LAST: 9 }} }}");
        assert_eq!(project.printed(&steps), [!0, 0xFF33_3412], "{setup}");
    }
    // The select rises while the last byte is still under way.
    project.program(&format!(
        "spi_setup(0); pin_output(PA(4), false); spi_exchange(4); SPI_DR = 9; pin_write(PA(4), true); {END}"
    ));
    project
        .steps(&format!("{RUN}, expect: {{ d: {{ LAST: 7 }}, for: 1 ms }}"))
        .exits(0)
        .says(&["in the middle of a byte"]);
}

#[test]
fn a_uart_device_reports_the_wrong_baud_rate() {
    let project = Project::new();
    device(&project, "bus: uart\nbaud: 19200", "fn on_receive(byte) { send([byte + 1]); }");
    project.board("d: { model: d.device.yaml, mcu: m }", "a: { pins: [m.PA2, d.RX] }, b: { pins: [m.PA3, d.TX] }");
    let program =
        |baud| project.program(&format!("uart_setup({baud}); uart_write(\"A\"); put_hex(\"=\", uart_read()); {END}"));
    program(19200);
    assert_eq!(project.printed(RUN), [0x42]);
    program(10000);
    project.steps(RUN).exits(1).says(&["a character at 10000 baud is lost; it takes 19200"]);
}

#[test]
fn a_script_has_constants_state_timers_and_a_voice() {
    let project = idle();
    let script = "const STEPS = [300, 100]; const HALF = 3300 / 2;
        fn step(index) { STEPS[index % 2] }
        fn on_reset() { this.count = 0; after_us(\"a\", 9); after_us(\"a\", step(0)); after_us(\"b\", 5); cancel(\"b\"); }
        fn on_timer(name) { this.count += 1; set(\"R\", now_us()); after_us(name, step(this.count)); drive_mv(\"P\", HALF); }
        fn on_set(name) { print(`${name} is ${get(name)} after ${this.count}`); }";
    device(&project, "bus: none\npins: [P]\nregisters: { R: {} }", script);
    let steps = "power: on, expect: { d: 0, for: 299 us }, wait: 402 us, expect: { d: 700, p: 1.65 V }, set: { d: 5 }";
    project.steps(&format!("{steps}, power: cycle, expect: {{ d: 5 }}")).exits(0).says(&["R is 5 after 3"]);
    // A value that holds for an instant between two looks at the machine.
    project.steps("power: on, expect: { d: { not: 300 }, for: 10 ms }").exits(1).says(&["300 us", "R is 300"]);
}

#[test]
fn a_script_that_goes_wrong_fails_the_test_with_its_line() {
    let project = idle();
    run_script(&project, "").exits(0);
    for (body, message) in [
        ("throw \"the firmware is late\";", "the firmware is late"),
        ("loop {}", "more than 100000 operations"),
        ("loop { try { loop {} } catch {} }", "more than 100000 operations"),
        ("on_reset();", "calls nest more than 16 deep"),
        ("get(\"Q\");", "no register or field `Q` among [R]"),
        ("drive(\"R\", true);", "no pin `R`"),
        ("this.unset + 1;", "unset"),
        ("store(4, 0);", "outside the 4 bytes"),
        ("store(0, 256);", "256 is no byte"),
        ("after_us(\"now\", 0);", "1 µs to 24 h"),
        ("for i in 0..99 { after_us(`${i}`, 1); }", "more than 32 timers"),
        ("loop { send(\"some text\"); }", "bytes wait to be sent"),
        ("random(0);", "a count above 0"),
        ("1 / get(\"R\");", "Division by zero"),
        ("sleep(100);", "would stop the simulator"),
        ("timestamp();", "no function fits `timestamp ()`"),
        ("fill(1, 4, 0);", "outside the 4 bytes"),
        ("fill(1, 2, 7); throw [load(0), load(1), load(2), load(3)];", "[255, 7, 7, 255]"),
        ("let a = \"x\"; loop { a += a; }", "too large"),
        ("let a = [0]; loop { a += a; }", "too large"),
        ("let a = blob(1 << 40);", "too large"),
        ("let a = []; a.pad(1 << 40, 0);", "too large"),
        ("let a = [0]; loop { a = [a]; if a.len() > 1 { print(a); } }", "too large"),
        ("let a = #{}; loop { let b = #{}; b.x = a; b.y = a; a = b; }", "too large"),
        ("let a = [0, 0]; loop { a[0] = a; a[1] = a; }", "too large"),
    ] {
        let script = format!("// It starts here.\nfn on_reset() {{ {body} }}");
        run_script(&project, &script).exits(1).says(&["`d` failed: d.rhai:", "in `on_reset`", message]);
    }
    let ring = "fn on_reset() { drive(\"P\", true); } fn on_pin(name, high) { drive(name, !high); }";
    run_script(&project, ring).exits(1).says(&["`P` oscillates without delay"]);
    run_script(&project, "fn on_reset() { after_us(\"t\", 500); }\nfn on_timer(name) { throw 1; }")
        .exits(1)
        .says(&["d.rhai:2", "500 us"]);
    project.fsvp("run p.elf --board p.board.yaml --for 1s").exits(1).says(&["a failure of the device `d`", "d.rhai:2"]);
    let deep = "fn on_reset() { let a = [0]; for i in 0..1000 { a = [a]; } this.a = a; this.same = a == a; print(a); }";
    run_script(&project, deep).exits(0);
}

#[test]
fn mistakes_are_refused_before_the_run() {
    let project = idle();
    for (script, message) in [
        ("\nfn on_reset( {}", "Expecting"),
        ("\nfn on_reset() { count += 1; }", "count"),
        ("\nlet count = 0;", "set `this.count` in `on_reset`"),
        ("\nfn on_rest() {}", "`on_reset()`"),
        ("\nfn onTimer(name) {}", "`on_timer(name)`"),
        ("\nfn on_timer() {}", "write `on_timer(name)`"),
        ("\nfn on_receive(byte) {}", "nothing on this bus calls"),
        ("\nimport \"other\";", "import"),
        ("\nfn f() { eval(\"1\") }", "eval"),
        ("\nfn f(g) { g.curry(1) }", "name of a property"),
        ("\nfn f(g) { curry(g, 1) }", "curry"),
        ("\nloop {}", "operations"),
    ] {
        run_script(&project, script).refuses(&["d.rhai:2", message]);
    }
    device(&project, "bus: i2c", "fn on_receive(byte) {}\nfn on_read(register) {}");
    project.steps(RUN).refuses(&["d.rhai:2", "takes all bytes"]);
    for (description, message) in [
        ("bus: can", "unknown bus `can`"),
        ("bus: spi", "nothing says what the bytes"),
        ("bus: i2c\nbaud: 9600", "unknown key `baud`"),
        ("bus: uart\nbaud: 9600\nregisters: { A: { at: 0 } }", "has no addresses"),
        ("bus: memory\nregisters: { A: { at: 0 }, B: { at: 3 } }", "`B` overlaps `A`"),
        ("bus: spi\nread_flag: 0x80\nregisters: { A: { at: 0x81 } }", "no pointer can name"),
        ("bus: none\nregisters: { A: { bytes: 1, reset: 256 } }", "from 0 to 255"),
        ("bus: none\nregisters: { A: { bytes: 1, fields: { X: 8 } } }", "one bit from 0 to 7"),
        ("bus: none\nregisters: { A: { fields: { X: 3..0, Y: 3 } } }", "overlaps another field"),
        ("bus: i2c\npins: [SDA]", "has a pin `SDA` already"),
    ] {
        device(&project, description, "");
        project.steps(RUN).refuses(&["d.device.yaml:", message]);
    }
    device(&project, "bus: memory\npins: [P]\nregisters: { A: { at: 8 } }", "");
    for (keys, message) in [("size: 8", "the registers take 12 bytes"), ("size: 12", "`d.CS` is on no net")] {
        project.board(&format!("d: {{ model: d.device.yaml, mcu: m, at: 0x60000000, {keys} }}"), "");
        project.steps(RUN).refuses(&["p.board.yaml:3", message]);
    }
}
