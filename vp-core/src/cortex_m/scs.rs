//! The private peripheral bus: SCB, NVIC and SysTick registers, and the cycle counter of the DWT
//! (ARMv7-M ARM, B3.2 to B3.4 and C1.8). The FPB and TPIU are reported as not modelled.

use super::System;
use super::itm::{ITM, Itm};
use super::mpu::{MPU_END, MPU_TYPE};
use super::nvic::{self, *};
use crate::model::Reset;

pub(super) const NONBASETHRDENA: u32 = 1 << 0;
pub(super) const USERSETMPEND: u32 = 1 << 1;
pub(super) const UNALIGN_TRP: u32 = 1 << 3;
pub(super) const DIV_0_TRP: u32 = 1 << 4;
const BFHFNMIGN: u32 = 1 << 8;
pub(super) const STKALIGN: u32 = 1 << 9;

pub(super) const SLEEPONEXIT: u32 = 1 << 1;
pub(super) const SLEEPDEEP: u32 = 1 << 2;
pub(super) const SEVONPEND: u32 = 1 << 4;

const TRCENA: u32 = 1 << 24;
const CYCCNTENA: u32 = 1 << 0;

const DWT_CTRL: u32 = 0xE000_1000;
const DWT_CYCCNT: u32 = 0xE000_1004;
const ICTR: u32 = 0xE000_E004;
const ACTLR: u32 = 0xE000_E008;
pub(super) const SYST_CSR: u32 = 0xE000_E010;
const SYST_CALIB: u32 = 0xE000_E01C;
const ISER: u32 = 0xE000_E100;
const ICER: u32 = 0xE000_E180;
const ISPR: u32 = 0xE000_E200;
const ICPR: u32 = 0xE000_E280;
const IABR: u32 = 0xE000_E300;
const IABR_END: u32 = 0xE000_E380;
const IPR: u32 = 0xE000_E400;
const IPR_END: u32 = 0xE000_E5F0;
const CPUID: u32 = 0xE000_ED00;
const ICSR: u32 = 0xE000_ED04;
const VTOR: u32 = 0xE000_ED08;
const AIRCR: u32 = 0xE000_ED0C;
const SCR: u32 = 0xE000_ED10;
const CCR: u32 = 0xE000_ED14;
const SHPR: u32 = 0xE000_ED18;
const SHCSR: u32 = 0xE000_ED24;
const CFSR: u32 = 0xE000_ED28;
const HFSR: u32 = 0xE000_ED2C;
const DFSR: u32 = 0xE000_ED30;
const MMFAR: u32 = 0xE000_ED34;
const BFAR: u32 = 0xE000_ED38;
const AFSR: u32 = 0xE000_ED3C;
const CPACR: u32 = 0xE000_ED88;
const DHCSR: u32 = 0xE000_EDF0;
const DEMCR: u32 = 0xE000_EDFC;
pub(super) const STIR: u32 = 0xE000_EF00;

/// The bits of SHCSR, each with its exception.
const SHCSR_ACTIVE: [(u32, u16); 7] = [
    (0, MEM_MANAGE),
    (1, BUS_FAULT),
    (3, USAGE_FAULT),
    (7, SV_CALL),
    (8, DEBUG_MONITOR),
    (10, PEND_SV),
    (11, SYS_TICK),
];
const SHCSR_PENDING: [(u32, u16); 4] = [(12, USAGE_FAULT), (13, MEM_MANAGE), (14, BUS_FAULT), (15, SV_CALL)];
const SHCSR_ENABLED: [(u32, u16); 3] = [(16, MEM_MANAGE), (17, BUS_FAULT), (18, USAGE_FAULT)];
/// The set-pending bits of ICSR. The clear-pending bit of the last two is the next lower one.
const ICSR_PENDING: [(u32, u16); 3] = [(31, NMI), (28, PEND_SV), (26, SYS_TICK)];

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Scb {
    pub vtor: u32,
    pub scr: u32,
    pub ccr: u32,
    pub cfsr: u32,
    pub hfsr: u32,
    pub dfsr: u32,
    /// MMFAR and BFAR are one register on the Cortex-M3.
    pub fault_address: u32,
    pub itm: Itm,
    actlr: u32,
    demcr: u32,
    dwt_ctrl: u32,
    /// DWT_CYCCNT, less the core's cycle count while it runs.
    cyccnt: u32,
}

impl Scb {
    pub fn at_power_on() -> Scb {
        Scb { ccr: STKALIGN, ..Scb::default() }
    }

    /// A system reset spares the debug logic, so the cycle counter runs on.
    pub fn after_reset(&self) -> Scb {
        let Scb { dfsr, demcr, dwt_ctrl, cyccnt, itm, .. } = *self;
        Scb { dfsr, demcr, dwt_ctrl, cyccnt, itm, ..Scb::at_power_on() }
    }

    pub fn start_tracing(&mut self) {
        (self.demcr, self.itm) = (self.demcr | TRCENA, Itm::TRACING);
    }

    pub fn has_trace_enabled(&self) -> bool {
        self.demcr & TRCENA != 0
    }

    fn cyccnt_bias(&self, cycles: u64) -> u32 {
        if self.has_trace_enabled() && self.dwt_ctrl & CYCCNTENA != 0 { cycles as u32 } else { 0 }
    }
}

impl System {
    /// `address` is that of a word.
    pub(super) fn read_private(&mut self, address: u32) -> u32 {
        self.poll_exceptions();
        let (nvic, scb) = (&self.nvic, &self.scb);
        match address {
            DWT_CTRL => 0x4000_0000 | scb.dwt_ctrl,
            DWT_CYCCNT => scb.cyccnt.wrapping_add(scb.cyccnt_bias(self.cpu.cycles)),
            ICTR => nvic.irqs.count_ones().saturating_sub(1) / 32,
            ACTLR => scb.actlr,
            SYST_CSR..SYST_CALIB => self.systick.read((address - SYST_CSR) / 4, self.cpu.cycles),
            SYST_CALIB => self.config.systick_calibration,
            ISER..ISPR => irq_word(nvic.enabled, address),
            ISPR..IABR => irq_word(nvic.pending, address),
            IABR..IABR_END => irq_word(nvic.active, address),
            IPR..IPR_END => self.read_priorities(u32::from(FIRST_IRQ) + address - IPR),
            CPUID => 0x412F_C230, // r2p0
            ICSR => self.icsr(),
            VTOR => scb.vtor,
            AIRCR => 0xFA05_0000 | u32::from(nvic.prigroup) << 8,
            SCR => scb.scr,
            CCR => scb.ccr,
            SHPR..SHCSR => self.read_priorities(4 + address - SHPR),
            SHCSR => {
                pack(nvic.active, &SHCSR_ACTIVE)
                    | pack(nvic.pending, &SHCSR_PENDING)
                    | pack(nvic.enabled, &SHCSR_ENABLED)
            }
            CFSR => scb.cfsr,
            HFSR => scb.hfsr,
            DFSR => scb.dfsr,
            MMFAR | BFAR => scb.fault_address,
            MPU_TYPE..MPU_END => self.read_mpu(address),
            DEMCR => scb.demcr,
            // As with no debugger attached.
            AFSR | CPACR | DHCSR | STIR => 0,
            _ if ITM.contains(&address) => self.read_itm(address),
            _ => {
                self.report_private(address);
                0
            }
        }
    }

    /// `value` is zero outside `lanes`.
    pub(super) fn write_private(&mut self, address: u32, value: u32, lanes: u32) {
        self.poll_exceptions();
        // Nearly every register here bears on which exception runs, or when.
        self.yield_now();
        let merge = |register: &mut u32, writable: u32| *register = *register & !(lanes & writable) | value & writable;
        let irqs =
            u128::from(value).checked_shl(u32::from(FIRST_IRQ) + (address & 0x7C) * 8).unwrap_or(0) & self.nvic.irqs;
        let (nvic, scb) = (&mut self.nvic, &mut self.scb);
        match address {
            DWT_CTRL | DWT_CYCCNT | DEMCR => {
                let mut count = scb.cyccnt.wrapping_add(scb.cyccnt_bias(self.cpu.cycles));
                let (register, modelled) = match address {
                    DWT_CTRL => (&mut scb.dwt_ctrl, CYCCNTENA),
                    DEMCR => (&mut scb.demcr, TRCENA),
                    _ => (&mut count, !0),
                };
                merge(register, modelled);
                scb.cyccnt = count.wrapping_sub(scb.cyccnt_bias(self.cpu.cycles));
                if value & !modelled & 0x007F_FFFF != 0 {
                    self.not_modelled("DWT", "tracing, event counters and the debug monitor");
                }
            }
            ACTLR => merge(&mut scb.actlr, 0b111),
            SYST_CSR..SYST_CALIB => self.systick.write((address - SYST_CSR) / 4, value, lanes, self.cpu.cycles),
            ISER..ICER => nvic.enabled |= irqs,
            ICER..ISPR => nvic.enabled &= !irqs,
            ISPR..ICPR => nvic.pending |= irqs,
            ICPR..IABR => nvic.pending &= !irqs,
            IPR..IPR_END => self.write_priorities(u32::from(FIRST_IRQ) + address - IPR, value, lanes),
            ICSR => self.write_icsr(value),
            VTOR => merge(&mut scb.vtor, 0x3FFF_FF80),
            AIRCR => self.write_aircr(value),
            SCR => merge(&mut scb.scr, SLEEPONEXIT | SLEEPDEEP | SEVONPEND),
            CCR => {
                merge(&mut scb.ccr, NONBASETHRDENA | USERSETMPEND | UNALIGN_TRP | DIV_0_TRP | BFHFNMIGN | STKALIGN);
                if value & BFHFNMIGN != 0 {
                    self.not_modelled("SCB", "CCR.BFHFNMIGN");
                }
            }
            SHPR..SHCSR => self.write_priorities(4 + address - SHPR, value, lanes),
            SHCSR => {
                unpack(&mut nvic.active, &SHCSR_ACTIVE, value, lanes);
                unpack(&mut nvic.pending, &SHCSR_PENDING, value, lanes);
                unpack(&mut nvic.enabled, &SHCSR_ENABLED, value, lanes);
            }
            CFSR => scb.cfsr &= !value,
            HFSR => scb.hfsr &= !value,
            DFSR => scb.dfsr &= !value,
            MMFAR | BFAR => merge(&mut scb.fault_address, !0),
            STIR => nvic.pending |= nvic::bit(FIRST_IRQ + (value & 0x1FF) as u16) & nvic.irqs,
            ICTR | SYST_CALIB | IABR..IABR_END | CPUID | AFSR | CPACR | DHCSR => {}
            MPU_TYPE..MPU_END => self.write_mpu(address, value, lanes),
            _ if ITM.contains(&address) => self.write_itm(address, value, lanes),
            _ => self.report_private(address),
        }
    }

    fn icsr(&self) -> u32 {
        let nvic = &self.nvic;
        let isr_pending = nvic.pending & nvic.irqs != 0;
        let masked = |exception| {
            let priority = nvic.group_priority(exception);
            self.cpu.faultmask && priority >= -1
                || self.cpu.basepri != 0 && priority >= nvic.group_of(self.cpu.basepri.into())
        };
        let vect_pending = nvic.most_urgent().filter(|&exception| !masked(exception)).unwrap_or(0);
        let ret_to_base = nvic.active & !nvic::bit(self.cpu.ipsr) == 0;
        pack(nvic.pending, &ICSR_PENDING)
            | u32::from(isr_pending) << 22
            | u32::from(vect_pending) << 12
            | u32::from(ret_to_base && self.cpu.in_handler()) << 11
            | u32::from(self.cpu.ipsr)
    }

    fn write_icsr(&mut self, value: u32) {
        for (bit, exception) in ICSR_PENDING {
            if value >> bit & 1 != 0 {
                self.nvic.set_pending(exception, true);
            } else if exception != NMI && value >> (bit - 1) & 1 != 0 {
                self.nvic.set_pending(exception, false);
            }
        }
    }

    fn write_aircr(&mut self, value: u32) {
        if value >> 16 != 0x05FA {
            return;
        }
        self.nvic.prigroup = (value >> 8 & 7) as u8;
        if value & 0b100 != 0 {
            self.circuit.reset_request.get_or_insert(Reset::Software);
        }
        if value & 0b011 != 0 {
            self.not_modelled("SCB", "AIRCR.VECTRESET and VECTCLRACTIVE");
        }
    }

    fn read_priorities(&self, first: u32) -> u32 {
        u32::from_le_bytes([0, 1, 2, 3].map(|i| self.nvic.priorities.get(first as usize + i).copied().unwrap_or(0)))
    }

    fn write_priorities(&mut self, first: u32, value: u32, lanes: u32) {
        for ((exception, priority), lane) in (first as u16..).zip(value.to_le_bytes()).zip(lanes.to_le_bytes()) {
            if lane != 0 && self.nvic.has_priority_field(exception) {
                self.nvic.priorities[usize::from(exception)] = priority & PRIORITY_MASK;
            }
        }
    }

    pub(super) fn report_private(&mut self, address: u32) {
        let block = match address {
            ..DWT_CTRL => "ITM",
            DWT_CTRL..0xE000_2000 => "DWT",
            0xE000_2000..0xE000_3000 => "FPB",
            0xE004_0000..0xE004_1000 => "TPIU",
            _ => "core",
        };
        self.not_modelled(block, &format!("the register at {address:#010x}"));
    }
}

fn irq_word(set: u128, address: u32) -> u32 {
    set.checked_shr(u32::from(FIRST_IRQ) + (address & 0x7C) * 8).unwrap_or(0) as u32
}

fn pack(set: u128, bits: &[(u32, u16)]) -> u32 {
    bits.iter().map(|&(bit, exception)| u32::from(set & nvic::bit(exception) != 0) << bit).sum()
}

fn unpack(set: &mut u128, bits: &[(u32, u16)], value: u32, lanes: u32) {
    for &(bit, exception) in bits.iter().filter(|(bit, _)| lanes >> bit & 1 != 0) {
        nvic::assign(set, exception, value >> bit & 1 != 0);
    }
}
