//! The timing of each test that has measured any: tables, and a flame graph for each MCU.

use std::fmt::{self, Formatter};

use super::Text;
use crate::text::time;
use crate::timing::{Call, CoreTiming, Interval, Samples};
use crate::{Run, Timing};

const MOST_FUNCTIONS: usize = 30;
const ROW_PIXELS: usize = 18;
/// Of all cycles. A narrower box could not be pointed at.
const NARROWEST: f64 = 0.001;

const STYLE: &str = "<style>.flames { position: relative; font-size: 11px; line-height: 17px; } \
    .flames div { position: absolute; box-sizing: border-box; height: 17px; overflow: hidden; white-space: nowrap; \
    border-right: 1px solid Canvas; color: #111; text-indent: 2px; }</style>";

pub(super) fn write(f: &mut Formatter<'_>, run: &Run) -> fmt::Result {
    let timed = run.tests.iter().filter_map(|test| Some((&test.name, test.observed.get().timing?)));
    for (index, (name, timing)) in timed.enumerate() {
        if index == 0 {
            writeln!(f, "<h2 id=timing>Timing</h2>{STYLE}")?;
            writeln!(f, "<p class=note>All is {}. Cycles are estimates, without cache misses.</p>", Timing::BASIS)?;
        }
        writeln!(f, "<details{}><summary>{}</summary>", if index == 0 { " open" } else { "" }, Text(name))?;
        intervals(f, &timing.intervals)?;
        timing.mcus.iter().try_for_each(|core| write_core(f, core))?;
        writeln!(f, "</details>")?;
    }
    Ok(())
}

fn intervals(f: &mut Formatter<'_>, intervals: &[Interval]) -> fmt::Result {
    if intervals.is_empty() {
        return Ok(());
    }
    writeln!(
        f,
        "<table><tr><th class=wide>Time<th class=n>Samples<th class=n>Min<th class=n>Mean<th class=n>Max<th>Limits"
    )?;
    for interval in intervals {
        write!(f, "<tr><td>{} <span class=dim>{}</span>", Text(&interval.name), Text(&interval.kind))?;
        write!(f, "<td class=n>{}{}<td class=word>", interval.ns.count, cells(interval.ns, time))?;
        if let Some((verdict, limits)) = interval.limits() {
            let class = if interval.is_missed {
                "fail"
            } else if interval.ns.count == 0 {
                "part"
            } else {
                "pass"
            };
            writeln!(f, "{limits} <b class=\"tag {class}\">{verdict}</b>")?;
        }
    }
    writeln!(f, "</table>")
}

fn write_core(f: &mut Formatter<'_>, core: &CoreTiming) -> fmt::Result {
    writeln!(f, "<h3>MCU {}</h3>\n<div class=tiles>", Text(&core.mcu))?;
    let meanings = ["awake", "the longest", "the longest", "the least", "the peak"];
    for ((name, value), meaning) in core.figures().into_iter().zip(meanings) {
        writeln!(f, "<div>{name}<big>{value}</big><span class=dim>{meaning}</span></div>")?;
    }
    writeln!(f, "</div>")?;
    if let Some(place) = &core.masked_at {
        writeln!(f, "<p class=dim>The longest masked interval began at {}.</p>", Text(place))?;
    }
    if !core.interrupts.is_empty() {
        write!(f, "<table><tr><th class=wide>Interrupt<th class=n>Runs")?;
        writeln!(
            f,
            "<th class=n>Cycles: min<th class=n>mean<th class=n>max<th class=n>Latency: min<th class=n>mean<th class=n>max"
        )?;
        for it in &core.interrupts {
            let (cycles, latency) = (cells(it.cycles, |cycles| cycles), cells(it.latency_ns, time));
            write!(f, "<tr><td>{} <span class=dim>exception {}</span>", Text(&it.name), it.exception)?;
            writeln!(f, "<td class=n>{}{cycles}{latency}", it.cycles.count)?;
        }
        writeln!(f, "</table>")?;
    }
    flame_graph(f, &core.call_tree)?;
    let total: f64 = core.functions.iter().map(|function| function.own_cycles as f64).sum();
    writeln!(
        f,
        "<table><tr><th class=wide>Function<th class=n>Calls<th class=n>Own cycles<th class=n>Share<th class=n>With callees"
    )?;
    for it in core.functions.iter().take(MOST_FUNCTIONS) {
        write!(f, "<tr><td>{}<td class=n>{}<td class=n>{}", Text(&it.name), it.calls, it.own_cycles)?;
        writeln!(f, "<td class=n>{:.1} %<td class=n>{}", 100.0 * it.own_cycles as f64 / total.max(1.0), it.cycles)?;
    }
    writeln!(f, "</table>")?;
    match core.functions.len().saturating_sub(MOST_FUNCTIONS) {
        0 => Ok(()),
        rest => writeln!(f, "<p class=dim>results.json has the other {rest}.</p>"),
    }
}

/// Callers stand above what they call, each as wide as its share of the cycles.
fn flame_graph(f: &mut Formatter<'_>, calls: &[Call]) -> fmt::Result {
    let total: f64 = calls.iter().filter(|call| call.caller.is_none()).map(|call| call.cycles as f64).sum();
    // By call: its row, and where its next callee goes.
    let (mut next, mut top, mut boxes) = (Vec::<(usize, f64)>::new(), 0.0, Vec::new());
    for call in calls {
        let width = call.cycles as f64 / total.max(1.0);
        let (row, free) = match call.caller.and_then(|caller| next.get_mut(caller)) {
            Some((row, free)) => (*row + 1, free),
            None => (0, &mut top),
        };
        let left = std::mem::replace(free, *free + width);
        next.push((row, left));
        boxes.extend((width >= NARROWEST).then_some((call, row, 100.0 * left, 100.0 * width)));
    }
    let rows = boxes.iter().map(|&(_, row, ..)| row + 1).max().unwrap_or(0);
    writeln!(f, "<div class=flames role=img aria-label=\"Flame graph\" style=\"height:{}px\">", rows * ROW_PIXELS)?;
    for (Call { name, cycles, .. }, row, left, width) in boxes {
        let hue = name.bytes().fold(0, |hue, byte| (hue * 31 + u32::from(byte)) % 50);
        let (name, top) = (Text(name), row * ROW_PIXELS);
        write!(f, "<div style=\"top:{top}px;left:{left:.2}%;width:{width:.2}%;background:hsl({hue} 85% 70%)\"")?;
        writeln!(f, " title=\"{name}: {cycles} cycles, {width:.1} %\">{name}</div>")?;
    }
    writeln!(f, "</div>")
}

fn cells<T: fmt::Display>(samples: Samples, show: impl Fn(u64) -> T) -> String {
    let cell = |value| if samples.count == 0 { "<td class=n>-".into() } else { format!("<td class=n>{}", show(value)) };
    [samples.min, samples.mean, samples.max].map(cell).concat()
}
