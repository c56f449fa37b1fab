//! Builds the images of `qualification/`, and asks the oracles for `expected.json`. No value comes from `fsvp`.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use fsvp_core::Random;
use serde_json::{Value, json};

use crate::differential::{Vectors, vectors};
use crate::opcodes::below;
use crate::tools::{Guest, HOT_ROUNDS, run};

const CASES_IN_A_ROW: usize = 4;
const TOOLS: [&str; 4] = ["qemu-system-arm", "arm-none-eabi-gcc", "gcov", "clang-19"];
/// Prints the CRC of each `POLYNOMIAL:START:BYTES`.
const CRCMOD: &str = "import crcmod, sys
for word in sys.argv[1:]:
    polynomial, start, data = word.split(':')
    print(crcmod.mkCrcFun(int(polynomial, 16), int(start), False)(bytes.fromhex(data)))";

#[test]
#[ignore = "rewrites the files of qualification/"]
fn write_the_qualification_suite() {
    let version = |tool: &str| shell(&format!("{tool} --version | head -1")).trim().to_string();
    build("peripherals", "-Og -I../../examples peripherals.c -o peripherals.elf");
    build("coverage", "-O0 known.c -o known.elf");
    let expected = json!({
        "format": 1,
        "made_with": TOOLS.map(version),
        "instructions": instructions(),
        "programs": programs(),
        "profisafe": profisafe(),
        "coverage": coverage(),
    });
    fs::write(folder().join("expected.json"), format!("{expected:#}\n")).unwrap();
}

fn folder() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).with_file_name("qualification")
}

/// What the script prints. It starts in the suite's folder.
fn shell(script: &str) -> String {
    let outcome = run(Command::new("sh").args(["-ec", script]).current_dir(folder()));
    assert_eq!(outcome.code, Some(0), "{script}: {}", outcome.err);
    outcome.out
}

fn build(group: &str, arguments: &str) {
    shell(&format!(
        "cd {group}; arm-none-eabi-gcc -mcpu=cortex-m3 -mthumb -g -Wall -Wextra -Werror -nostdlib \
         -ffile-prefix-map=\"$(pwd -P)\"=. -ffile-prefix-map=\"$PWD\"=. -Wl,--nmagic -I../../workloads \
         -T../../workloads/stm32f205.ld ../../workloads/rt.c {arguments}; chmod -x *.elf"
    ));
}

/// What it prints on QEMU.
fn keep(name: &str, options: &[&str], assembly: &str, machine: &str) -> String {
    let guest = Guest::build(name, &[options, &["-s", "-Wl,--nmagic"]].concat(), assembly);
    fs::write(folder().join(format!("core/{name}.elf")), fs::read(&guest.elf).unwrap()).unwrap();
    let outcome = guest.on_qemu(machine);
    assert_eq!(outcome.code, Some(0), "{name}: {}", outcome.out);
    outcome.out
}

fn instructions() -> Value {
    let Vectors { opcodes, assembly, .. } = vectors(CASES_IN_A_ROW);
    let printed = keep("differential", &[&format!("-DWARM_UP={HOT_ROUNDS}")], &assembly, "netduino2");
    assert_eq!(printed.lines().count(), opcodes.len());
    let case = |((row, opcode, _), line): (&(&str, u32, String), &str)| json!({ "row": row, "opcode": format!("{opcode:#x}"), "line": line });
    opcodes.iter().zip(printed.lines()).map(case).collect()
}

fn programs() -> Value {
    let rounds = format!("-DROUNDS={HOT_ROUNDS}");
    let stm32 = ["priorities", "modes", "memory"].map(|name| (name, keep(name, &["-DQEMU", &rounds], "", "netduino2")));
    let at_zero = ["-DQEMU", &rounds, "-Wl,--defsym=flash=0"];
    let mps2 = ["faults", "mpu"].map(|name| (name, keep(name, &at_zero, "", "mps2-an385")));
    Value::from_iter(stm32.into_iter().chain(mps2).map(|(name, printed)| (format!("{name}.yaml"), printed)))
}

/// The order of the bytes is that of `docs/profisafe.md`. Only the arithmetic is crcmod's.
fn profisafe() -> Value {
    let random = &mut Random::new(1);
    let hex = |bytes: &[u8]| String::from_iter(bytes.iter().map(|byte| format!("{byte:02x}")));
    let crc = |polynomial: &str, start: u64, bytes: &[u8]| -> u64 {
        let word = format!("{polynomial}:{start}:{}", hex(bytes));
        let outcome = run(Command::new("/usr/bin/python3").args(["-c", CRCMOD, &word]));
        outcome.out.trim().parse().unwrap_or_else(|_| panic!("it needs python3-crcmod: {}", outcome.err))
    };
    let vector = |length: usize| {
        let [source, destination, watchdog] = [(); 3].map(|()| below(random, 1 << 16) as u16);
        // SIL 3 with a CRC2 of 3 bytes, and V2.
        let record = [[0x08, 0x40], source.to_be_bytes(), destination.to_be_bytes(), watchdog.to_be_bytes()].concat();
        let (crc1, flags, number) = (crc("14EAB", 0, &record), below(random, 256) as u8, below(random, 1 << 24));
        let data = Vec::from_iter((0..length).map(|_| below(random, 256) as u8));
        let fed = Vec::from_iter([flags].into_iter().chain(data.iter().rev().copied()).chain(number.to_le_bytes()));
        json!({
            "source": source, "destination": destination, "watchdog": watchdog, "crc1": crc1,
            "data": hex(&data), "flags": flags, "number": number,
            "crc2_24": crc("15D6DCB", crc1, &fed), "crc2_32": crc("1F4ACFB13", crc1, &fed),
        })
    };
    [1, 2, 3, 8, 12, 13, 64, 123].map(vector).into()
}

fn coverage() -> Value {
    let scratch = tempfile::tempdir().unwrap();
    let json = |script: &str| -> Value {
        let start = format!("cp coverage/known.c '{0}'; cd '{0}'", scratch.path().display());
        serde_json::from_str(&shell(&format!("{start}; {script}"))).unwrap()
    };
    let gcov = json("gcc -O0 --coverage -c known.c; gcc --coverage known.o; ./a.out; gcov -b --json-format -t known.c");
    let clang = json(
        "clang-19 -O0 -fprofile-instr-generate=raw -fcoverage-mapping -fcoverage-mcdc known.c; ./a.out
         llvm-profdata-19 merge raw -o data; llvm-cov-19 export a.out -instr-profile=data",
    );
    let all = |key: &str| gcov["files"][0][key].as_array().unwrap().iter();
    let calls = all("functions").map(|it| (it["name"].as_str().unwrap(), it["execution_count"].clone()));
    let lines = all("lines").map(|it| (it["line_number"].to_string(), it["count"] != 0));
    let branches = all("lines").filter(|it| it["branches"] != json!([])).map(|it| {
        let counts = it["branches"].as_array().unwrap().iter().map(|branch| branch["count"].as_u64().unwrap());
        let mut counts = Vec::from_iter(counts);
        counts.sort_unstable();
        (it["line_number"].to_string(), counts)
    });
    // A record starts with its line, and ends with whether each of its conditions is shown to be independent.
    let records = clang["data"][0]["files"][0]["mcdc_records"].as_array().unwrap().iter();
    let conditions = records.map(|record| (record[0].to_string(), record.as_array().unwrap().last().unwrap().clone()));
    json!({
        "calls": Value::from_iter(calls),
        "lines": Value::from_iter(lines),
        "branches": Value::from_iter(branches),
        "independent": Value::from_iter(conditions),
    })
}
