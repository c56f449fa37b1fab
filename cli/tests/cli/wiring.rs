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
