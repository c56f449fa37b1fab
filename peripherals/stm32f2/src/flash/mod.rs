//! The flash interface (PM0059 section 2): the wait states that HCLK needs, the two locks, erasing and programming in
//! the datasheet's typical times, and the option bytes. `areas` has the OTP area.
//!
//! Omitted: the contents of the accelerator's caches, so that a cache that is on always hits and is never stale; VPP;
//! the stall of a write to CR during an operation; what read protection does to a debugger.

mod areas;
mod options;

use std::ops::Range;

pub(crate) use areas::{OptionBytes, Otp};
use fsvp_core::Time;
use fsvp_core::isa::timing::Waits;
use fsvp_core::model::{Context, Device, Drive, Field, Message, Port, Register, Registers, Reset, Size, Write};

fsvp_core::registers! {
    ACR @ 0x00 = 0 { LATENCY: 0..3 rw, PRFTEN: 8 rw, ICEN: 9 rw, DCEN: 10 rw, ICRST: 11 rw, DCRST: 12 rw }
    KEYR @ 0x04 = 0 { KEY: 0..32 w }
    OPTKEYR @ 0x08 = 0 { OPTKEY: 0..32 w }
    SR @ 0x0C = 0 {
        EOP: 0 rc_w1, OPERR: 1 rc_w1, WRPERR: 4 rc_w1, PGAERR: 5 rc_w1, PGPERR: 6 rc_w1, PGSERR: 7 rc_w1, BSY: 16 r,
    }
    CR @ 0x10 = 0x8000_0000 {
        PG: 0 rw, SER: 1 rw, MER: 2 rw, SNB: 3..7 rw, PSIZE: 8..10 rw, STRT: 16 rs, EOPIE: 24 rw, ERRIE: 25 rw,
        LOCK: 31 rs,
    }
    OPTCR @ 0x14 = 0x0FFF_AAED {
        OPTLOCK: 0 rs, OPTSTRT: 1 rs, BOR_LEV: 2..4 rw, WDG_SW: 5 rw, nRST_STOP: 6 rw, nRST_STDBY: 7 rw,
        RDP: 8..16 rw, nWRP: 16..28 rw,
    }
}

const PORTS: [&str; 9] = [
    "HCLK",
    "VDD",
    "FLASH.WDG_HW",
    "FLASH.RST_STOP",
    "FLASH.RST_STDBY",
    "FLASH.BOR_LEV",
    "BKPSRAM.LOST",
    areas::WRITES,
    areas::OPTIONS,
];
const HCLK: Port = Port(0);
const SUPPLY: Port = Port(1);
const WDG_HW: Port = Port(2);
const RST_STOP: Port = Port(3);
const RST_STDBY: Port = Port(4);
/// Its level is the number of the brown-out level, or 0.
const BOR_LEV: Port = Port(5);
const BKPSRAM_LOST: Port = Port(6);
const WRITES: Port = Port(7);
const OPTIONS: Port = Port(8);

/// From each VDD in microvolts up: the MHz of HCLK for each cycle of a read, and the widest PSIZE (tables 3 and 4).
const SUPPLY_RANGES: [(i32, u64, u32); 4] = [(2_700_000, 30, 2), (2_400_000, 24, 1), (2_100_000, 18, 1), (0, 16, 0)];
const KEYS: [u32; 2] = [0x4567_0123, 0xCDEF_89AB];
const OPTION_KEYS: [u32; 2] = [0x0819_2A3B, 0x4C5D_6E7F];

/// In KiB.
const SECTORS: [usize; 12] = [16, 16, 16, 16, 64, 128, 128, 128, 128, 128, 128, 128];
const PROGRAM_TIME: Time = Time::from_us(16);
const X64: u32 = 3;

#[derive(Clone)]
pub(crate) struct Flash {
    regs: Registers,
    control: Unlocking,
    options: Unlocking,
    /// OPTCR as the option bytes hold it. They outlast the power.
    option_bytes: u32,
    operation: Option<Operation>,
    /// Nearly all firmware sets several bits of ACR, one at a time. One notice says it all.
    has_reported_acr: bool,
}

/// The cells change at its start, since nobody can read them before its end.
#[derive(Clone)]
struct Operation {
    ends: Time,
    offset: usize,
    /// What the cells hold if it is cut short: only some bits have changed.
    halfway: Vec<u8>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Unlocking {
    FirstKey,
    SecondKey,
    Jammed,
}

impl Flash {
    pub(crate) fn new() -> Flash {
        let (regs, start) = (Registers::new(&LAYOUT), Unlocking::FirstKey);
        Flash {
            option_bytes: regs[OPTCR],
            regs,
            control: start,
            options: start,
            operation: None,
            has_reported_acr: false,
        }
    }

    /// The bytes that a write must have to program; `None` if none does.
    fn width(&self) -> Option<u32> {
        (self.regs.is_set(CR::PG) && !self.regs.is_set(CR::LOCK)).then(|| 1 << self.regs.get(CR::PSIZE).min(2))
    }

    fn show_width(&self, cx: &mut Context) {
        cx.drive(WRITES, Drive::Analog(self.width().unwrap_or(0) as i32));
    }

    fn show_waits(&self, cx: &mut Context) {
        let unless = |cache| if self.regs.is_set(cache) { 0 } else { self.regs.get(ACR::LATENCY) as u8 };
        let (code, data) = (unless(ACR::ICEN), unless(ACR::DCEN));
        cx.set_flash_waits(Waits { code, data, prefetches: code != 0 && self.regs.is_set(ACR::PRFTEN) });
    }

    /// Whether a write programs. If not, it sets the flag that says why.
    fn admits(&mut self, cx: &mut Context, bytes: u32, is_protected: bool) -> bool {
        let error = match self.width() {
            None => {
                cx.misuse("a write to flash without CR.PG is lost");
                SR::PGSERR
            }
            Some(_) if is_protected => SR::WRPERR,
            Some(width) if width != bytes => SR::PGPERR,
            Some(_) => return true,
        };
        self.fail(error);
        false
    }

    fn erase(&mut self, cx: &mut Context) {
        let (size, number) = (cx.flash().bytes().len(), self.regs.get(CR::SNB) as usize);
        let (sectors, cells) = match (self.regs.is_set(CR::MER), self.regs.is_set(CR::SER)) {
            (true, false) => (0..SECTORS.len(), 0..size),
            (false, true) if number < SECTORS.len() && sector(number).end <= size => {
                (number..number + 1, sector(number))
            }
            (false, false) => {
                self.regs.set(CR::STRT, false);
                return cx.misuse("CR.STRT without SER or MER erases nothing");
            }
            _ => return self.fail(SR::WRPERR),
        };
        if sectors.clone().any(|number| self.is_protected(number)) {
            return self.fail(SR::WRPERR);
        }
        let time = self.erase_time(if sectors.len() == 1 { cells.len() >> 10 } else { 0 });
        self.begin(cx, cells.start, &vec![0xFF; cells.len()], time);
    }

    /// For a sector of this many KiB, or else for all.
    fn erase_time(&self, kib: usize) -> Time {
        let by_parallelism = match kib {
            16 => [400, 300, 250, 230],
            64 => [1200, 700, 550, 490],
            128 => [2000, 1300, 1000, 875],
            _ => [16_000, 11_000, 8000, 6900],
        };
        Time::from_ms(by_parallelism[self.regs.get(CR::PSIZE) as usize])
    }

    /// One that comes while another is under way waits for it.
    fn begin(&mut self, cx: &mut Context, offset: usize, cells: &[u8], time: Time) {
        if self.regs.get(CR::PSIZE) == X64 {
            cx.not_modelled("CR.PSIZE x64, which needs VPP; it works a word at a time");
        } else if self.regs.get(CR::PSIZE) > supply_range(cx).2 {
            cx.misuse("CR.PSIZE is too wide for VDD; the cells may not keep their contents");
        }
        if cx.clock(HCLK).hz() < 1_000_000 {
            cx.misuse("flash is erased or programmed with HCLK below 1 MHz");
        }
        let before = &cx.flash().bytes()[offset..];
        let halfway = cells.iter().zip(before).map(|(new, old)| new & 0x55 | old & !0x55).collect();
        let ends = self.operation.as_ref().map_or(cx.now(), |earlier| earlier.ends) + time;
        self.operation = Some(Operation { ends, offset, halfway });
        self.regs.set(SR::BSY, true);
        cx.write_flash(offset, cells);
        cx.hold_flash_until(ends);
    }

    fn fail(&mut self, error: Field) {
        self.regs[SR] |= error.mask() | if self.regs.is_set(CR::ERRIE) { SR::OPERR.mask() } else { 0 };
        self.regs.set(CR::STRT, false);
    }

    fn cut_short(&mut self, cx: &mut Context) {
        if let Some(Operation { offset, halfway, .. }) = self.operation.take() {
            if self.regs.is_set(OPTCR::OPTSTRT) {
                cx.not_modelled("a change of the option bytes that is cut short; they take their new values");
            }
            cx.write_flash(offset, &halfway);
            cx.hold_flash_until(Time::ZERO);
        }
    }

    fn check_latency(&self, cx: &mut Context) {
        let (hz, latency) = (cx.clock(HCLK).hz(), self.regs.get(ACR::LATENCY));
        let needed = hz.saturating_sub(1) / (supply_range(cx).1 * 1_000_000);
        if u64::from(latency) < needed {
            cx.misuse(format_args!("ACR.LATENCY is {latency}, but HCLK at {} MHz needs {needed}", hz as f64 / 1e6));
        }
    }
}

impl Unlocking {
    /// Takes a key, and tells whether the lock is shut afterwards.
    fn enter(&mut self, cx: &mut Context, keys: [u32; 2], key: u32, locked: bool) -> bool {
        let before = *self;
        *self = match before {
            Unlocking::FirstKey if key == keys[0] => Unlocking::SecondKey,
            Unlocking::SecondKey if key == keys[1] => Unlocking::FirstKey,
            _ => Unlocking::Jammed,
        };
        if *self == Unlocking::Jammed {
            cx.bus_error();
        }
        *self == Unlocking::Jammed || locked && *self == Unlocking::SecondKey
    }
}

impl Device for Flash {
    fn ports(&self) -> Vec<String> {
        PORTS.map(String::from).into()
    }

    fn reset(&mut self, cx: &mut Context, _: Reset) {
        self.cut_short(cx);
        *self = Flash { option_bytes: self.option_bytes, has_reported_acr: self.has_reported_acr, ..Flash::new() };
        self.load_options(cx);
        self.show_width(cx);
        self.show_waits(cx);
    }

    fn power_off(&mut self, cx: &mut Context) {
        self.cut_short(cx);
    }

    fn advance(&mut self, cx: &mut Context) {
        if self.operation.take_if(|operation| operation.ends <= cx.now()).is_some() {
            if self.regs.is_set(OPTCR::OPTSTRT) {
                self.apply_options(cx);
            }
            [SR::BSY, CR::STRT, OPTCR::OPTSTRT].into_iter().for_each(|field| self.regs.set(field, false));
            self.regs[SR] |= self.regs.get(CR::EOPIE) * SR::EOP.mask();
        }
    }

    fn deadline(&self, _: &Context) -> Option<Time> {
        self.operation.as_ref().map(|operation| operation.ends)
    }

    fn interrupts(&self) -> u32 {
        self.regs.get(SR::EOP) & self.regs.get(CR::EOPIE) | self.regs.get(SR::OPERR) & self.regs.get(CR::ERRIE)
    }

    fn on_clock(&mut self, cx: &mut Context, _: Port) {
        self.check_latency(cx);
    }

    fn on_message(&mut self, cx: &mut Context, port: Port, message: Message) {
        match (port, message) {
            (WRITES, Message::Level(bytes)) if self.admits(cx, bytes.microvolts() as u32, false) => {
                self.begin(cx, 0, &[], PROGRAM_TIME);
            }
            (WRITES, Message::Pulse) => _ = self.admits(cx, 0, true),
            _ => {}
        }
    }

    fn is_flash_interface(&self) -> bool {
        true
    }

    fn on_flash_write(&mut self, cx: &mut Context, offset: usize, size: Size, value: u32) {
        let is_protected =
            (0..SECTORS.len()).any(|number| self.is_protected(number) && sector(number).contains(&offset));
        if self.admits(cx, size.bytes(), is_protected) {
            // Programming only clears bits.
            let old = &cx.flash().bytes()[offset..][..size.bytes() as usize];
            let cells: Vec<_> = old.iter().zip(value.to_le_bytes()).map(|(old, new)| old & new).collect();
            self.begin(cx, offset, &cells, PROGRAM_TIME);
        }
    }

    fn registers(&mut self) -> Option<&mut Registers> {
        Some(&mut self.regs)
    }

    fn steady_until(&self, _: &Context, _: Register) -> Option<Time> {
        Some(Time::NEVER)
    }

    fn after_write(&mut self, cx: &mut Context, write: &Write) {
        if matches!(write.register, CR | OPTCR) && self.regs.is_set(SR::BSY) {
            cx.not_modelled("the stall of a write to CR or OPTCR while SR.BSY is set; it acts at once");
        }
        match write.register {
            ACR => {
                let caches = self.regs.is_set(ACR::ICEN) || self.regs.is_set(ACR::DCEN);
                if caches && !std::mem::replace(&mut self.has_reported_acr, true) {
                    cx.not_modelled("ACR: the contents of the caches; they always hit, and are never stale");
                }
                self.show_waits(cx);
                if write.changed(ACR::LATENCY) {
                    self.check_latency(cx);
                }
            }
            KEYR => {
                let locked = self.control.enter(cx, KEYS, write.value, self.regs.is_set(CR::LOCK));
                self.regs.set(CR::LOCK, locked);
            }
            OPTKEYR => {
                let locked = self.options.enter(cx, OPTION_KEYS, write.value, self.regs.is_set(OPTCR::OPTLOCK));
                self.regs.set(OPTCR::OPTLOCK, locked);
            }
            CR if CR::LOCK.of(write.before) != 0 => self.regs[CR] = write.before,
            OPTCR if OPTCR::OPTLOCK.of(write.before) != 0 => self.regs[OPTCR] = write.before,
            CR if write.rose(CR::STRT) => self.erase(cx),
            OPTCR if write.rose(OPTCR::OPTSTRT) => self.program_options(cx),
            _ => {}
        }
        self.show_width(cx);
    }
}

fn supply_range(cx: &Context) -> (i32, u64, u32) {
    SUPPLY_RANGES.into_iter().find(|range| crate::supply(cx, SUPPLY) >= range.0).unwrap_or(SUPPLY_RANGES[3])
}

fn sector(number: usize) -> Range<usize> {
    let start: usize = SECTORS[..number].iter().sum();
    start << 10..(start + SECTORS[number]) << 10
}
