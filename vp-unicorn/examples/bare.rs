//! Runs a program of `workloads/` on Unicorn alone, with a hook that counts the edges between blocks. It is the
//! benchmarks' Unicorn. Peripherals are plain memory, and there are no exceptions.
//!
//!     cargo run --release -p fsvp-unicorn --features unicorn --example bare -- crc.elf

use std::error::Error;
use std::process::ExitCode;

use fsvp_core::Image;
use unicorn_engine::{Arch, ArmCpuModel, Mode, Prot, RegisterARM, Unicorn, uc_error};

const FLASH: u64 = 0x0800_0000;
const EDGES: usize = 1 << 16;
/// QEMU's number for it.
const BREAKPOINT: u32 = 7;
const SYS_WRITE0: u64 = 0x04;
const SYS_EXIT_EXTENDED: u64 = 0x20;

struct Run {
    edges: Vec<u64>,
    last_block: usize,
    exception: Option<u32>,
}

fn main() -> Result<ExitCode, Box<dyn Error>> {
    let path = std::env::args_os().nth(1).ok_or("name an ELF file")?;
    let image = Image::parse(std::fs::read(path)?)?;
    let run = Run { edges: vec![0; EDGES], last_block: 0, exception: None };
    let mut unicorn = Unicorn::new_with_data(Arch::ARM, Mode::THUMB, run)?;
    unicorn.ctl_set_cpu_model(ArmCpuModel::CORTEX_M3 as i32)?;
    unicorn.mem_map(FLASH, 1 << 20, Prot::READ | Prot::EXEC)?;
    // Stores are quicker where no code can be.
    unicorn.mem_map(0x2000_0000, 128 << 10, Prot::READ | Prot::WRITE)?;
    unicorn.mem_map(0x4000_0000, 512 << 10, Prot::READ | Prot::WRITE)?;
    image.segments().try_for_each(|(address, bytes)| unicorn.mem_write(address.into(), bytes))?;
    unicorn.add_block_hook(1, 0, |unicorn, address, _| {
        let (run, block) = (unicorn.get_data_mut(), address as usize / 2);
        run.edges[(block ^ run.last_block >> 1) % EDGES] += 1;
        run.last_block = block;
    })?;
    unicorn.add_intr_hook(|unicorn, number| {
        unicorn.get_data_mut().exception = Some(number);
        _ = unicorn.emu_stop();
    })?;

    unicorn.reg_write(RegisterARM::SP, word(&unicorn, FLASH)?)?;
    let mut pc = word(&unicorn, FLASH + 4)?;
    loop {
        unicorn.emu_start(pc | 1, 0, 0, 0)?;
        pc = unicorn.pc_read()?;
        let argument = unicorn.reg_read(RegisterARM::R1)?;
        match (unicorn.get_data_mut().exception.take(), unicorn.reg_read(RegisterARM::R0)?) {
            (Some(BREAKPOINT), SYS_WRITE0) => print!("{}", text(&unicorn, argument)?),
            (Some(BREAKPOINT), SYS_EXIT_EXTENDED) => return Ok(ExitCode::from(word(&unicorn, argument + 4)? as u8)),
            _ => return Err(format!("the program needs more than bare Unicorn has, at {pc:#010x}").into()),
        }
        pc += 2;
    }
}

fn word(unicorn: &Unicorn<Run>, address: u64) -> Result<u64, uc_error> {
    let mut bytes = [0; 4];
    unicorn.mem_read(address, &mut bytes).map(|()| u32::from_le_bytes(bytes).into())
}

fn text(unicorn: &Unicorn<Run>, address: u64) -> Result<String, uc_error> {
    let bytes = (address..).map(|address| unicorn.mem_read_as_vec(address, 1).map(|byte| char::from(byte[0])));
    bytes.take_while(|byte| *byte != Ok('\0')).collect()
}
