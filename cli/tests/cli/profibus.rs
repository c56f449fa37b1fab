//! PROFIBUS DP: an outside master, the address tests over it, the monitor, and bad input.

use std::process::Command;

use fsvp_fcpu::pdu::control;
use fsvp_fcpu::{Config, FParameters};
use serde_json::{Value, json};

use crate::project::{ENGINES, Project, Ran, execute, repository};
use crate::uart::Running;

const CONFIG: &str = "c58485050a05050a";

fn project() -> Project {
    let project = Project::new();
    let files = ["test-cases/profibus/line.setup.yaml", "test-cases/profibus/dp.setup.yaml"];
    for path in files.into_iter().chain(["firmware-under-test/f-diq-dp.elf"]) {
        project.write(path, std::fs::read(repository().join(path)).unwrap());
    }
    project
}

/// `rest` starts at line 4 of `t.yaml`.
fn test(project: &Project, rest: &str, options: &str) -> Ran {
    project.write("t.yaml", format!("format: 1\nname: t\nuse: test-cases/profibus/line.setup.yaml\n{rest}\n"));
    project.fsvp(format!("test t.yaml {options}").trim_end())
}

fn pyprofibus(arguments: &[&str]) -> Value {
    let mut python = Command::new(repository().join(".venv/bin/python"));
    let ran = execute(python.arg(repository().join("scripts/outside_master.py")).args(arguments)).exits(0);
    serde_json::from_str(ran.stdout.lines().last().unwrap()).unwrap()
}

fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}

/// The status bytes of DP-V1, and the F-parameter block for slot 1.
fn user_parameters(parameters: FParameters) -> String {
    format!("8000080e050100{}", hex(&parameters.record()))
}

#[cfg(unix)]
#[test]
fn pyprofibus_brings_the_module_into_data_exchange_on_a_pty() {
    let project = project();
    project.write(
        "b.yaml",
        "format: 1\nuse: f-diq-dp\n\
         devices: { address_switch: { model: dip-switch, mcu: a, switches: 10, set: 5 } }\n\
         nets: { input5: { pins: [a.PA5, b.PA5], pull: up, latency: 5 us } }\n",
    );
    let mut running =
        Running::start(&project, "run firmware-under-test/f-diq-dp.elf --board b.yaml --uart a.USART3=pty --real-time");
    // The longest watchdog time, as the host may be busy.
    let config = Config::new(FParameters::new(1, 5, u16::MAX), 2, 1, std::time::Duration::from_millis(4));
    let numbers = config.start_number..config.start_number + 12;
    let pdu = |number| {
        let toggle = if number % 2 == 0 { control::TOGGLE } else { 0 };
        hex(&config.codec().encode(&[0], toggle | control::LOOPCHECK, number))
    };
    let (port, parameters, pdus) =
        (running.place(), user_parameters(config.parameters), Vec::from_iter(numbers.clone().map(pdu)));
    let mut arguments = vec!["exchange", "--station=5", "--ident=0x0804", "--input-bytes=6", "--config", CONFIG];
    arguments.extend(["--parameters", &parameters, &port].into_iter().chain(pdus.iter().map(String::as_str)));
    // Input 5 is on, all channels are good, and the status byte has neither a fault nor fail-safe values.
    assert_eq!(pyprofibus(&arguments)[11], hex(&config.codec().encode(&[0x20, 0xFF], 0, numbers.end - 1)));
}

#[test]
fn pyprofibus_reads_the_masters_frames_as_they_are_meant() {
    let project = project();
    let steps = "records: { sd3: { index: 0x0203, fields: { data: { bytes: 2, default: 0x0405 } } } }
steps: [wait: 1 ms, do: start up, read: info, write: { sd3: {}, status: 1 }, set: { bus: { mode: clear } }, wait: 7 ms]";
    test(&project, steps, "--trace").exits(0);
    let events = String::from_utf8(project.read("fsvp-out/tests/t/events.jsonl")).unwrap();
    let events = events.lines().map(|line| serde_json::from_str::<Value>(line).unwrap());
    let sent = events.filter(|event| event["kind"] == "uart" && event["source"] == "bus.rx");
    let bytes = Vec::from_iter(sent.map(|event| event["value"].as_u64().unwrap() as u8));
    let frames = pyprofibus(&["decode", &hex(&bytes)]);
    let of_kind = |kind: &str| Vec::from_iter(frames.as_array().unwrap().iter().filter(|frame| frame["kind"] == kind));

    assert_eq!(frames[0], json!({ "kind": "SlaveDiag_Req", "da": 5, "sa": 2, "fc": 0x6D, "data": "" }));
    let data = format!("880a010b080400{}", user_parameters(FParameters::new(1, 5, 150)));
    let set_prm = json!({
        "kind": "SetPrm_Req", "da": 5, "sa": 2, "fc": 0x5D, "stationStatus": 0x88, "wdFact1": 10, "wdFact2": 1,
        "minTSDR": 11, "identNumber": 0x0804, "groupIdent": 0, "data": data,
    });
    assert_eq!(of_kind("SetPrm_Req"), [&set_prm]);
    assert_eq!(of_kind("ChkCfg_Req"), [&json!({ "kind": "ChkCfg_Req", "da": 5, "sa": 2, "fc": 0x7D, "data": CONFIG })]);
    assert_eq!(Vec::from_iter(of_kind("GlobalControl").iter().map(|frame| &frame["controlCommand"])), [0, 2]);
    let records = of_kind("DP-V1").into_iter().map(|frame| &frame["data"]).filter(|&data| data != "");
    assert_eq!(Vec::from_iter(records), ["5e100116", "5f0203020405"]);
    assert_eq!(of_kind("DataExchange_Req").last().unwrap()["data"], "0000000000");
}

/// `docs/profibus.md` has the command for all of them.
#[test]
fn address_tests_pass_over_dp_from_the_same_files() {
    let (project, mut fsvp) = (Project::new(), crate::project::fsvp());
    let quick = ["01-unaddressed", "13-two-stations", "17-info-faults", "27-in-operation", "31-diagnoses-go"];
    fsvp.current_dir(repository()).args(["test", "--use", "test-cases/profibus/dp.setup.yaml", "--out"]);
    fsvp.arg(project.path("out")).args(quick.map(|name| format!("test-cases/address-assignment/{name}.yaml")));
    execute(&mut fsvp).exits(0).says(&["5 passed"]);
    for test in project.json("out/results.json")["tests"].as_array().unwrap() {
        assert!(test["profibus"][0]["requests"].as_u64().unwrap() > 50, "{}", test["name"]);
    }
}

#[test]
fn the_monitor_reaches_the_terminal_the_results_and_the_report() {
    let project = project();
    let steps = "steps: [do: start up, set: { bus: { line: { flip: { 7: 1 }, to: fcpu, frames: 1 } } }, wait: 20 ms]";
    test(&project, steps, "").exits(0).says(&["bus: 1500000 bit/s, load ", "1 fault, caught by: parity 1, none 0"]);
    let line = &project.json("fsvp-out/results.json")["tests"][0]["profibus"][0];
    let fault = &line["faults"][0];
    assert_eq!(json!([line["retries"], line["caught"]["parity"], fault["caught_by"]]), json!([1, 1, "parity"]));
    // Between min Tsdr and max Tsdr.
    let [least, mean, most] = ["least", "mean", "most"].map(|key| line["response_ns"][key].as_u64().unwrap());
    assert!(7333 < least && least < mean && mean < most && most < 100_000, "{line}");
    let report = String::from_utf8(project.read("fsvp-out/index.html")).unwrap();
    assert!(report.contains("<td>parity<td>Data_Exchange answer was damaged"));
}

#[test]
fn a_firmware_that_ignores_parity_gets_no_credit_for_it() {
    let project = project();
    // It acknowledges whatever comes, on the DP board's pins, at 100 kbit/s.
    project.compile(
        "careless",
        "REG(0x40023830) = 8; REG(0x40023840) = 1 << 18;
        REG(0x40020C00) = 0x010A0000; REG(0x40020C24) = 0x77; REG(0x40004808) = 160; REG(0x4000480C) = 0x340C;
        for (;;) {
            uint32_t status = REG(0x40004800);
            if (status & 0x30) (void)REG(0x40004804);
            if (!(status & 0x10)) continue;
            REG(0x40020C14) = 1 << 12; (void)REG(0x40004800); REG(0x40004804) = 0xE5;
            while (!(REG(0x40004800) & 0x40)) {}
            REG(0x40020C14) = 0;
        }",
    );
    let steps = "given: { bus: { baud: 100000, line: { flip: { 4: 0x100 }, to: module, frame: 2, frames: 1 } } }
steps: [power: on, wait: 15 ms, expect: { bus: { parity: 0, none: 1 } }]";
    test(&project, steps, "--firmware careless.elf").exits(0);
    let faults = project.json("fsvp-out/results.json")["tests"][0]["profibus"][0]["faults"].to_string();
    assert!(faults.contains("Slave_Diag request failed the parity check, and was answered"), "{faults}");
}

#[test]
fn random_disturbances_have_their_rates_and_follow_the_seed() {
    let project = project();
    // In 2 s there are 500 exchanges of 29 characters, or 213 us. Retries add to both.
    for (line, wanted) in [("{ bit_error_rate: 5e-4 }", 85), ("{ bursts: 1 kHz, for: 10 us, level: low }", 130)] {
        let steps = format!("steps: [do: start up, set: {{ bus: {{ retries: 15, line: {line} }} }}, wait: 2 s]");
        let [first, again, other] = [(ENGINES[0], 1), (ENGINES[1], 1), (ENGINES[0], 2)].map(|(engine, seed)| {
            test(&project, &steps, &format!("--engine {engine} --seed {seed}")).exits(0);
            project.json("fsvp-out/results.json")["tests"][0]["profibus"][0].clone()
        });
        assert!(first == again && first != other, "{line}");
        for seen in [first, other] {
            assert!(seen["retries"].as_u64().unwrap().abs_diff(wanted) < wanted / 3, "{line}: {}", seen["retries"]);
        }
    }
}

#[test]
fn a_disturbance_acts_only_in_the_times_that_its_signal_gives() {
    let project = project();
    // Each bus cycle of 4 ms loses its request, but not its retry, which comes later.
    let pulse = "force: low, after: 20 us, for: 2 us, every: 4 ms";
    for (gate, retries) in [
        ("while: { input0: on }", [0, 5, 5]),
        ("when: { input0: on }, lasting: 8 ms", [0, 2, 2]),
        ("when_changes: { input0: on }, lasting: 8 ms", [0, 2, 4]),
        ("when: { input0: off }, lasting: 12 ms", [0, 0, 3]),
    ] {
        let phases = ["off", "on", "off"].into_iter().zip(retries).map(|(level, retries)| {
            format!("set: {{ input0: {level} }}, wait: 20 ms, expect: {{ bus: {{ retries: {retries} }} }}")
        });
        let line = format!("set: {{ bus: {{ line: {{ {pulse}, {gate} }} }} }}");
        let steps = format!("steps: [power: on, wait: 120 ms, {line}, {}]", Vec::from_iter(phases).join(", "));
        test(&project, &steps, "").exits(0);
    }
}

#[test]
fn a_wrong_setting_keeps_the_module_out_of_data_exchange_and_says_why() {
    let project = project();
    for (setting, state, why) in [
        ("ident: 0x0805", "parameters rejected", "refuses Set_Prm (Prm_Fault)"),
        ("config: C0 84 85", "parameters rejected", "refuses Chk_Cfg (Cfg_Fault)"),
        ("station: 6", "offline", "no response"),
        ("baud: 500000", "offline", "no response"),
        ("slot_time: 5 us", "offline", "came too late"),
    ] {
        let steps = format!("steps: [power: on, wait: 100 ms, expect: {{ fcpu.state: {state}, for: 20 ms }}]");
        let ran = test(&project, &format!("given: {{ bus: {{ {setting} }} }}\n{steps}"), "").exits(0);
        let all = ran.stdout + &project.json("fsvp-out/results.json").to_string();
        assert!(all.contains(why) && !all.contains("was damaged"), "{setting}: {all}");
    }
}

#[test]
fn bad_settings_are_refused() {
    let project = project();
    for (setting, message) in [
        ("{}", "there is nothing to set here"),
        ("{ lines: none }", "did you mean `line`"),
        ("{ baud: 300 }", "9600"),
        ("{ watchdog: 1 ms }", "use 10 ms to"),
        ("{ config: xy }", "write 1 to 244 bytes"),
        ("{ repeater: { loss: 101 % } }", "0 % to 100 %"),
        ("{ line: { to: module } }", "names no disturbance"),
        ("{ line: { bit_error_rate: 2 } }", "out of range"),
        ("{ line: { bit_error_rate: 0.1, force: low } }", "bit_error_rate"),
        ("{ line: { force: low, every: 1 ms } }", "never be let go"),
        ("{ line: { bursts: 1 Hz } }", "`for`"),
        ("{ line: { flip: {} } }", "no bit is flipped"),
        ("{ line: { force: low, when: { output0: on } } }", "`lasting`"),
        ("{ line: { force: low, lasting: 1 ms } }", "not clear when"),
        ("{ line: { force: low, while: { outputt: on } } }", "did you mean"),
    ] {
        test(&project, &format!("steps: [do: start up, set: {{ bus: {setting} }}]"), "")
            .refuses(&["t.yaml:4", message]);
    }
    test(&project, "steps: [do: start up]", "--use nothing.yaml").refuses(&["nothing.yaml"]);
    for (board, message) in [
        ("use: b.yaml", "check that none uses itself"),
        ("use: f-diq\nnets: { bus.selected: none }", "did you mean `bus.select`"),
        ("use: f-diq\ndevices: { bus: { model: profibus-dp, mcu: a, baud: 9600, station: 2, ident: 1 } }", "address 2"),
    ] {
        project.write("b.yaml", format!("format: 1\n{board}\n"));
        test(&project, "board: b.yaml\nsteps: [do: start up]", "").refuses(&["b.yaml:", message]);
    }
}
