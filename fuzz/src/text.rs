//! Text that needs no other file: YAML, quantities, and UPPAAL's XML with its declarations.

use fsvp_automata::{Cast, Chooser, Halt, Role, Session, Strategy};
use fsvp_boards::Problem;
use fsvp_boards::yaml::{self, CURRENT, DRIFT, FREQUENCY, INSTANT, PERCENT, RESISTANCE, SIZE, TEMPERATURE, VOLTAGE};
use fsvp_core::Random;

use super::project::{bytes, contents};

const MOVES: usize = 20;

/// What is read must be written so that it reads back the same, for saved tests are made that way.
pub fn yaml(data: &[u8]) -> bool {
    let Ok(root) = yaml::parse("t.yaml", data).inspect_err(assert_placed) else { return false };
    for text in [root.to_flow(), root.to_file()] {
        let again = yaml::parse("t.yaml", text.as_bytes()).unwrap_or_else(|problem| panic!("{problem:?}"));
        assert_eq!(again.to_flow(), root.to_flow());
    }
    true
}

pub fn quantity(data: &[u8]) -> bool {
    let node = yaml::parse("t.yaml", b"format: 1").unwrap().with_text(&String::from_utf8_lossy(data));
    let kinds = [
        (&VOLTAGE, "-1000 V"..="1000 V"),
        (&CURRENT, "0 mA"..="1000 mA"),
        (&DRIFT, "-10 %"..="10 %"),
        (&FREQUENCY, "1 Hz"..="1000 MHz"),
        (&INSTANT, "0 s"..="24 h"),
        (&PERCENT, "0 %"..="100 %"),
        (&RESISTANCE, "0 Ω"..="1000 kΩ"),
        (&SIZE, "1 KiB"..="1024 KiB"),
        (&TEMPERATURE, "-273 °C"..="1000 °C"),
    ];
    let others = [node.duration().is_ok(), node.decimal().is_ok_and(|value| !value.is_nan()), node.bytes().is_ok()];
    let whole = [node.number(0..=u64::MAX).is_ok(), node.signed(i64::MIN..=i64::MAX).is_ok()];
    [&kinds.map(|(units, range)| node.quantity(units, range).is_ok())[..], &others, &whole].concat().contains(&true)
}

/// A network that loads also makes some moves.
pub fn uppaal(data: &[u8]) -> bool {
    let file = String::from_utf8_lossy(data);
    match fsvp_automata::read(&file, &Default::default()) {
        Ok(network) => {
            let roles = vec![Role::Driver; network.processes.len()];
            _ = walk(&Cast::new(network, 1000, roles));
            true
        }
        Err(error) => {
            assert!(error.span.start <= file.len(), "{}", error.message);
            false
        }
    }
}

pub fn quantities() -> Vec<Vec<u8>> {
    bytes([
        "150 ms", "1.5 h", "-3.3 V", "12 mA", "50 ppm", "2 kHz", "99.9 %", "4.7 kΩ", "128 KiB", "25 °C", "0x1F",
        "01 ff",
    ])
}

pub fn models() -> Vec<Vec<u8>> {
    let declarations = "const int N = 2; typedef int[0,N-1] id_t; int[-5,5] a[N][2] = {{1,2},{3,4}}; bool b; clock x; \
        broadcast chan c[N]; typedef struct { int u; bool v; } s_t; s_t s; \
        int f(int p) { int r = 0; for (i : id_t) { r += a[i][0] &lt;&lt; 1; } while (r &gt; p) r--; return r % 3; }";
    let edge = "<label kind=\"select\">j : id_t</label><label kind=\"guard\">x &gt;= k * 2 &amp;&amp; (forall (i : id_t) a[i][j] != 0)\
        </label><label kind=\"synchronisation\">c[j]!</label><label kind=\"assignment\">x = 0, b = !b, a[k][j] = b ? 1 : -7 / 2</label>";
    let small = |declarations: &str| {
        format!(
            "<nta><declaration>{declarations}</declaration><template><name>T</name><parameter>const id_t k</parameter>\
            <location id=\"a\"><name>A</name><label kind=\"invariant\">x &lt;= 9</label></location><init ref=\"a\"/>\
            <transition><source ref=\"a\"/><target ref=\"a\"/>{edge}</transition></template><system>P = T(1); system P, T;</system></nta>"
        )
    };
    let own =
        [declarations, declarations.split(" typedef struct").next().unwrap()].map(|text| small(text).into_bytes());
    contents("test-cases/models", "response.xml").into_iter().chain(own).collect()
}

fn walk(cast: &Cast) -> Result<(), Halt> {
    let (mut session, mut chooser) = (Session::new(cast, true, 0), Chooser::new(&Strategy::Random, 100_000));
    let mut random = Random::new(1);
    for _ in 0..MOVES {
        let Some((action, at)) = chooser.choose(&session, &session.offers()?, &mut || random.next_u64()) else { break };
        session.see(at, &[], &[])?;
        session.take(action)?;
    }
    Ok(())
}

/// A mistake has a remedy, and its place can be shown.
pub fn assert_placed(problem: &Problem) {
    assert!(!problem.message.is_empty() && !problem.remedy.is_empty(), "{problem:?}");
    problem.place.iter().for_each(|place| _ = place.line_text());
}
