//! `fsvp campaign`, and the step `fault`.

mod faults;
mod journal;
mod others;
mod steps;
mod watchers;

use std::collections::BTreeMap;

use crate::project::{Project, Ran};

type Row = BTreeMap<String, String>;

/// A guard: `output` follows `input` within a tick of 1 ms. It keeps the level twice, and stops with `alarm` on if the
/// two differ. It also moves values about without using them, by every way that there is.
const GUARD: &str = r#"
#include "drivers.h"
volatile uint32_t level, copy, enabled = 1, inverted, unused, scratch, ticks;
volatile struct { uint32_t a, b, c, d; } first, second;
volatile union { uint32_t word; uint16_t halves[2]; uint8_t bytes[4]; } mixed, by_dma;
const volatile uint32_t limit = 1000000;

void on_systick(void) { ticks++; }

__attribute__((noinline)) void shuffle(void) {
    second = first;
    uint32_t kept = scratch;
    scratch = 0x55555555;
    scratch = kept;
    mixed.bytes[1] = 0;
    first.b = mixed.word;
    if (ticks == 14) inverted = second.b >> 31 | second.d >> 31 | mixed.halves[0] >> 15;
    if (ticks == 12) {
        RCC_AHB1ENR |= 1 << 22;
        REG(0x40026418) = (uint32_t)&by_dma;
        REG(0x4002641C) = (uint32_t)&inverted;
        REG(0x40026414) = 1;
        REG(0x40026410) = 2 << 6 | 1;
    }
}

__attribute__((noinline)) void decide(void) {
    if (level != copy || ticks > limit) {
        pin_write(PA(1), false);
        pin_write(PA(2), true);
        for (;;) __asm__ volatile("wfi");
    }
    if (enabled) level = copy = pin_read(PA(0));
    pin_write(PA(1), level ^ (inverted & 1));
}

int main(void) {
    pin_output(PA(1), false);
    pin_output(PA(2), false);
    REG(0xE000E014) = 15999;
    REG(0xE000E010) = 7;
    for (;;) {
        __asm__ volatile("wfi");
        shuffle();
        decide();
    }
}
"#;

const GUARD_TEST: &str = "format: 1
name: The guard
board: p.board.yaml
firmware: p.elf
monitors:
  it opens: { while: { input: low }, after: 3 ms, expect: { output: off } }
always: [it opens]
steps:
  - power: on
  - set: { input: high }
  - wait: 2.5 ms
  - expect: { output: on, for: 15 ms }
  - set: { input: low }
  - wait: 5 ms
  - set: { input: high }
  - wait: 2 ms
  - expect: { output: on, for: 4 ms }
";

fn guard() -> Project {
    let project = Project::new();
    project.write("drivers.h", crate::project::shipped("examples/drivers.h"));
    project.compile_file("p", GUARD);
    let nets = "input: { pins: [m.PA0], pull: down }, output: { pins: [m.PA1], pull: down }, alarm: { pins: [m.PA2], pull: down }";
    project.board("", nets);
    project.write("guard.yaml", GUARD_TEST);
    project
}

impl Project {
    /// Runs `c.yaml`, of which `rest` starts at line 3.
    fn campaign(&self, rest: &str, options: &str) -> Ran {
        self.write("c.yaml", format!("format: 1\ncampaign: c\n{rest}\n"));
        self.fsvp(format!("campaign c.yaml {options}").trim_end())
    }

    /// Of the guard; `faults` are the inside of a list, in line 7.
    fn faults(&self, faults: &str, options: &str) -> Ran {
        let head = "test: guard.yaml\nsafe_state: { alarm: on, output: off }\ndetected_by: { alarm: { alarm: on } }";
        self.campaign(&format!("{head}\nduring: {{ from: 3 ms, to: 11 ms }}\nfaults: [{faults}]"), options)
    }

    fn rows(&self, out: &str) -> Vec<Row> {
        let mut reader = csv::Reader::from_path(self.path(out).join("campaign.csv")).unwrap();
        let header = reader.headers().unwrap().clone();
        let row =
            |cells: csv::StringRecord| header.iter().map(String::from).zip(cells.iter().map(String::from)).collect();
        reader.records().map(|cells| row(cells.unwrap())).collect()
    }

    fn column(&self, name: &str) -> Vec<String> {
        self.rows("fsvp-out").iter().map(|row| row[name].clone()).collect()
    }

    /// Runs the test that `--replay` writes for a row of `c.yaml`, as it says to.
    fn replay(&self, row: &Row, options: &str) -> Ran {
        let written =
            self.fsvp(format!("campaign c.yaml --replay {} --out replays/a {options}", row["experiment"]).trim_end());
        self.fsvp(written.exits(0).stdout.split_once("  fsvp ").unwrap().1.trim())
    }

    #[track_caller]
    fn assert_same_rows(&self, one: &str, other: &str) {
        let (rows, others) = (self.rows(one), self.rows(other));
        rows.iter().zip(&others).for_each(|(row, other)| assert_eq!(row, other));
        assert!(self.read(&format!("{one}/campaign.csv")) == self.read(&format!("{other}/campaign.csv")));
    }
}
