//! `cargo bench --bench qemu [-- ELF...]`: the speed of `fsvp run` as a ratio to QEMU's. Without files it takes the
//! programs in `workloads/`. Times are those of whole processes, and ours include writing the coverage.
//!
//! If `UNICORN` names the example `bare` of `vp-unicorn`, that runs too.

mod timing;

use std::path::{Path, PathBuf};
use std::process::Command;

use fsvp_suites::freertos;
use timing::{Result, fsvp, make, medians};

const ROUNDS: usize = 3;
const SIX: [&str; 6] = ["crc", "irq", "libc", "logic", "march", "mmio"];
/// The others need a Cortex-M3's registers, or another C library.
const ON_THE_HOST: [&str; 3] = ["crc", "logic", "march"];

/// An image, and what runs its program besides QEMU and fsvp.
struct Program {
    image: PathBuf,
    peers: Vec<(&'static str, Command)>,
}

fn main() -> Result<()> {
    let scratch = tempfile::tempdir()?;
    let (folder, alone) = (scratch.path(), |image| Program { image, peers: Vec::new() });
    // Cargo runs a benchmark in its package's folder.
    let caller = PathBuf::from(std::env::var_os("PWD").unwrap_or_default());
    let images =
        Vec::from_iter(std::env::args().skip(1).filter(|word| word != "--bench").map(|path| caller.join(path)));
    if !images.is_empty() {
        return table("image", images.into_iter().map(alone).collect(), folder);
    }
    let build = |options: &str, names: &[&str]| -> Result<Vec<PathBuf>> {
        make(folder, &["--always-make", &format!("OPT={options}"), &format!("NAMES={}", names.join(" "))])?;
        Ok(names.iter().map(|name| folder.join(format!("{name}.elf"))).collect())
    };

    let mut programs = Vec::from_iter(build("-O2", &SIX)?.into_iter().map(alone));
    for (name, Program { image, peers }) in SIX.into_iter().zip(&mut programs) {
        // It has no NVIC.
        if let Some(bare) = std::env::var_os("UNICORN").filter(|_| name != "irq") {
            peers.push(("Unicorn", Command::new(caller.join(bare))));
            peers[0].1.arg(&image);
        }
        if ON_THE_HOST.contains(&name) {
            make(folder, &[&image.with_extension("host").display().to_string()])?;
            peers.push(("host", Command::new(image.with_extension("host"))));
        }
    }
    table("-O2", programs, folder)?;
    for options in ["-O0", "-Os", "-O2 -DWITH_MPU"] {
        table(options, build(options, &SIX)?.into_iter().map(alone).collect(), folder)?;
    }
    let pipeline = folder.join("pipeline.elf");
    freertos::build("pipeline", freertos::MPU, &["-O2", "-g", "-DSAMPLES=100000"], &pipeline)?;
    let shapes = build("-O2", &["dispatch", "straight"])?.into_iter().chain([pipeline]);
    table("other shapes", shapes.map(alone).collect(), folder)
}

fn table(title: &str, programs: Vec<Program>, scratch: &Path) -> Result<()> {
    println!("{title:16} {:>8} {:>8} {:>7} {:>11}", "QEMU, s", "fsvp, s", "ratio", "one thread");
    let (mut products, count) = ([1.0; 2], programs.len());
    for Program { image, peers } in programs {
        let mut qemu = Command::new("qemu-system-arm");
        qemu.args("-M netduino2 -nographic -monitor none -serial none -semihosting -kernel".split(' ')).arg(&image);
        let (names, peers): (Vec<_>, Vec<_>) = peers.into_iter().unzip();
        // We go first, because we give up on a program that never exits.
        let [ours, mut alone] = [(); 2].map(|()| fsvp("run", &image, &scratch.join("out")));
        alone.arg("--jit-without=background");
        let runs = medians(&mut Vec::from_iter([ours, alone, qemu].into_iter().chain(peers)), ROUNDS)?;
        let [(ours, [our_text, _]), (alone, _), (theirs, _), peers @ ..] = &runs[..] else {
            unreachable!("all have run")
        };
        // QEMU prints to either stream, depending on the call.
        if let Some((_, other)) = runs[2..].iter().find(|(_, text)| text.concat() != *our_text) {
            return Err(format!("{}: fsvp prints {our_text:?}, but a peer {other:?}", image.display()).into());
        }
        let (name, ratio, alone) = (image.file_stem().unwrap_or_default().display(), theirs / ours, theirs / alone);
        let others = names.iter().zip(peers).map(|(peer, (seconds, _))| format!("   {peer} {:.2}", theirs / seconds));
        println!(
            "{:16} {theirs:8.3} {ours:8.3} {ratio:7.2} {alone:11.2}{}",
            name.to_string(),
            String::from_iter(others)
        );
        products = [products[0] * ratio, products[1] * alone];
    }
    let [mean, alone] = products.map(|product: f64| product.powf(1.0 / count as f64));
    println!("{:34} {mean:7.2} {alone:11.2}\n", "geometric mean");
    Ok(())
}
