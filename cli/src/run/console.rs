//! The guest's text: semihosting, the ITM and the UARTs, and `--uart`, which says where those lead.

use std::collections::VecDeque;

use fsvp_boards::{Problem, Result, suggestion};
use fsvp_core::Machine;
use fsvp_core::model::{DeviceId, Placement, Port};
use fsvp_devices::Terminal;

use super::line::Line;
use crate::terminal::{pass_on, warn};

const UARTS: [&str; 6] = ["USART1", "USART2", "USART3", "UART4", "UART5", "USART6"];
const LONGEST_KEPT: usize = 1 << 20;

#[derive(Clone)]
pub struct Binding {
    name: String,
    end: End,
}

#[derive(Clone, Copy, PartialEq)]
enum End {
    Nothing,
    Terminal,
    Pty,
    Tcp(u16),
}

pub struct Console {
    uarts: Vec<Uart>,
    /// The start of what went to standard output.
    pub kept: Vec<u8>,
    /// Its end.
    pub latest: VecDeque<u8>,
    /// How many bytes the host has had from each UART, and then from each core. A replay gives them again.
    delivered: Vec<usize>,
}

/// What the host has for the machine.
pub struct Input {
    /// Each with its MCU and terminal.
    bytes: Vec<(usize, DeviceId, Vec<u8>)>,
    /// As [`Console::inputs`].
    pub open: Vec<DeviceId>,
}

struct Uart {
    name: String,
    mcu: usize,
    terminal: DeviceId,
    line: Line,
    dropped: usize,
}

impl Binding {
    pub fn parse(text: &str) -> std::result::Result<Binding, &'static str> {
        let (name, end) = text.split_once('=').unwrap_or((text, "terminal"));
        let end = match (end, end.strip_prefix("tcp:").map(str::parse)) {
            ("none", _) => End::Nothing,
            ("terminal", _) => End::Terminal,
            ("pty", _) => End::Pty,
            (_, Some(Ok(port))) => End::Tcp(port),
            _ => return Err("after the `=`, write `terminal`, `pty`, `tcp:PORT` or `none`"),
        };
        Ok(Binding { name: name.into(), end })
    }
}

impl Console {
    /// Before power-on. Between several MCUs the UARTs carry no text, so there only those that are named get a line.
    pub fn attach(machine: &mut Machine, bindings: &[Binding]) -> Result<Console> {
        let is_alone = machine.mcus().len() == 1;
        let mut found = Vec::new();
        for (index, mcu) in machine.mcus().iter().enumerate() {
            for uart in UARTS {
                let nets = ["TX", "RX"].map(|signal| mcu.system().circuit.net_named(&format!("{uart}.{signal}")));
                if let [Some(tx), Some(rx)] = nets {
                    found.push((format!("{}.{uart}", mcu.name()), uart, index, tx, rx));
                }
            }
        }
        let mut ends = vec![None; found.len()];
        for Binding { name, end } in bindings {
            let is_named = |full: &str, short: &str| {
                name.eq_ignore_ascii_case(full) || is_alone && name.eq_ignore_ascii_case(short)
            };
            let Some(at) = found.iter().position(|(full, short, ..)| is_named(full, short)) else {
                let known = found.iter().map(|(full, short, ..)| if is_alone { *short } else { full });
                return Err(Problem::new(format!("unknown UART `{name}`"), suggestion(name, known)));
            };
            if *end == End::Terminal && ends.contains(&Some(End::Terminal)) || ends[at].replace(*end).is_some() {
                let remedy = "name each UART once, and bind only one to the terminal";
                return Err(Problem::new(format!("`--uart {name}` conflicts with an earlier `--uart`"), remedy));
            }
        }
        let mut uarts = Vec::new();
        for ((name, _, mcu, tx, rx), end) in found.into_iter().zip(ends) {
            let Some(line) = open(&name, end, is_alone)? else { continue };
            let circuit = machine.mcus_mut()[mcu].circuit_mut();
            let terminal = circuit.add_device("terminal", Placement::OffChip, Box::new(Terminal::new()));
            circuit.connect(terminal, Port(0), tx);
            if line.may_send() {
                circuit.connect(terminal, Port(1), rx);
            }
            uarts.push(Uart { name, mcu, terminal, line, dropped: 0 });
        }
        machine.mcus_mut().iter_mut().for_each(|mcu| mcu.system_mut().attach_trace());
        Ok(Console {
            delivered: vec![0; uarts.len() + machine.mcus().len()],
            uarts,
            kept: Vec::new(),
            latest: VecDeque::new(),
        })
    }

    pub fn is_connected(&mut self) -> bool {
        self.uarts.iter_mut().all(|uart| uart.line.connect())
    }

    /// The terminals through which the host can still send.
    pub fn inputs(&self) -> Vec<DeviceId> {
        self.uarts.iter().filter(|uart| uart.line.may_send()).map(|uart| uart.terminal).collect()
    }

    /// A line is read only when the guest has taken all that came before.
    pub fn listen(&mut self, machine: &Machine) -> Input {
        let is_free = |uart: &&mut Uart| {
            let circuit = &machine.mcus()[uart.mcu].system().circuit;
            uart.line.may_send() && circuit.device(uart.terminal).is_some_and(|far: &Terminal| far.queued() == 0)
        };
        let read = self.uarts.iter_mut().filter(is_free).map(|uart| (uart.mcu, uart.terminal, uart.line.read()));
        Input { bytes: read.filter(|(.., bytes)| !bytes.is_empty()).collect(), open: self.inputs() }
    }

    /// Whatever comes after these counts of bytes is new again.
    pub fn forget_after(&mut self, printed: &[usize]) {
        self.delivered = printed.to_vec();
    }

    /// The same, and it is no longer kept.
    pub fn rewind(&mut self, printed: &[usize]) {
        self.forget_after(printed);
        let is_kept = |source: usize| self.uarts.get(source).is_none_or(|uart| uart.line.is_standard_output());
        self.kept.truncate((0..printed.len()).filter(|&source| is_kept(source)).map(|source| printed[source]).sum());
    }

    /// `printed` counts the bytes that each source of this machine has given.
    ///
    /// The machine returns as soon as semihosting or the ITM has text, so that of the UARTs is the earlier.
    pub fn drain(&mut self, machine: &mut Machine, printed: &mut Vec<usize>) {
        printed.resize(self.delivered.len(), 0);
        let mut counts = printed.iter_mut().zip(&mut self.delivered);
        let mut news = |mut bytes: Vec<u8>| {
            if let Some((printed, delivered)) = counts.next() {
                let known = delivered.saturating_sub(*printed).min(bytes.len());
                *printed += bytes.len();
                *delivered = (*delivered).max(*printed);
                bytes.drain(..known);
            }
            bytes
        };
        let mut text = Vec::new();
        for uart in &mut self.uarts {
            let circuit = machine.mcus_mut()[uart.mcu].circuit_mut();
            let has_received = circuit.device(uart.terminal).is_some_and(Terminal::has_received);
            let take = || circuit.with(uart.terminal, |terminal: &mut Terminal, _| terminal.take_received());
            let bytes = news(has_received.then(take).flatten().unwrap_or_default());
            if uart.line.is_standard_output() { text.extend(bytes) } else { uart.dropped += uart.line.write(&bytes) }
        }
        text.extend(machine.mcus_mut().iter_mut().flat_map(|mcu| news(mcu.take_console())));
        self.print(&text);
    }

    pub fn print(&mut self, text: &[u8]) {
        if !text.is_empty() {
            pass_on(text);
            self.kept.extend(text.iter().take(LONGEST_KEPT - self.kept.len()));
            self.latest.extend(text);
            self.latest.drain(..self.latest.len().saturating_sub(LONGEST_KEPT));
        }
    }

    pub fn close(&mut self) {
        for Uart { name, line, dropped, .. } in self.uarts.drain(..) {
            line.linger();
            if dropped > 0 {
                warn(format!("{dropped} bytes from {name} were dropped, as nobody read them"));
            }
        }
    }
}

impl Input {
    pub fn size(&self) -> usize {
        self.bytes.iter().map(|(.., bytes)| bytes.len()).sum()
    }

    pub fn feed(&self, machine: &mut Machine) {
        for (mcu, terminal, bytes) in &self.bytes {
            let circuit = machine.mcus_mut()[*mcu].circuit_mut();
            circuit.with(*terminal, |terminal: &mut Terminal, cx| terminal.send(cx, bytes));
        }
    }
}

fn open(name: &str, end: Option<End>, is_shown: bool) -> Result<Option<Line>> {
    let (opened, what, remedy) = match end {
        None => return Ok(is_shown.then_some(Line::Shown)),
        Some(End::Nothing) => return Ok(None),
        Some(End::Terminal) => return Ok(Some(Line::terminal())),
        Some(End::Pty) => (Line::pty(), "a pty".into(), "use `tcp:PORT` instead"),
        Some(End::Tcp(port)) => (Line::tcp(port), format!("port {port}"), "choose another, or `tcp:0` for a free one"),
    };
    let (line, place) =
        opened.map_err(|error| Problem::new(format!("cannot open {what} for {name}: {error}"), remedy))?;
    warn(format!("{name} {} {place}", if end == Some(End::Pty) { "is on" } else { "waits for a client on" }));
    Ok(Some(line))
}
