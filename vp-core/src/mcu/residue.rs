//! Compares an MCU that a defect has struck with its twin in the run without the defect.
//!
//! Devices cannot be compared. But a circuit is a function of what it was told, so two circuits that were equal and
//! have been told the same at the same times are equal still. The witness is a hash of all that.

use std::collections::BTreeMap;

use super::Mcu;
use crate::Time;
use crate::defect::{Cells, Defect};
use crate::model::Flow;

/// What a core did in a stretch of time.
#[derive(Default)]
pub struct Activity {
    pub flow: Flow,
    /// How often each address was executed.
    pub executed: BTreeMap<u32, u64>,
}

/// All in which an MCU differs from its twin.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Residue {
    /// Data registers and words of SRAM and flash, with the bits that differ.
    pub words: Vec<(Cells, u32)>,
    /// The addresses of the bytes of SRAM that have stuck bits.
    pub stuck: Vec<u32>,
}

impl Mcu {
    /// It must be called on both twins, or before they part.
    pub fn start_witness(&mut self) {
        self.system.circuit.witness = Some(0);
    }

    /// Whether nothing leaves the core unwitnessed. A lookout or a profiler shows the bench more.
    pub fn has_witness(&self) -> bool {
        self.system.circuit.witness.is_some() && self.lookout.is_none() && self.system.profiler.is_none()
    }

    /// What it did since the last call. The first call starts the log, and from then on the core is interpreted.
    pub fn take_activity(&mut self) -> Activity {
        let executed = self.injector.get_or_insert_default().executed.replace(Default::default()).unwrap_or_default();
        executed.keys().for_each(|&pc| self.system.follow_cost(pc));
        Activity { flow: self.system.circuit.take_flow(), executed: executed.into_iter().collect() }
    }

    /// `None` unless the two are known to be equal in all else. The machines must stand at the same time, and the
    /// owner must have treated them alike.
    pub fn residue(&self, twin: &Mcu) -> Option<Residue> {
        let sram = self.system.memory().sram_span();
        if !self.has_witness()
            || self.system.circuit.witness != twin.system.circuit.witness
            || self.next_injection().is_some()
        {
            return None;
        }
        let mut stuck = Vec::new();
        for &(defect, end) in self.injector.iter().flat_map(|injector| &injector.lasting) {
            let (Defect::Stuck { cells: Cells::Bus(address), mask, .. }, Time::NEVER) = (defect, end) else {
                return None;
            };
            for byte in (0..4).filter(|byte| mask >> (8 * byte) & 0xFF != 0).map(|byte| address.wrapping_add(byte)) {
                stuck.push(sram.offset(byte, 1).map(|_| byte)?);
            }
        }
        let mut words = self.system.differences(&twin.system)?;
        words.extend(self.system.memory().differences(twin.system.memory()));
        Some(Residue { words, stuck })
    }

    /// Makes a copy of the twin into what `struck` would have become: it gets these bits, and the lasting defects.
    pub fn take_over(&mut self, residue: &Residue, struck: Option<&Mcu>) {
        for &(cells, bits) in &residue.words {
            self.system.change_cells(cells, bits, |word| !word, false);
        }
        self.injector = struck.and_then(|struck| struck.injector.clone());
    }

    /// Whether the two have the same in all registers, of the core and of devices, and in SRAM and flash.
    pub fn looks_like(&mut self, twin: &mut Mcu) -> bool {
        self.system.has_registers_of(&twin.system)
            && self.system.memory().differences(twin.system.memory()).is_empty()
            && self.system.circuit.register_words() == twin.system.circuit.register_words()
    }
}
