//! A user's own bus: scripts that the F-CPU talks to, and that stand in for parts of the firmware.

use crate::project::{ENGINES, Project, Ran, execute, repository};

const SET_UP: &str = "given: { fcpu: { source: 1, destination: 2, watchdog: 50 ms } }
process_image: { inputs: { value: { bytes: 1 } }, outputs: { value: { bytes: 1 } } }
records: { note: { index: 0x21, fields: { text: { bytes: 2 } } } }";

fn project(program: &str, device: &str, script: &str, nets: &str) -> Project {
    let project = Project::new();
    project.write("drivers.h", crate::project::shipped("examples/drivers.h"));
    project.compile_file("p", &format!("#include \"drivers.h\"\n#define WHOLE __attribute__((noipa))\n{program}"));
    project.board("d: { model: d.device.yaml, mcu: m }", nets);
    project.write("d.device.yaml", format!("format: 1\nscript: d.rhai\n{device}\n"));
    project.write("d.rhai", script);
    project
}

fn with_fcpu(project: &Project, steps: &str) -> Ran {
    let frame = "format: 1\nname: t\nboard: p.board.yaml\nfirmware: p.elf";
    project.write("t.yaml", format!("{frame}\n{SET_UP}\nsteps: [power: on, {steps}]\n"));
    project.fsvp("test t.yaml")
}

#[test]
fn the_examples_tests_pass_with_its_driver_bypassed_and_do_not_cover_it() {
    let project = Project::new();
    let files = "profisafe/data-exchange.yaml address-assignment/09-cancel.yaml".split(' ');
    let files = Vec::from_iter(files.map(|file| repository().join("test-cases").join(file)));
    let [first, second] = ENGINES.map(|engine| {
        let mut fsvp = crate::project::fsvp();
        fsvp.arg("test").args(&files).args(["--engine", engine, "--out"]).arg(project.path(engine));
        execute(fsvp.arg("--use").arg(repository().join("examples/bypass/bypass.setup.yaml"))).exits(0);
        let report = String::from_utf8(project.read(&format!("{engine}/index.html"))).unwrap();
        assert!(report.contains("what the firmware does in bus_init, bus_take_outputs"));
        String::from_utf8(project.read(&format!("{engine}/coverage/lcov.info"))).unwrap()
    });
    assert!(first == second);
    assert!(first.contains("FNDA:0,bus_send_inputs") && !first.contains("FNDA:0,bus_record_waits"));
}

#[test]
fn the_fcpu_reaches_buffers_by_their_names() {
    let program = "volatile struct { uint8_t parameters[10], outputs[5], inputs[5]; bool is_fresh; } image;
        WHOLE void start_bus(void) { put(\"started\"); }
        int main(void) { start_bus(); for (;;) if (image.is_fresh) image.inputs[0] = image.parameters[5], image.is_fresh = false; }";
    let device = "bus: none\nfieldbus: true\nfunctions: start_bus
variables: [image.parameters, image.outputs, image.inputs, image.is_fresh]";
    let script = r#"fn start_bus() { set_online(true); call_original(); }
        fn on_parameters(record) { write_bytes("image.parameters", record); answer_parameters(true); }
        fn on_outputs(pdu) { write_bytes("image.outputs", pdu); set("image.is_fresh", true); }
        fn on_bus_cycle() { set_diagnoses([read_bytes("image.inputs", 1)[0], [7, size_of("image.inputs")]]); }"#;
    let project = project(program, device, script, "");
    let seen = "await: { diagnoses: [2, { code: 7, channel: 5 }], console: started, within: 20 ms }";
    let ran =
        with_fcpu(&project, &format!("{seen}, power: off, await: {{ fcpu.state: offline, within: 5 ms }}")).exits(0);
    assert!(!ran.stdout.contains("not modelled"));
    with_fcpu(&project, &format!("{seen}, read: note")).exits(1).says(&["the script has no `on_read_record`"]);
    project.write("d.rhai", script.replace("(\"image.outputs\", pdu)", "(\"image.outputs\", pdu + pdu)"));
    with_fcpu(&project, seen).exits(1).says(&["d.rhai:3", "`image.outputs` has 5 bytes, not 10"]);
}

#[test]
fn the_fcpu_reaches_the_firmware_through_a_scripted_chip() {
    // Each message is a letter, a length and its bytes. The firmware returns it with the last byte changed.
    let program = "int main(void) { uart_setup(500000); for (uart_write(\"!\\1!\");;) {
        char message[20]; int length = 2;
        for (int i = 0; i < length; i++) { message[i] = uart_read(); if (i == 1) length += message[1]; }
        message[length - 1]++;
        for (int i = 0; i < length; USART_DR = message[i++]) while (!(USART_SR & 1 << 7)) {}
    } }";
    let script = r#"fn on_reset() { this.heard = blob(); this.note = blob(2); }
        fn pass_on(letter, bytes) { send(letter); send(bytes.len()); send(bytes); }
        fn on_parameters(record) { pass_on("P", record); }
        fn on_outputs(pdu) { pass_on("O", pdu); }
        fn on_write_record(index, data) { pass_on("W", data); }
        fn on_read_record(index, length) { answer_record(0, this.note); }
        fn on_receive(byte) {
            this.heard.push(byte);
            if this.heard.len() < 2 || this.heard.len() < 2 + this.heard[1] { return; }
            switch this.heard.extract(0, 1).as_string() {
                "!" => set_online(true),
                "P" => answer_parameters(true),
                "O" => send_inputs(this.heard.extract(2)),
                "W" => { this.note = this.heard.extract(2); answer_record(0); }
            }
            this.heard = blob();
        }"#;
    let nets = "tx: { pins: [m.PA2, d.RX], pull: up }, rx: { pins: [m.PA3, d.TX] }";
    let project = project(program, "bus: uart\nbaud: 500000\nfieldbus: true", script, nets);
    let steps = "await: { fcpu.fault: { not: none }, within: 200 ms }, wait: 1 ms, write: { note: { text: 0x1234 } },
        read: { note: { text: 0x1235 } }";
    with_fcpu(&project, steps).exits(0);
}

#[test]
fn a_script_takes_a_functions_arguments_and_gives_its_result_or_hands_over() {
    let program = "float gain = 0.5f;
        WHOLE int sum(int a, int b, int c, int d, int e, int f) { return a & b & c & d & e & f; }
        WHOLE int poll(void) { return 0; }
        WHOLE int received(int length) { return length + 1; }
        int main(void) {
            put_hex(\"sum =\", sum(1, 2, 3, 4, 50, -600)); put_hex(\"poll =\", poll());
            put_hex(\"gain =\", *(volatile uint8_t *)((uint32_t)&gain + 3)); put(\"end\"); for (;;) {}
        }";
    let device = "bus: none\nfunctions: [sum, p.c::poll]\ncallbacks: received\nvariables: gain";
    let script = r#"fn sum(a, b, c, d, e, f) { a + b + c + d + e + f }
        fn poll() { set("gain", -4.0 * get("gain")); call_instead("received", [41]); }"#;
    let project = project(program, device, script, "");
    let steps = "power: on, await: { console: end, calls.sum: 1, calls.received: 1, within: 1 ms }";
    assert_eq!(project.printed(steps), [-540_i32 as u32, 42, 0xC0]);

    for (body, message) in [
        ("peek(0x40000000, 4)", "not all in SRAM and flash"),
        ("poke(0x08000000, 4, 0)", "not all in SRAM"),
        ("read_bytes(0x20000000, 1 << 40)", "0 to 1024 bytes"),
        ("get(\"gian\")", "`gian`"),
        ("\"text\"", "returns a string"),
        ("set_online(true)", "needs `fieldbus: true`"),
    ] {
        project.write("d.rhai", format!("fn sum() {{ {body} }}\nfn poll() {{}}"));
        project.steps(steps).exits(1).says(&[message]);
    }
    for (keys, message) in [
        ("functions: [sum, received]", "define `fn received(…)` once"),
        ("functions: [sum, p.c::sum]", "stands in for `p.c::sum` already"),
        ("variables: gian", "did you mean `gain`?"),
        ("fieldbus: true", "nothing takes the F-CPU's telegrams"),
    ] {
        project.write("d.device.yaml", format!("format: 1\nscript: d.rhai\nbus: none\n{keys}\n"));
        project.steps(steps).refuses(&[message]);
    }
}
