//! The self-checking programs in `guest/`. With `-DQEMU` they leave out what QEMU does unlike a Cortex-M3.

use crate::tools::{ENGINES, Guest, HOT_ROUNDS, Outcome};

const STM32: &str = "netduino2";
/// Only this machine gives bus faults. Its code memory is at address 0.
const MPS2: &str = "mps2-an385";

#[test]
fn priorities_and_masks() {
    passes("priorities", HOT_ROUNDS, Some(STM32));
}

#[test]
fn stacks_privilege_and_frames() {
    passes("modes", HOT_ROUNDS, Some(STM32));
}

#[test]
fn faults_and_escalation() {
    passes("faults", HOT_ROUNDS, Some(MPS2));
}

#[test]
fn memory_protection() {
    passes("mpu", HOT_ROUNDS, Some(MPS2));
}

#[test]
fn late_arrival() {
    passes("late_arrival", 1, None);
}

#[test]
fn reprogrammed_code_and_constants() {
    passes("reprogram", 1, None);
}

#[test]
fn itm_port_0_prints_while_it_is_enabled() {
    let guest = Guest::build("itm", &[], "");
    for engine in ENGINES {
        let Outcome { code, out, err } = guest.on_fsvp(engine, "1s");
        assert!(code == Some(0) && out.starts_with("abcdefg\npassed"), "{engine}: {out}{err}");
        assert!(err.contains("stimulus ports other than 0"), "{err}");
    }
}

#[test]
fn sleep_and_systick() {
    passes("sleep", 1, Some(STM32));
}

#[test]
fn bit_band_and_code_in_ram() {
    passes("memory", HOT_ROUNDS, Some(STM32));
}

#[test]
fn a_system_reset() {
    passes("reset", 1, Some(STM32));
}

#[test]
fn cycle_costs_are_those_of_the_timing_tables() {
    passes("cycles", HOT_ROUNDS, None);
}

#[test]
fn a_fault_that_cannot_be_taken_locks_up() {
    for (way, cause) in ["UNDEFINSTR", "UNDEFINSTR", "PRECISERR", "SVC", "VECTTBL"].into_iter().enumerate() {
        let guest = Guest::build("lockup", &[&format!("-DWAY={way}")], "");
        for engine in ENGINES {
            let Outcome { code, err, .. } = guest.on_fsvp(engine, "1s");
            assert!(code == Some(3) && err.contains(cause), "way {way} on the {engine}: {code:?} {err}");
        }
        // QEMU aborts on a lock-up.
        let peer = Guest::build("lockup", &[&format!("-DWAY={way}"), "-Wl,--defsym=flash=0"], "").on_qemu(MPS2);
        assert!(peer.out.contains("Lockup"), "way {way}: {peer:?}");
    }
}

#[test]
fn newlib_prints_and_exits_through_semihosting() {
    let guest = Guest::build("newlib", &["--specs=rdimon.specs"], "");
    let expected = Outcome { code: Some(42), out: "out -7 2.50\nerr\nAB\n".into(), err: String::new() };
    assert_eq!(guest.on_qemu(STM32), expected);
    for engine in ENGINES {
        assert_eq!(guest.on_fsvp(engine, "1s"), expected, "{engine}");
    }
}

#[test]
fn what_is_not_modelled_is_reported() {
    let guest = Guest::build("unmodelled", &[], "");
    let gaps = ["FPB", "DWT", "BFHFNMIGN", "VECTRESET", "host file"];
    for engine in ENGINES {
        let Outcome { code, out, err } = guest.on_fsvp(engine, "1s");
        assert!(code == Some(0) && out.starts_with("passed"), "{engine}: {out}{err}");
        for gap in gaps {
            assert!(err.lines().any(|line| line.contains("not modelled") && line.contains(gap)), "{gap}: {err}");
        }
        assert!(err.contains("UNPREDICTABLE"), "{err}");
    }
}

fn passes(name: &str, rounds: u32, peer: Option<&str>) {
    let assert_passed = |place: &str, Outcome { code, out, err }: Outcome| {
        assert!(code == Some(0) && out.starts_with("passed") && err.is_empty(), "{name}.c on {place}:\n{out}{err}");
        println!("{name}.c on {place}: {out}");
    };
    if let Some(machine) = peer {
        let options: &[_] = if machine == MPS2 { &["-DQEMU", "-Wl,--defsym=flash=0"] } else { &["-DQEMU"] };
        assert_passed("QEMU", Guest::build(name, options, "").on_qemu(machine));
    }
    let guest = Guest::build(name, &[&format!("-DROUNDS={rounds}")], "");
    ENGINES.into_iter().for_each(|engine| assert_passed(engine, guest.on_fsvp(engine, "60s")));
    if cfg!(feature = "unicorn") {
        let outcome = Guest::build(name, &["-DROUNDS=1"], "").on_fsvp("unicorn", "60s");
        let (counts, err) = outcome.err.split_once('\n').unwrap_or_default();
        assert!(counts.starts_with("Unicorn agreed on "), "{name}.c in lock step:\n{}", outcome.err);
        assert_passed(counts, Outcome { code: outcome.code, out: outcome.out.clone(), err: err.into() });
    }
}
