//! Unicorn as a Cortex-M3 that keeps nothing of a machine: it is given registers, code and the answers to its loads.

use std::ffi::c_void;

use fsvp_core::Span;
use fsvp_core::cortex_m::{Access, REGISTERS};
use fsvp_core::model::Size;
use rustc_hash::FxHashMap;
use unicorn_engine::{
    Arch, ArmCpuModel, HookType, MemType, Mode, Prot, RegisterARM, Unicorn, uc_error, uc_reg_read_batch,
};

use crate::trace::{CONTROL, EXCEPTION, Event, PC, Registers, SP, THUMB, XPSR};

pub type Result<T> = std::result::Result<T, uc_error>;

const PAGE: u64 = 0x1000;
/// Two of these are UDF, which ends a translation where the known code ends.
const FILLING: u8 = 0xDE;
const NAMES: [RegisterARM; REGISTERS] = {
    use RegisterARM::*;
    [
        R0, R1, R2, R3, R4, R5, R6, R7, R8, R9, R10, R11, R12, SP, LR, PC, XPSR, MSP, PSP, PRIMASK, BASEPRI, FAULTMASK,
        CONTROL,
    ]
};

pub struct Peer {
    unicorn: Unicorn<'static, Log>,
    /// How many instructions it has been given. Their translations are never freed.
    pub planted: usize,
}

/// Unicorn's state before an instruction whose condition holds, or where it stopped by itself.
#[derive(Clone, Copy)]
pub struct Point {
    pub registers: Registers,
    /// How many accesses came before.
    pub accesses: usize,
    /// `None` before an instruction.
    pub stop: Option<Event>,
}

#[derive(Default)]
pub struct Log {
    pub points: Vec<Point>,
    pub accesses: Vec<Access>,
    /// So many points end the run. What is left of an IT block still runs then, to no effect.
    wanted: usize,
    /// For the loads, the next one last.
    answers: Vec<u32>,
    /// The address and value of the load that is under way.
    answer: (u32, u32),
    /// The halfwords of code that its memory is known to hold.
    code: FxHashMap<u32, u16>,
    exception: Option<u32>,
}

impl Peer {
    /// Code can run from `memories`. All other addresses only take loads and stores.
    pub fn new(memories: &[Span]) -> Result<Peer> {
        // `Mode::MCLASS` would choose a Cortex-M33, whatever the model.
        let mut unicorn = Unicorn::new_with_data(Arch::ARM, Mode::THUMB, Log::default())?;
        unicorn.ctl_set_cpu_model(ArmCpuModel::CORTEX_M3 as i32)?;
        unicorn.ctl_exits_enable()?;
        map(&mut unicorn, memories)?;
        unicorn.add_code_hook(1, 0, |unicorn, _, _| {
            note_point(unicorn, None);
            if unicorn.get_data().is_over() {
                _ = unicorn.emu_stop();
            }
        })?;
        unicorn.add_mem_hook(HookType::MEM_READ | HookType::MEM_WRITE, 1, 0, note_access)?;
        unicorn.add_intr_hook(|unicorn, number| {
            unicorn.get_data_mut().exception = Some(number);
            _ = unicorn.emu_stop();
        })?;
        Ok(Peer { unicorn, planted: 0 })
    }

    /// Puts an instruction in its place, unless it is there.
    #[inline]
    pub fn plant(&mut self, address: u32, opcode: u32) -> Result<()> {
        if opcode > 0xFFFF {
            self.plant_halfword(address, (opcode >> 16) as u16)?;
            return self.plant_halfword(address.wrapping_add(2), opcode as u16);
        }
        self.plant_halfword(address, opcode as u16)
    }

    /// Runs from `start` until it has `points` points or stops by itself. A load with no answer left reads 0.
    pub fn run(&mut self, start: &Registers, loads: &[Access], points: usize) -> Result<&Log> {
        self.set_registers(start)?;
        let log = self.unicorn.get_data_mut();
        log.points.clear();
        log.accesses.clear();
        log.answers.clear();
        log.answers.extend(loads.iter().rev().filter(|access| !access.is_write).map(|access| access.value));
        (log.wanted, log.exception) = (points, None);
        let result = self.unicorn.emu_start((start[PC] | u32::from(start[XPSR] & THUMB != 0)).into(), 0, 0, 0);
        if !self.unicorn.get_data().is_over() {
            let event = self.event(result)?;
            note_point(&mut self.unicorn, Some(event));
        }
        Ok(self.unicorn.get_data())
    }

    /// Opens the exclusive monitor for this store, on a location that holds 0, or closes it. It has no register.
    pub fn set_monitor(&mut self, store: Option<&Access>) -> Result<()> {
        const CLREX: u32 = 0xF3BF_8F2F;
        let mut registers = [0; REGISTERS];
        (registers[0], registers[XPSR]) = (store.map_or(0, |store| store.address), THUMB);
        let load_exclusive = |store: &Access| match store.size {
            Size::Byte => 0xE8D0_0F4F,
            Size::Half => 0xE8D0_0F5F,
            Size::Word => 0xE850_0F00,
        };
        // Each in a place of its own in the vector table, so that it is translated once.
        registers[PC] = store.map_or(0, |store| 4 * store.size.bytes());
        self.plant(registers[PC], store.map_or(CLREX, load_exclusive))?;
        self.run(&registers, &[], 2).map(drop)
    }

    /// Why it has stopped by itself.
    fn event(&self, result: Result<()>) -> Result<Event> {
        let log = self.unicorn.get_data();
        // QEMU's EXCP_ numbers.
        Ok(match (log.exception, result) {
            (Some(2), _) => Event::SupervisorCall,
            // The next instruction cannot be fetched, which is not this one's matter.
            (Some(3), _) | (None, Err(uc_error::FETCH_PROT)) => Event::Next,
            // It has no MPU set up, so a data abort is for alignment.
            (Some(4), _) => Event::Unaligned,
            (Some(7), _) => Event::Breakpoint,
            (Some(8), _) => Event::ExceptionReturn,
            (Some(17), _) => Event::NoCoprocessor,
            (Some(other), _) => Event::Other(other),
            // It says this after YIELD and WFE too, and when EPSR.T is clear.
            (None, Err(uc_error::INSN_INVALID)) => {
                let now = read_registers(&self.unicorn);
                let has_stayed = log.points.last().is_some_and(|last| last.registers[PC] == now[PC]);
                if has_stayed && now[XPSR] & THUMB != 0 { Event::Undefined } else { Event::Next }
            }
            // WFI.
            (None, Ok(())) => Event::Next,
            (None, Err(error)) => return Err(error),
        })
    }

    #[inline]
    fn plant_halfword(&mut self, address: u32, halfword: u16) -> Result<()> {
        if self.unicorn.get_data().code.get(&address) == Some(&halfword) {
            return Ok(());
        }
        self.planted += 1;
        self.unicorn.get_data_mut().code.insert(address, halfword);
        self.unicorn.mem_write(address.into(), &halfword.to_le_bytes())?;
        self.unicorn.ctl_remove_cache(address.into(), u64::from(address) + 2)
    }

    /// Unicorn writes special registers as MSR does, so it must first become privileged, and leave the process stack.
    fn set_registers(&mut self, registers: &Registers) -> Result<()> {
        let mut write = |name, value: u32| self.unicorn.reg_write(name, value.into());
        for exception in [1, 0] {
            write(RegisterARM::IPSR, exception)?;
            write(RegisterARM::CONTROL, 0)?;
        }
        (0..REGISTERS).filter(|n| ![SP, PC, XPSR].contains(n)).try_for_each(|n| write(NAMES[n], registers[n]))?;
        write(RegisterARM::XPSR, registers[XPSR])?;
        // Only this write makes its translator take note of the new mode.
        write(RegisterARM::APSR_NZCV, registers[XPSR])
    }
}

impl Log {
    fn is_over(&self) -> bool {
        self.points.len() >= self.wanted
    }

    /// Forgets the code that these bytes replace.
    #[inline]
    fn overwrite(&mut self, Access { address, size, value, is_write }: Access) {
        for index in 0..size.bytes() {
            let (at, byte) = (address.wrapping_add(index), (value >> (8 * index)) as u8);
            let known = self.code.get(&(at & !1)).map(|halfword| halfword.to_le_bytes()[at as usize % 2]);
            if known.is_some_and(|known| is_write || known != byte) {
                self.code.remove(&(at & !1));
            }
        }
    }
}

fn map(unicorn: &mut Unicorn<'static, Log>, memories: &[Span]) -> Result<()> {
    let pages = |span: &Span| {
        let base = u64::from(span.base);
        (base / PAGE * PAGE, (base + u64::from(span.size)).next_multiple_of(PAGE))
    };
    let mut ranges = Vec::from_iter(memories.iter().map(pages).chain([(1 << 32, 1 << 32)]));
    ranges.sort_unstable();
    let mut mapped = 0;
    for (start, end) in ranges {
        if mapped < start {
            let read = move |unicorn: &mut Unicorn<Log>, offset: u64, _| {
                // It splits an unaligned load into the two aligned ones around it.
                let (address, value) = unicorn.get_data().answer;
                match ((mapped + offset) as u32).wrapping_sub(address) as i32 {
                    ahead @ 0..4 => u64::from(value) >> (8 * ahead),
                    behind @ -3..0 => u64::from(value) << (8 * -behind),
                    _ => 0,
                }
            };
            unicorn.mmio_map(mapped, start - mapped, Some(read), Some(|_: &mut Unicorn<Log>, _, _, _| ()))?;
            mapped = start;
        }
        if mapped < end {
            unicorn.mem_map(mapped, end - mapped, Prot::ALL)?;
            unicorn.mem_write(mapped, &vec![FILLING; (end - mapped) as usize])?;
            mapped = end;
        }
    }
    Ok(())
}

fn note_point(unicorn: &mut Unicorn<Log>, stop: Option<Event>) {
    if unicorn.get_data().is_over() {
        return;
    }
    let mut registers = read_registers(unicorn);
    if registers[CONTROL] & 1 != 0 && registers[XPSR] & EXCEPTION == 0 {
        // It reads special registers as MRS does, so only a handler sees them.
        _ = unicorn.reg_write(RegisterARM::IPSR, 1);
        registers[XPSR + 1..CONTROL].copy_from_slice(&read_registers(unicorn)[XPSR + 1..CONTROL]);
        _ = unicorn.reg_write(RegisterARM::IPSR, 0);
    }
    let log = unicorn.get_data_mut();
    log.points.push(Point { registers, accesses: log.accesses.len(), stop });
}

/// Called before the access.
fn note_access(unicorn: &mut Unicorn<Log>, kind: MemType, address: u64, bytes: usize, value: i64) -> bool {
    // To call this hook, Unicorn has stored ITSTATE. Its code counts on 0 there, and would start the block again.
    _ = unicorn.reg_write(RegisterARM::EPSR, THUMB.into());
    let size = match bytes {
        1 => Size::Byte,
        2 => Size::Half,
        _ => Size::Word,
    };
    let (log, is_write) = (unicorn.get_data_mut(), kind == MemType::WRITE);
    let value = if is_write { value as u32 } else { log.answers.pop().unwrap_or(0) } & size.mask();
    let access = Access { address: address as u32, size, value, is_write };
    log.overwrite(access);
    log.accesses.push(access);
    if !is_write {
        log.answer = (access.address, value);
        // If this fails, the load gives something else, and that shows as a difference.
        _ = unicorn.mem_write(address, &value.to_le_bytes()[..size.bytes() as usize]);
    }
    true
}

/// In one call and with no allocation, which the bindings do not offer. This is most of the engine's time.
#[allow(unsafe_code)]
fn read_registers(unicorn: &Unicorn<Log>) -> Registers {
    let (mut names, mut registers) = (const { numbers() }, [0u32; REGISTERS]);
    let first = registers.as_mut_ptr();
    let mut places: [*mut c_void; REGISTERS] = std::array::from_fn(|index| first.wrapping_add(index).cast());
    // SAFETY: the handle is open, both arrays have this length, and each of these registers has 32 bits.
    let result =
        unsafe { uc_reg_read_batch(unicorn.get_handle(), names.as_mut_ptr(), places.as_mut_ptr(), REGISTERS as i32) };
    assert_eq!(result, uc_error::OK, "Unicorn knows a Cortex-M3's registers");
    registers
}

const fn numbers() -> [i32; REGISTERS] {
    let (mut numbers, mut index) = ([0; REGISTERS], 0);
    while index < REGISTERS {
        numbers[index] = NAMES[index] as i32;
        index += 1;
    }
    numbers
}
