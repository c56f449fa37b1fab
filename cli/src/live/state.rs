//! What the page is told, as JSON. `cli/web/panels.js` has the types.

use fsvp_scenario::{Failure, Fault};
use serde_json::{Value, json};

use super::Referee;
use super::stage::{Pace, Stage};

/// In bytes, of each terminal.
const LONGEST_SCREEN: usize = 16 << 10;

/// What never changes.
pub fn offers(stage: &Stage<impl Referee>) -> Value {
    json!({
        "title": stage.test.name,
        "faults": Value::from_iter(stage.faults.iter().map(fault)),
        "sequences": stage.test.sequences(),
    })
}

pub fn present(stage: &mut Stage<impl Referee>) -> Value {
    if stage.pace.is_none() {
        stage.set_pace(Pace::RealTime);
    }
    let terminals = terminals(stage);
    let (is_running, live) = (stage.can_run(), &stage.live);
    let saved = stage.saved.as_mut().map(|saved| {
        let replay = saved.replay().map(|replay| json!({ "same": replay.is_same, "text": replay.text }));
        json!({ "path": saved.path.display().to_string(), "text": saved.text, "options": saved.options, "replay": replay })
    });
    let verdict = stage
        .verdict
        .as_ref()
        .map(|run| json!({ "at": run.machine().now().as_ns(), "passed": run.failure().is_none() }));
    json!({
        "now": live.machine().now().as_ns(),
        "pace": stage.pace.map(Pace::name),
        "running": is_running,
        "powered": live.machine().is_powered(),
        "isTest": stage.is_test,
        "step": live.step(),
        "actions": live.actions().len(),
        "canUndo": stage.before.is_some(),
        "verdict": verdict,
        "failure": live.failure().map(failure),
        "ending": stage.referee.ending().map(|seen| json!({ "seen": seen })),
        "board": live.timeline().present(),
        "terminals": terminals,
        "coverage": stage.meter.figures(live.machine()),
        "injected": Value::from_iter(injected(&stage.faults, live.actions().iter().map(|(_, step)| step)).map(fault)),
        "saved": saved,
    })
}

/// With the console last, once it has text.
fn terminals(stage: &mut Stage<impl Referee>) -> Vec<Value> {
    let entry =
        |name: Option<&str>, text: &[u8], is_full| json!({ "name": name, "text": screen(text), "full": is_full });
    let mut all = Vec::from_iter(stage.live.terminals().map(|one| entry(Some(one.name), one.received, one.is_full)));
    // Standard output has the text of the terminals too.
    let printed = stage.referee.printed(LONGEST_SCREEN).filter(|_| all.is_empty());
    let console = printed.as_deref().unwrap_or(stage.live.console().as_bytes());
    all.extend((!console.is_empty()).then(|| entry(None, console, false)));
    all
}

/// The end of a text. Any line end is a new line, and a byte that is no letter is written out.
fn screen(text: &[u8]) -> String {
    let mut screen = String::new();
    for chunk in text[text.len().saturating_sub(LONGEST_SCREEN)..].utf8_chunks() {
        for c in chunk.valid().replace("\r\n", "\n").replace("\n\r", "\n").replace('\r', "\n").chars() {
            match c.is_ascii_control() && !"\n\t".contains(c) {
                true => screen += &format!("‹{:02X}›", c as u8),
                false => screen.push(c),
            }
        }
        screen.extend(chunk.invalid().iter().map(|byte| format!("‹{byte:02X}›")));
    }
    screen
}

/// The faults that these steps leave in force.
fn injected<'a>(faults: &[Fault], steps: impl Iterator<Item = &'a String>) -> impl Iterator<Item = &Fault> {
    let mut injected = Vec::<&Fault>::new();
    for step in steps {
        injected.retain(|fault| fault.repair.as_ref() != Some(step));
        if let Some(new) = faults.iter().find(|fault| fault.step == *step && fault.repair.is_some()) {
            injected.retain(|fault| fault.repair != new.repair);
            injected.push(new);
        }
    }
    injected.into_iter()
}

fn fault(Fault { target, name, step, repair }: &Fault) -> Value {
    json!({ "target": target, "name": name, "step": step, "repair": repair })
}

fn failure(Failure { at, expected, seen, .. }: &Failure) -> Value {
    json!({ "at": at.as_ns(), "expected": expected, "seen": seen })
}
