//! Seeded random tests.

use fsvp_fcpu::State;
use fsvp_fcpu::pdu::{Codec, Crc2, MAX_NUMBER};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};

use crate::bench::{Bench, CONFIG, Line, ms};

proptest! {
    #![proptest_config(crate::seeded())]

    #[test]
    fn flipped_bit_or_other_number_is_caught(
        crc2 in select(vec![Crc2::Bits24, Crc2::Bits32]),
        crc1: u16,
        data in vec(any::<u8>(), 0..=123),
        flags: u8,
        number in 0..=MAX_NUMBER,
        difference in 1..=MAX_NUMBER,
        bit: Index,
    ) {
        let codec = Codec { crc2, crc1 };
        let mut pdu = codec.encode(&data, flags, number);
        prop_assert_eq!(codec.decode(&pdu, number), Some((&data[..], flags)));
        prop_assert_eq!(codec.decode(&pdu, number ^ difference), None);
        let bit = bit.index(pdu.len() * 8);
        pdu[bit / 8] ^= 1 << (bit % 8);
        prop_assert_eq!(codec.decode(&pdu, number), None);
    }

    #[test]
    fn noise_never_exchanges(answers in vec(prop_oneof![vec(any::<u8>(), 6), vec(any::<u8>(), 0..200)], 50)) {
        let mut bench = Bench::new(CONFIG);
        bench.bus.line = Line::Frozen;
        for answer in answers {
            bench.bus.input = Some(answer);
            bench.fcpu.acknowledge();
            prop_assert_ne!(bench.step(), State::DataExchange);
        }
    }

    #[test]
    fn any_history_is_safe_and_recoverable(history in vec((event(), 1..40u64), 0..30)) {
        let mut bench = Bench::new(CONFIG);
        let mut line_last_good = ms(0);
        for (event, steps) in history {
            match event {
                Event::Line(line) => bench.bus.line = line,
                Event::Acknowledge => _ = bench.fcpu.acknowledge(),
                Event::ActivateFv(on) => bench.fcpu.set_activate_fv(on),
                Event::PowerCycle => bench.power_cycle(),
                Event::Restart => bench.fcpu.restart(),
            }
            for _ in 0..steps {
                let state = bench.step();
                if bench.bus.line == Line::Good {
                    line_last_good = bench.bus.now;
                }
                // The last good answer is read one cycle later, and then the watchdog runs.
                prop_assert!(state != State::DataExchange || bench.bus.now < line_last_good + ms(2 + 50));
            }
        }
        bench.bus.line = Line::Good;
        bench.fcpu.set_activate_fv(false);
        bench.run(ms(200));
        bench.fcpu.acknowledge();
        bench.reach(State::DataExchange);
    }
}

#[derive(Clone, Debug)]
enum Event {
    Line(Line),
    Acknowledge,
    ActivateFv(bool),
    PowerCycle,
    Restart,
}

fn event() -> impl Strategy<Value = Event> {
    prop_oneof![
        3 => Just(Event::Line(Line::Good)),
        3 => select(vec![Line::Frozen, Line::Loopback, Line::Corrupt]).prop_map(Event::Line),
        3 => Just(Event::Acknowledge),
        1 => any::<bool>().prop_map(Event::ActivateFv),
        1 => Just(Event::PowerCycle),
        1 => Just(Event::Restart),
    ]
}
