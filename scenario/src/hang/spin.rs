//! A loop that comes back to the same state, and the register fields that decide whether it ends.

use std::fmt;

use fsvp_core::cortex_m::{SPECIAL_REGISTERS, State, System};
use fsvp_core::isa::{self, Insn, Reg};
use fsvp_core::model::Size;

const LONGEST_LOOP: usize = 300;
const BIT_BAND: std::ops::Range<u32> = 0x4200_0000..0x4400_0000;
/// What the world outside the chip changes, by the starts of the names of device and field.
const INPUTS: &[(&str, &[&str])] = &[
    ("GPIO", &[""]),
    ("EXTI", &[""]),
    ("DMA", &[""]),
    ("PWR", &["PVDO"]),
    ("USART", &["RXNE", "IDLE", "CTS", "LBD", "ORE", "NF", "FE", "PE"]),
    ("UART", &["RXNE", "IDLE", "LBD", "ORE", "NF", "FE", "PE"]),
    ("SPI", &["RXNE"]),
    ("I2C", &["ADDR", "STOPF", "RXNE"]),
    ("TIM", &["CC", "TIF", "BIF", "CNT"]),
];
/// What the chip answers to a request, by the end of its name, with the value that means "not yet".
const HANDSHAKES: &[(&str, u32)] = &[
    ("RDY", 0),
    ("CFGR.SWS", 0),
    (".INITF", 0),
    (".RSF", 0),
    ("WF", 0),
    (".PVU", 1),
    (".RVU", 1),
    (".BSY", 1),
    (".BUSY", 1),
    (".TC", 0),
];
const WITHIN_CHIP: [&str; 5] = ["RCC.", "PWR.", "FLASH.", "RTC.", "IWDG."];
pub(super) const SYST_CSR: u32 = 0xE000_E010;
/// Those of the core's registers that delays poll, as CMSIS names them.
const CORE_TIMERS: [(u32, &str); 3] =
    [(SYST_CSR, "SysTick.CTRL"), (0xE000_E018, "SysTick.VAL"), (0xE000_1004, "DWT.CYCCNT")];
/// The offsets and masks of CR1.START and SR2.MSL.
const I2C_MASTERY: [(u32, u32); 2] = [(0x00, 1 << 8), (0x18, 1)];

pub struct Spin {
    /// At the top of a round.
    pub start: System,
    /// The loop's reads outside SRAM and flash.
    pub reads: Vec<Read>,
    pub has_writes: bool,
    /// It has a condition, or a branch that takes its target from memory.
    pub(super) has_choice: bool,
    /// By PRIMASK or FAULTMASK, all through a round.
    pub(super) is_masked: bool,
    /// The same, or by BASEPRI.
    pub(super) is_held_off: bool,
    /// The PC before each instruction of a round.
    path: Vec<u32>,
}

pub struct Read {
    pub address: u32,
    pub size: Size,
    step: usize,
    target: Reg,
}

/// A read on which the loop's way depends.
#[derive(PartialEq)]
pub struct Wait {
    /// Such as `RCC.CR.PLLRDY`, each with its value.
    fields: Vec<(String, u32)>,
    address: u32,
    /// A signal from outside could end it, so it may well be how the firmware idles.
    pub is_for_input: bool,
    /// It is on an I2C block that has begun a transfer as the master.
    is_of_master: bool,
    /// What the device reports about the read.
    notice: Option<String>,
}

impl Spin {
    pub fn find(system: &System) -> Option<Spin> {
        let mut now = system.clone();
        if matches!(now.cpu.state, State::WaitingForInterrupt | State::WaitingForEvent) {
            return Some(Spin::at(now));
        }
        // The first rounds may still settle the registers.
        (0..LONGEST_LOOP).try_for_each(|_| step(&mut now).map(drop))?;
        let mut spin = Spin::at(now.clone());
        while spin.path.len() < LONGEST_LOOP && now.cpu.ipsr == system.cpu.ipsr {
            spin.path.push(now.cpu.pc());
            let insn = step(&mut now)?;
            spin.has_choice |= is_choice(insn);
            spin.is_masked &= has_any(&now, &["primask", "faultmask"]);
            spin.is_held_off &= has_any(&now, &["primask", "faultmask", "basepri"]);
            let outside = now.last_access_outside_sram.take().filter(|&at| now.memory().read(at, 1).is_none());
            match (outside, insn) {
                (None, _) => {}
                (Some(address), Insn::Load { t: target, size, .. }) => {
                    spin.reads.push(Read { address, size, step: spin.path.len() - 1, target });
                }
                (Some(_), Insn::Store { .. }) => spin.has_writes = true,
                _ => return None,
            }
            if now.cpu == spin.start.cpu && now.memory().sram() == spin.start.memory().sram() {
                return Some(spin);
            }
        }
        None
    }

    fn at(start: System) -> Spin {
        let (reads, path) = Default::default();
        Spin { start, reads, has_writes: false, has_choice: false, is_masked: true, is_held_off: true, path }
    }

    /// What tells one loop from another, wherever in it the core is.
    pub fn identity(&self) -> u32 {
        self.path.iter().copied().min().unwrap_or(self.start.cpu.pc())
    }

    /// [`Spin::find`] runs ahead, so it also finds a loop that the core has yet to come to.
    pub fn has(&self, pc: u32) -> bool {
        self.path.contains(&pc)
    }

    pub fn waits(&self) -> Vec<Wait> {
        let mut waits: Vec<_> = self.reads.iter().take(8).filter_map(|read| self.wait(read)).collect();
        waits.dedup();
        waits
    }

    /// Tries other values in the place of the one that was read, and sees which make the loop go another way.
    fn wait(&self, read: &Read) -> Option<Wait> {
        let mut after = self.start.clone();
        (0..=read.step).try_for_each(|_| step(&mut after).map(drop))?;
        let value = after.cpu.r[read.target.index()];
        let diverts = |other: u32| {
            let mut trial = after.clone();
            trial.cpu.r[read.target.index()] = other;
            let mut expected = self.path.iter().cycle().skip(read.step + 1).take(self.path.len());
            expected.any(|&pc| trial.cpu.pc() != pc || step(&mut trial).is_none())
        };
        let (address, shift, readable) = match read.address {
            alias if BIT_BAND.contains(&alias) => {
                ((0x4000_0000 + (alias - BIT_BAND.start) / 32) & !3, alias / 4 % 32, 1)
            }
            address => (address & !3, address % 4 * 8, read.size.mask()),
        };
        let (device, register) = after.circuit.register_at(address).unwrap_or(("", None));
        let name = match register {
            Some(register) => format!("{device}.{}", register.name),
            None if device.is_empty() => CORE_TIMERS
                .iter()
                .find(|timer| timer.0 == address)
                .map_or("a register of the core", |timer| timer.1)
                .into(),
            None => format!("a register of {device}"),
        };
        let bit_name = |bit| if (address, bit) == (SYST_CSR, 16) { "COUNTFLAG".into() } else { format!("bit {bit}") };
        // Each with its bits in the value that was read.
        let mut fields: Vec<(String, u32)> = match register {
            Some(register) => register.fields.iter().map(|f| (f.name.into(), f.field.mask() >> shift)).collect(),
            None => (shift..32).map(|bit| (bit_name(bit), 1 << (bit - shift))).collect(),
        };
        fields.retain_mut(|(_, mask)| {
            *mask &= readable;
            *mask != 0
        });
        let alone = |mask: u32| {
            let flips = (1..16u32).map(|flip| flip << mask.trailing_zeros()).filter(|flip| flip & !mask == 0);
            flips.chain([mask]).any(|flip| diverts(value ^ flip))
        };
        let mut tested: Vec<_> = fields.iter().filter(|(_, mask)| alone(*mask)).collect();
        if tested.is_empty() {
            let other = [!value & readable, readable, 0].into_iter().find(|&other| diverts(other))?;
            tested.extend(fields.iter().filter(|(_, mask)| !diverts(other & !mask | value & mask)));
        }

        let known = self.start.circuit.notices();
        let notice = after.circuit.notices().iter().find(|notice| notice.source == device && !known.contains(notice));
        let is_input = |field: &str| {
            let mut inputs = INPUTS.iter().filter(|(start, _)| device.starts_with(start));
            inputs.any(|(_, fields)| fields.iter().any(|start| field.starts_with(start)))
        };
        // From 0x60000000 to the core's own registers, devices are off the chip.
        let is_for_input = tested.iter().any(|(field, _)| is_input(field)) || (6..0xE).contains(&(address >> 28));
        let is_set = |(offset, mask)| self.start.peek(address & !0x3FF | offset, Size::Word).unwrap_or(0) & mask != 0;
        let is_of_master = device.starts_with("I2C") && I2C_MASTERY.into_iter().any(is_set);
        let named = |(field, mask): &(String, u32)| {
            let name = if register.is_some() { format!("{name}.{field}") } else { format!("{field} of {name}") };
            (name, (value & mask) >> mask.trailing_zeros())
        };
        Some(Wait {
            fields: if (1..=4).contains(&tested.len()) {
                tested.into_iter().map(named).collect()
            } else {
                vec![(name, value)]
            },
            address,
            is_for_input: is_for_input && notice.is_none() && !is_of_master,
            is_of_master,
            notice: notice.map(|notice| format!("{}: {}", notice.kind, notice.text)),
        })
    }
}

impl Wait {
    /// Firmware waits like this for what it has asked for, and never to pass the time.
    pub(super) fn is_handshake(&self) -> bool {
        let is_pending = |(name, value): &(String, u32)| {
            HANDSHAKES.iter().any(|(end, not_yet)| name.ends_with(end) && value == not_yet)
        };
        self.is_of_master || self.fields.iter().any(is_pending)
    }

    /// No other MCU has a say in it.
    pub(super) fn is_within_chip(&self) -> bool {
        self.fields.iter().all(|(name, _)| WITHIN_CHIP.iter().any(|start| name.starts_with(start)))
    }
}

fn is_choice(insn: Insn) -> bool {
    match insn {
        Insn::B { cond, .. } => cond.is_some(),
        Insn::Bl { .. } | Insn::Bx { link: false, .. } => false,
        _ => insn.is_branch() || matches!(insn, Insn::It(_)),
    }
}

fn has_any(system: &System, masks: &[&str]) -> bool {
    let mut special = SPECIAL_REGISTERS.iter().zip(system.registers().into_iter().skip(16));
    special.any(|(name, value)| masks.contains(name) && value != 0)
}

/// One instruction, with time held still so that no device's deadline is passed over. `None` if it is no part of a
/// plain loop: it calls the host or a handler, sleeps, or faults.
fn step(system: &mut System) -> Option<Insn> {
    let (pc, cycles) = (system.cpu.pc(), system.cpu.cycles);
    let halfword = |address: u32| system.memory().read(address, 2).map(|halfword| halfword as u16);
    let insn = isa::decode(halfword(pc)?, halfword(pc.wrapping_add(2)).unwrap_or(0)).insn;
    if system.cpu.state != State::Running || matches!(insn, Insn::Bkpt(_) | Insn::Svc) {
        return None;
    }
    system.last_access_outside_sram = None;
    let has_faulted = system.step() && !insn.is_branch() || !system.cpu.thumb;
    system.cpu.cycles = cycles;
    (!has_faulted).then_some(insn)
}

impl fmt::Display for Wait {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let number = |value: u32| if value < 10 { value.to_string() } else { format!("{value:#x}") };
        let fields: Vec<_> = self.fields.iter().map(|(name, value)| format!("{name} = {}", number(*value))).collect();
        write!(f, "{} at {:#010x}", fields.join(", "), self.address)?;
        self.notice.iter().try_for_each(|notice| write!(f, " ({notice})"))
    }
}
