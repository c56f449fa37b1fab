//! `fsvp` as a server, and its clients.

use std::fs::File;
use std::io::{BufReader, Read, Write};
use std::net::TcpStream;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use crate::project::{ENGINES, Project, Ran, execute};

pub const MODULE: &str = "firmware-under-test/f-diq.elf";
/// Only a hang takes this long.
pub const PATIENCE: Duration = Duration::from_secs(100);

/// The loop is compiled long before anything happens in it. The tests know its line numbers.
pub const PROGRAM: &str = r#"#include "rt.h"
volatile unsigned ticks, rounds, rare[8] __attribute__((aligned(32))), sink; const unsigned table[2] = {11, 22};
void on_systick(void) { ticks++; }
__attribute__((noipa)) unsigned twice(unsigned x) { return 2 * x; }
__attribute__((noipa)) void work(unsigned i) {
    rounds = twice(i);
    rare[i == 30000] = i;
    sink = rare[i == 40000 ? 2 : 3] + *(const volatile unsigned *)&table[i == 45000];
}
__attribute__((noipa)) void done(void) { put("done\n"); }
int main(void) {
    put("start\n"); REG(0xE000E014) = 15999; REG(0xE000E018) = 0; REG(0xE000E010) = 7;
    for (unsigned i = 0; i < 50000; i++) work(i);
    done();
    return rare[4];
}
"#;

pub struct Server<'a> {
    project: &'a Project,
    child: Child,
    pub address: String,
}

/// Speaks the remote protocol by hand.
pub struct Client(pub BufReader<TcpStream>);

pub fn project_with(source: &str) -> Project {
    let project = Project::new();
    project.compile_file("p", source);
    project
}

/// It writes `t.yaml`, a test of the example module whose `rest` starts at line 4.
pub fn module_test(rest: &str) -> Project {
    let project = Project::new();
    project.write("t.yaml", format!("format: 1\nname: t\nuse: test-cases/f-diq.setup.yaml\n{rest}\n"));
    project
}

pub fn module_running_for(time: &str) -> Project {
    module_test(&format!("steps: [power: on, wait: {time}, expect: {{ input0: low }}]"))
}

/// Runs GDB's `script` against each engine, which must make no difference. Returns what GDB says, and how fsvp ends.
#[track_caller]
pub fn debug(project: &Project, arguments: &str, script: &str) -> (String, Ran) {
    let elf = if arguments.starts_with("run p.elf") { "p.elf" } else { MODULE };
    let [(text, ran), (other, _)] = ENGINES.map(|engine| {
        let server = Server::start(project, &format!("{arguments} --engine {engine}"));
        (server.gdb(elf, script), server.end())
    });
    let steady = |text: &str| Vec::from_iter(text.lines().filter(|line| !line.starts_with("Transfer"))).join("\n");
    assert_eq!(steady(&text), steady(&other));
    (text, ran)
}

#[track_caller]
pub fn in_order(text: &str, parts: &[&str]) {
    parts.iter().fold(text, |rest, part| rest.split_once(part).unwrap_or_else(|| panic!("{part:?} in:\n{text}")).1);
}

/// The rest of each line that starts with `mark`.
pub fn marked<'a>(text: &'a str, mark: &str) -> Vec<&'a str> {
    text.lines().filter_map(|line| line.strip_prefix(mark)).collect()
}

/// All outputs in `out` must be those of a run without GDB.
#[track_caller]
pub fn assert_unchanged(project: &Project, arguments: &str) {
    project.fsvp(&format!("{arguments} --out plain"));
    let [debugged, plain] = ["out", "plain"].map(|out| project.json(&format!("{out}/results.json")));
    assert_eq!(debugged["tests"], plain["tests"]);
    assert_eq!(debugged["valid_evidence"], true);
    for file in ["coverage/lcov.info", "coverage/coverage.json"] {
        assert!(project.read(&format!("out/{file}")) == project.read(&format!("plain/{file}")), "{file} differs");
    }
}

pub fn wait_for<T>(what: &str, mut look: impl FnMut() -> Option<T>) -> T {
    let started = Instant::now();
    loop {
        if let Some(found) = look() {
            return found;
        }
        assert!(started.elapsed() < PATIENCE, "{what} did not come");
        std::thread::sleep(Duration::from_millis(5));
    }
}

impl<'a> Server<'a> {
    /// Its outputs go to `out`.
    pub fn start(project: &'a Project, arguments: &str) -> Server<'a> {
        let mut fsvp = crate::project::fsvp();
        fsvp.args(arguments.split(' ')).args(["--gdb", "0", "--out", "out"]).current_dir(project.path(""));
        let [stdout, stderr] = ["stdout", "stderr"].map(|name| File::create(project.path(name)).unwrap());
        let child = fsvp.stdin(Stdio::piped()).stdout(stdout).stderr(stderr).spawn().unwrap();
        let mut server = Server { project, child, address: String::new() };
        server.address = wait_for("the server", || {
            let said = server.said("stderr");
            assert!(server.child.try_wait().unwrap().is_none(), "{said}");
            Some(said.split_once("waiting for GDB on ")?.1.split_once('\n')?.0.to_string())
        });
        assert!(server.address.starts_with("127.0.0.1:"));
        server
    }

    pub fn said(&self, stream: &str) -> String {
        String::from_utf8_lossy(&self.project.read(stream)).into()
    }

    pub fn type_in(&mut self, text: &str) {
        self.child.stdin.take().unwrap().write_all(text.as_bytes()).unwrap();
    }

    /// The commands of `script` are split at `; `, and one that fails ends it.
    pub fn gdb(&self, elf: &str, script: &str) -> String {
        let script = format!("set confirm off\ntarget remote {}\n{}\n", self.address, script.replace("; ", "\n"));
        self.project.write("script", script);
        let mut gdb = Command::new("sh");
        gdb.args(["-c", "exec gdb-multiarch -nx -batch \"$0\" -x script 2>&1", elf]).current_dir(self.project.path(""));
        execute(&mut gdb).exits(0).stdout
    }

    pub fn connect(&self) -> Client {
        let stream = TcpStream::connect(&self.address).unwrap();
        stream.set_read_timeout(Some(PATIENCE)).and(stream.set_nodelay(true)).unwrap();
        Client(BufReader::new(stream))
    }

    pub fn terminate(&self) {
        execute(Command::new("sh").args(["-c", &format!("kill {}", self.child.id())])).exits(0);
    }

    pub fn end(mut self) -> Ran {
        let status = wait_for("the end of fsvp", || self.child.try_wait().unwrap());
        Ran { code: status.code().unwrap(), stdout: self.said("stdout"), stderr: self.said("stderr") }
    }
}

impl Drop for Server<'_> {
    fn drop(&mut self) {
        _ = self.child.kill().and_then(|()| self.child.wait());
    }
}

impl Client {
    pub fn write(&mut self, bytes: &[u8]) {
        self.0.get_mut().write_all(bytes).unwrap();
    }

    pub fn send(&mut self, body: impl AsRef<[u8]>) {
        let sum = body.as_ref().iter().fold(0u8, |sum, &byte| sum.wrapping_add(byte));
        self.write(&[b"$", body.as_ref(), format!("#{sum:02x}").as_bytes()].concat());
    }

    pub fn byte(&mut self) -> u8 {
        let mut byte = [0];
        self.0.read_exact(&mut byte).unwrap();
        byte[0]
    }

    /// The next packet that is not console text.
    pub fn reply(&mut self) -> String {
        while self.byte() != b'$' {}
        let body: String = std::iter::repeat_with(|| char::from(self.byte())).take_while(|&c| c != '#').collect();
        if body.starts_with('O') && body != "OK" { self.reply() } else { body }
    }

    pub fn ask(&mut self, body: impl AsRef<[u8]>) -> String {
        self.send(body);
        self.reply()
    }

    pub fn monitor(&mut self, command: &str) {
        let hex: String = command.bytes().map(|byte| format!("{byte:02x}")).collect();
        assert_eq!(self.ask(format!("qRcmd,{hex}")), "OK");
    }
}
