//! Faults of the guest: their status bits, and how they escalate (ARMv7-M ARM, B1.5.14 and B1.5.15).

use std::fmt;

use super::nvic::{BUS_FAULT, HARD_FAULT, MEM_MANAGE, USAGE_FAULT};
use super::{State, System};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fault {
    ExecuteNever,
    AccessViolation(u32),
    StackingViolation,
    UnstackingViolation,
    FetchError,
    /// Always precise: the write buffer is not modelled.
    DataError(u32),
    Stacking,
    Unstacking,
    Undefined,
    InvalidState,
    InvalidReturn,
    NoCoprocessor,
    Unaligned,
    DivideByZero,
    VectorRead,
    Breakpoint,
    MaskedSvc,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct FaultRecord {
    pub fault: Fault,
    pub pc: u32,
}

const MMARVALID: u32 = 1 << 7;
const BFARVALID: u32 = 1 << 15;
const VECTTBL: u32 = 1 << 1;
const FORCED: u32 = 1 << 30;
const DEBUGEVT: u32 = 1 << 31;
const DFSR_BKPT: u32 = 1 << 1;

impl Fault {
    /// The exception it raises, its bits in CFSR, and its bits in HFSR.
    fn signature(self) -> (u16, u32, u32) {
        match self {
            Fault::ExecuteNever => (MEM_MANAGE, 1 << 0, 0),
            Fault::AccessViolation(_) => (MEM_MANAGE, 1 << 1 | MMARVALID, 0),
            Fault::UnstackingViolation => (MEM_MANAGE, 1 << 3, 0),
            Fault::StackingViolation => (MEM_MANAGE, 1 << 4, 0),
            Fault::FetchError => (BUS_FAULT, 1 << 8, 0),
            Fault::DataError(_) => (BUS_FAULT, 1 << 9 | BFARVALID, 0),
            Fault::Unstacking => (BUS_FAULT, 1 << 11, 0),
            Fault::Stacking => (BUS_FAULT, 1 << 12, 0),
            Fault::Undefined => (USAGE_FAULT, 1 << 16, 0),
            Fault::InvalidState => (USAGE_FAULT, 1 << 17, 0),
            Fault::InvalidReturn => (USAGE_FAULT, 1 << 18, 0),
            Fault::NoCoprocessor => (USAGE_FAULT, 1 << 19, 0),
            Fault::Unaligned => (USAGE_FAULT, 1 << 24, 0),
            Fault::DivideByZero => (USAGE_FAULT, 1 << 25, 0),
            Fault::VectorRead => (HARD_FAULT, 0, VECTTBL),
            Fault::Breakpoint => (HARD_FAULT, 0, DEBUGEVT),
            Fault::MaskedSvc => (HARD_FAULT, 0, FORCED),
        }
    }
}

impl System {
    /// Makes the fault's exception pending, escalating where it cannot be taken at once.
    #[cold]
    pub fn raise(&mut self, fault: Fault) {
        self.observe_fault(fault);
        self.raise_at(fault, self.execution_priority());
    }

    pub(super) fn raise_at(&mut self, fault: Fault, priority: i16) {
        self.circuit.follow(|follower| follower.lose_track());
        let (exception, cfsr, hfsr) = fault.signature();
        self.entry = None;
        self.scb.cfsr |= cfsr;
        self.scb.hfsr |= hfsr;
        match fault {
            Fault::DataError(address) | Fault::AccessViolation(address) => {
                // One register holds both addresses, so only the later stays valid.
                self.scb.cfsr = self.scb.cfsr & !(MMARVALID | BFARVALID) | cfsr;
                self.scb.fault_address = address;
            }
            Fault::Breakpoint => self.scb.dfsr |= DFSR_BKPT,
            _ => {}
        }
        let record = FaultRecord { fault, pc: self.cpu.pc() };
        if self.nvic.is_enabled(exception) && self.nvic.group_priority(exception) < priority {
            self.nvic.set_pending(exception, true);
            self.last_fault = Some(record);
        } else if self.nvic.group_priority(HARD_FAULT) < priority {
            self.scb.hfsr |= FORCED;
            self.nvic.set_pending(HARD_FAULT, true);
            self.last_fault = Some(record);
        } else {
            self.fatal_fault = Some(record);
            self.halt(State::LockedUp);
        }
        self.yield_now();
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Fault::ExecuteNever => "instruction fetch from an address that may not be executed (IACCVIOL)",
            Fault::AccessViolation(address) => {
                return write!(f, "the MPU forbids the access to {address:#010x} (DACCVIOL)");
            }
            Fault::StackingViolation => "the MPU forbids stacking for an exception (MSTKERR)",
            Fault::UnstackingViolation => "the MPU forbids unstacking after an exception (MUNSTKERR)",
            Fault::FetchError => "instruction fetch from an address with no memory (IBUSERR)",
            Fault::DataError(address) => return write!(f, "bus error on access to {address:#010x} (PRECISERR)"),
            Fault::Stacking => "bus error while stacking for an exception (STKERR)",
            Fault::Unstacking => "bus error while returning from an exception (UNSTKERR)",
            Fault::Undefined => "undefined instruction (UNDEFINSTR)",
            Fault::InvalidState => "jump to an address without the Thumb bit (INVSTATE)",
            Fault::InvalidReturn => "invalid exception return (INVPC)",
            Fault::NoCoprocessor => "floating-point or coprocessor instruction (NOCP)",
            Fault::Unaligned => "unaligned access (UNALIGNED)",
            Fault::DivideByZero => "division by zero (DIVBYZERO)",
            Fault::VectorRead => "bus error while reading the vector table (VECTTBL)",
            Fault::Breakpoint => "BKPT without a debugger (DEBUGEVT)",
            Fault::MaskedSvc => "SVC at a priority that cannot take it (FORCED)",
        })
    }
}
