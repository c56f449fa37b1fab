//! Images, their debug information, and stored counts.

use std::path::{Path, PathBuf};
use std::process::Command;

use fsvp_core::{Counts, Flash, Image, Site, Span};
use fsvp_coverage::Program;
use fsvp_symbols::Symbols;

use super::project::{path, put, repository};

const FLASH: Span = Span { base: 0x0800_0000, size: 0x1_0000 };
const SRAM: Span = Span { base: 0x2000_0000, size: 0x1000 };
/// Between `results.json` and `counts.json`.
const SEPARATOR: u8 = 0;

const SOURCE: &str = "\
enum state { IDLE, BUSY = 7 };
struct { enum state state; unsigned bits : 3; short list[3]; union { float f; char c; } either; } volatile all;
static inline int both(int a, int b) { return a > 1 && (b || all.bits); }
int pick(int a) { switch (a) { case 0: return 4; case 1: all.bits++; break; case 2: case 3: all.state = BUSY; break;
    case 5: all.list[1] = 2; break; default: return both(a, all.list[0]); } return 1; }
void reset(void) { for (int i = 0;; i++) all.list[2] = pick(i & 7); }
__attribute__((section(\".vectors\"), used)) void *const vectors[] = { (void *)0x20001000, reset };
";

thread_local! {
    static PROGRAM: Program = Program::analyse(&Image::parse(std::fs::read(compile("-O0")).unwrap()).unwrap(), &path(""));
}

/// ELF, Intel HEX, S-records or a raw binary.
pub fn image(data: &[u8]) -> bool {
    let Ok(image) = Image::parse(data.into()) else { return false };
    let Ok(flash) = Flash::program(FLASH, SRAM, &image) else { return false };
    // No later segment can have replaced it.
    let last = image.segments().last().and_then(|(address, bytes)| Some((flash.offset(address, bytes.len())?, bytes)));
    assert!(last.is_none_or(|(offset, bytes)| flash.bytes()[offset..].starts_with(bytes)));
    true
}

pub fn debug_info(data: &[u8]) -> bool {
    let Ok(image) = Image::parse(data.into()) else { return false };
    let (program, symbols, mut counts) = (Program::analyse(&image, &path("")), Symbols::read(data), Counts::default());
    for address in program.instructions().take(200) {
        counts.add_site(address, Site { reached: 2, skipped: u64::from(address % 4 == 0) });
        program.calls_at(address);
        program.call_frames().caller(address, &[SRAM.base; 16], Some);
    }
    assert_sound(&program, &counts);
    program.paths_to_record();
    program.disassembly(&counts);
    for (_, variable) in symbols.variables() {
        variable.range();
    }
    _ = (symbols.variable("all.list[1]"), symbols.function("pick"), symbols.constant("BUSY"));
    program.is_measurable()
}

/// What `fsvp coverage` reads of a run.
pub fn counts(data: &[u8]) -> bool {
    let mut files = data.splitn(2, |&byte| byte == SEPARATOR);
    for name in ["run/results.json", "run/coverage/counts.json"] {
        put(name, files.next().unwrap_or_default());
    }
    let Ok(run) = fsvp_report::read(&path("run")) else { return false };
    PROGRAM.with(|program| run.parts.iter().for_each(|part| assert_sound(program, &part.counts.counts())));
    true
}

pub fn images() -> Vec<Vec<u8>> {
    let (elf, converted) = (compile("-Os"), path("converted"));
    let convert = |options: &str| {
        succeed(Command::new("arm-none-eabi-objcopy").args(options.split(' ')).arg(&elf).arg(&converted));
        std::fs::read(&converted).unwrap()
    };
    ["--strip-all", "-O ihex", "-O srec", "-O binary"].map(convert).into()
}

pub fn small_elfs() -> Vec<Vec<u8>> {
    ["-O0", "-O2 -gdwarf-5", "-Og -gdwarf-2"].map(|options| std::fs::read(compile(options)).unwrap()).into()
}

pub fn stored_runs() -> Vec<Vec<u8>> {
    let (elf, out) = (compile("-O0"), path("seed-run"));
    let words = ["run", "--for", "100us", "--engine", "interpreter", "--out"].map(Path::new);
    fsvp::run(words.into_iter().chain([&*out, &elf]), &[]);
    let files = ["results.json", "coverage/counts.json"].map(|name| std::fs::read(out.join(name)).unwrap());
    vec![files.join(&SEPARATOR)]
}

fn assert_sound(program: &Program, counts: &Counts) {
    let totals = program.coverage(counts).totals();
    for ratio in [totals.functions, totals.lines, totals.object_branches, totals.decisions, totals.mcdc] {
        assert!(ratio.covered <= ratio.total, "{totals:?}");
    }
}

fn compile(options: &str) -> PathBuf {
    put("small.c", SOURCE);
    let fixed = "-mcpu=cortex-m3 -mthumb -g -Wall -Wextra -Werror -nostdlib -Wl,--nmagic small.c -o small.elf -T";
    let (mut gcc, folder) = (Command::new("arm-none-eabi-gcc"), path("").canonicalize().unwrap());
    gcc.current_dir(&folder).args(fixed.split(' ')).arg(repository().join("workloads/stm32f205.ld"));
    succeed(gcc.args(options.split(' ')).arg(format!("-ffile-prefix-map={}=.", folder.display())));
    path("small.elf")
}

fn succeed(command: &mut Command) {
    assert!(command.status().is_ok_and(|status| status.success()), "{command:?}");
}
