//! Machine code: the decoder, and the JIT against the interpreter.

use std::sync::Arc;

use fsvp_core::cortex_m::{CoreConfig, Flags, System};
use fsvp_core::isa::{self, Insn};
use fsvp_core::model::{Circuit, Context, Device, Placement, Port, Reset, Size, Window};
use fsvp_core::{Clock, Engine, Flash, Interpreter, Machine, Mcu, Random, Span, Time};
use fsvp_jit::{Code, Jit};

const FLASH: Span = Span { base: 0x0800_0000, size: 0x400 };
const SRAM: Span = Span { base: 0x2000_0000, size: 0x400 };
const DEVICE: u32 = 0x4000_0000;
const HANDLER: u32 = FLASH.base + 0x80;
const PROGRAM: u32 = FLASH.base + 0x100;
const LONGEST_PROGRAM: usize = 96;
/// `ldr r0, [sp, #24]; adds r0, #2; str r0, [sp, #24]`: after a fault, the program goes on a halfword later.
const ON_FAULT: [u16; 3] = [0x9806, 0x3002, 0x9006];
/// `ldr r0, [sp, #24]; add fp, r0; bx lr`: the place of each exception shows.
const ON_INTERRUPT: [u16; 3] = [0x9806, 0x4483, 0x4770];

/// Gives the clock, and a digest of the time, place and value of all accesses so far.
#[derive(Clone, Default)]
struct Recorder(u64);

impl Device for Recorder {
    fn ports(&self) -> Vec<String> {
        vec!["CLK".into()]
    }

    fn reset(&mut self, cx: &mut Context, _: Reset) {
        cx.set_clock(Port(0), Clock::from_hz(1_000_000));
    }

    fn read(&mut self, cx: &mut Context, offset: u32, size: Size) -> u32 {
        self.write(cx, offset, size, 0);
        self.0 as u32 & size.mask()
    }

    fn write(&mut self, cx: &mut Context, offset: u32, size: Size, value: u32) {
        for part in [cx.now().as_ns(), offset.into(), size.bytes().into(), value.into()] {
            self.0 = Random::new(self.0 ^ part).next_u64();
        }
    }
}

/// An opcode, and a seed for the registers that it runs on.
pub fn decoder(data: &[u8]) -> bool {
    let Some((code, seed)) = data.split_first_chunk::<4>() else { return false };
    let [first, second] = [0, 2].map(|at| u16::from_le_bytes([code[at], code[at + 1]]));
    let (decoded, is_wide) = (isa::decode(first, second), isa::is_wide(first));
    assert_eq!(decoded.length, if is_wide { 4 } else { 2 });
    assert!(is_wide || isa::decode(first, !second).insn == decoded.insn, "a narrow instruction has one halfword");

    let mut machine = machine(flash(code), Box::new(Interpreter));
    start(&mut machine, &mut random(seed));
    let system = machine.mcus_mut()[0].system_mut();
    let before = system.registers();
    system.step();
    let is_refused = matches!(decoded.insn, Insn::Undefined | Insn::Unpredictable | Insn::Coprocessor);
    assert!(!is_refused || system.last_fault().is_some() && system.registers() == before);
    assert!(system.cpu.r[13].is_multiple_of(4) && system.cpu.pc().is_multiple_of(2));
    !is_refused
}

/// Two bytes of seed, and the body of a loop.
pub fn engines(data: &[u8]) -> bool {
    let Some((seed, body)) = data.split_at_checked(2) else { return false };
    let mut program = body[..body.len().min(LONGEST_PROGRAM) & !1].to_vec();
    // Enough ways back for a short branch forward to find one.
    for _ in 0..16 {
        program.extend((0xE000 | (-2 - program.len() as i32 / 2) as u16 & 0x7FF).to_le_bytes());
    }
    let (flash, random) = (flash(&program), &mut random(seed));
    let code = Code::compiling_after(u32::from(seed[0] % 4), flash.clone(), SRAM).unwrap();
    let mut machines = [machine(flash.clone(), Box::new(Interpreter)), machine(flash, Box::new(Jit::new(code)))];
    for _ in 0..4 {
        let (seed, end) = (random.next_u64(), machines[0].now() + Time::from_us(20 + random.next_u64() % 600));
        // Only the JIT's run is cut, which must change nothing.
        let slices = [Time::from_us(1000), Time::from_ns(10_000 + random.next_u64() % 300_000)];
        for (machine, slice) in machines.iter_mut().zip(slices) {
            start(machine, &mut Random::new(seed));
            while machine.now() < end {
                machine.run_until(end.min(machine.now() + slice));
            }
        }
        let [reference, jit] = machines.each_ref().map(|machine| machine.mcus()[0].system());
        assert_eq!(reference.cpu, jit.cpu);
        assert!(reference.memory().sram() == jit.memory().sram(), "SRAM differs");
        assert_eq!(reference.peek(DEVICE, Size::Word), jit.peek(DEVICE, Size::Word), "device accesses differ");
        assert_eq!((reference.circuit.notices(), reference.last_fault()), (jit.circuit.notices(), jit.last_fault()));
    }
    assert_eq!(machines[0].mcus()[0].counts(), machines[1].mcus()[0].counts());
    true
}

/// Two of each row.
pub fn opcodes() -> Vec<Vec<u8>> {
    let random = &mut Random::new(1);
    let rows = [false, true].into_iter().flat_map(isa::encodings).flat_map(|row| [row; 2]);
    let opcode = |row: &isa::Encoding| {
        let opcode = row.bits | random.next_u64() as u32 & !row.mask;
        if row.bits > 0xFFFF { opcode.rotate_left(16) } else { opcode & 0xFFFF | 0xBF00_0000 }.to_le_bytes().into()
    };
    rows.map(opcode).collect()
}

pub fn programs() -> Vec<Vec<u8>> {
    opcodes().chunks(6).zip(0..).map(|(opcodes, seed)| [vec![seed, 0], opcodes.concat()].concat()).collect()
}

fn random(seed: &[u8]) -> Random {
    Random::new(seed.iter().fold(0, |number: u64, &byte| number.rotate_left(8) ^ u64::from(byte)))
}

fn flash(program: &[u8]) -> Arc<Flash> {
    let vector = |number| match number {
        0 => SRAM.base + SRAM.size,
        1 => PROGRAM | 1,
        3 => HANDLER | 1,
        _ => (HANDLER + 6) | 1,
    };
    let mut bytes = Vec::from_iter((0..32).map(vector).flat_map(u32::to_le_bytes));
    bytes.extend(ON_FAULT.into_iter().chain(ON_INTERRUPT).flat_map(u16::to_le_bytes));
    bytes.resize((PROGRAM - FLASH.base) as usize, 0);
    Arc::new(Flash::new(FLASH, &[&bytes, program].concat()))
}

fn machine(flash: Arc<Flash>, engine: Box<dyn Engine>) -> Machine {
    let mut circuit = Circuit::default();
    let device = circuit.add_device("recorder", Placement::OnChip, Box::<Recorder>::default());
    let clock = circuit.add_net("clock");
    circuit.connect(device, Port(0), clock);
    circuit.map(device, Window { base: DEVICE, size: 0x1000, widens_writes: false }).unwrap();
    let config = CoreConfig { sram: SRAM, interrupts: 1, clock, systick_divider: 8, systick_calibration: 0, seed: 0 };
    Machine::new(vec![Mcu::new("mcu", System::new(config, flash, circuit), engine)], Vec::new())
}

/// From power-on, with random registers, and at times with SysTick or the MPU.
fn start(machine: &mut Machine, random: &mut Random) {
    machine.set_power(false);
    machine.set_power(true);
    let (system, mut next) = (machine.mcus_mut()[0].system_mut(), || random.next_u64() as u32);
    let systick = [(0xE000_E014, 60 + next() % 200), (0xE000_E010, 7)];
    // The first 32 to 256 bytes of SRAM get random rights.
    let mpu = [
        (0xE000_ED9C, SRAM.base | 0x10),
        (0xE000_EDA0, (next() % 4) << 24 | (4 + next() % 4) << 1 | 1),
        (0xE000_ED94, 5),
    ];
    for settings in [&systick[..], &mpu].into_iter().filter(|_| next() % 3 == 0) {
        settings.iter().for_each(|&(address, value)| system.poke(address, Size::Word, value).unwrap());
    }
    for number in (0..13).chain([14]) {
        system.cpu.r[number] = match next() % 8 {
            0..3 => SRAM.base + ((next() % 0x300) & !3),
            3 => [DEVICE, FLASH.base, PROGRAM | 1, 0x2200_0000][next() as usize % 4],
            4 => next() % 40,
            5 => [0, 0x7FFF_FFFF, 0x8000_0000, !0][next() as usize % 4],
            _ => next(),
        };
    }
    (system.cpu.r[13], system.cpu.flags) = (SRAM.base + 0x300, Flags::from_bits(next()));
}
