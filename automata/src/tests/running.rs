use std::collections::BTreeMap;

use super::{cast, random};
use crate::{Cast, Chooser, Halt, Nanos, Session, Strategy};

const NEVER: Nanos = Nanos::MAX;

fn started(cast: &Cast) -> Session<'_> {
    let mut session = Session::new(cast, true, 0);
    session.see(0, &[], &[]).unwrap();
    session
}

/// Each as the name of its first edge, with its window.
fn offers(cast: &Cast, session: &Session) -> Vec<(String, Nanos, Nanos)> {
    let name = |variant: usize| cast.network.edge_name(cast.network.variants[variant].edge);
    session.offers().unwrap().iter().map(|offer| (name(offer.action.variant), offer.from, offer.to)).collect()
}

fn take(session: &mut Session, position: usize, at: Nanos) {
    session.see(at, &[], &[]).unwrap();
    session.take(session.offers().unwrap()[position].action).unwrap();
}

fn broken(result: Result<(), Halt>) -> (Nanos, String) {
    let Err(Halt::Broken { at, expected, .. }) = result else { panic!("{result:?}") };
    (at, expected)
}

/// Returns the time of each move.
fn walk(
    session: &mut Session,
    strategy: &Strategy,
    seed: u64,
    mut goes_on: impl FnMut(&Session) -> bool,
) -> Vec<Nanos> {
    let (mut chooser, mut random, mut times) = (Chooser::new(strategy, 100), random(seed), Vec::new());
    while goes_on(session) {
        let (action, at) = chooser.choose(session, &session.offers().unwrap(), &mut random).unwrap();
        session.see(at, &[], &[]).and_then(|()| session.take(action)).unwrap();
        times.push(at);
    }
    times
}

#[test]
fn a_driver_is_offered_the_times_that_guards_and_invariants_leave() {
    let templates = "D();\n@A x <= 9\n@B\n@C\n@Tight y < 4\n@E\n@F\nA -> B # guard: x > 2 && 5 >= x\nA -> C # guard: x == 7
        A -> Tight # guard: x >= 1\nA -> E # guard: x > 9\nA -> F # update: y = 1\nF -> A # guard: x - y >= 2\nF -> B # guard: x < y";
    let cast = cast("clock x, y;", templates, "system D;");
    let mut session = started(&cast);
    let expected = [("D.A -> B", 21, 50), ("D.A -> C", 70, 70), ("D.A -> Tight", 10, 39), ("D.A -> F", 0, 90)];
    assert_eq!(offers(&cast, &session), expected.map(|(name, from, to)| (name.into(), from, to)));
    take(&mut session, 0, 90);
    assert_eq!(offers(&cast, &session), [("D.F -> A".into(), 90, 90)]);
}

#[test]
fn updates_go_from_the_sender_to_the_receivers_in_the_order_of_the_system_line() {
    let templates = "D();\n@A\nA -> A # sync: all! # update: n = 1
        R(const int digit);\n@A\nA -> A # guard: n == 0 && digit != 4 # sync: all? # update: n = 10 * n + digit";
    let cast = cast("broadcast chan all; int n;", templates, "A = R(2); B = R(3); C = R(4); system B, D, C, A;");
    let mut session = started(&cast);
    take(&mut session, 0, 0);
    assert_eq!(session.value(0), 132);
}

#[test]
fn a_binary_channel_needs_one_partner_and_a_broadcast_none() {
    let templates = "D();\n@A\n@B\n@C\nA -> B # sync: one!\nA -> C # sync: all!\nA -> A # sync: one?
        DR(const int[0,1] i);\n@A\n@B\nA -> B # guard: x >= 3 + i # sync: one?";
    let cast = cast("chan one; broadcast chan all; clock x;", templates, "system D, DR;");
    let mut session = started(&cast);
    let expected = [("D.A -> B", 30), ("D.A -> B", 40), ("D.A -> C", 0)];
    assert_eq!(offers(&cast, &session), expected.map(|(name, from)| (name.into(), from, NEVER)));
    take(&mut session, 1, 40);
    assert_eq!(session.moves(), [1, 0, 1]);
}

#[test]
fn urgency_stops_time_and_a_committed_location_goes_first() {
    let other = ("DO.A -> A".to_owned(), 0, 0);
    for (first, label, expected) in [
        ("@A urgent", "", vec![("D.A -> A".into(), 0, 0), other.clone()]),
        ("@A committed", "", vec![("D.A -> A".into(), 0, 0)]),
        ("@A", " # sync: now!", vec![("D.A -> A".into(), 0, 0), other]),
    ] {
        let cast = cast(
            "urgent broadcast chan now;",
            &format!("D();\n{first}\nA -> A{label}\nDO();\n@A\nA -> A"),
            "system D, DO;",
        );
        assert_eq!(offers(&cast, &started(&cast)), expected);
    }
}

#[test]
fn an_observer_allows_its_bound_and_not_a_nanosecond_more() {
    let templates = "O(); clock x;\n@Idle\n@Wait x <= 5\nIdle -> Wait # sync: seen_ask? # update: x = 0\nWait -> Idle # guard: seen";
    let cast = cast("bool seen; chan seen_ask;", templates, "system O;");
    let mut session = started(&cast);
    session.see(100, &[], &[0]).unwrap();
    assert_eq!((session.due(), session.waiting().len()), (151, 1));
    assert_eq!(session.clone().see(150, &[(0, 1)], &[]), Ok(()));
    assert_eq!(broken(session.clone().see(151, &[(0, 1)], &[])), (150, "x <= 5 in O.Wait".into()));
    assert_eq!(broken(session.see(9999, &[], &[])).0, 150);
}

#[test]
fn an_observer_moves_between_looks_and_prefers_to_fail() {
    let templates = "O(); clock x;\n@A\n@B\n@Fine\n@Error
        A -> B # guard: x > 3 # update: x = 0\nB -> Fine # guard: x >= 2\nB -> Error # guard: x >= 2 && !seen";
    let cast = cast("bool seen;", templates, "system O;");
    assert_eq!(broken(started(&cast).see(1000, &[(0, 1)], &[])), (51, "never O.Error".into()));
    assert_eq!(started(&cast).see(51, &[(0, 1)], &[]), Ok(()));
}

#[test]
fn an_invariant_on_data_breaks_at_once_and_blocks_no_edge() {
    let cast = cast("bool seen, seen_go;", "O();\n@A\n@B !seen\nA -> B # guard: seen_go", "system O;");
    assert_eq!(broken(started(&cast).see(7, &[(0, 1), (1, 1)], &[])), (7, "!seen in O.B".into()));
}

#[test]
fn an_invariant_counts_in_a_location_that_is_left_at_once() {
    let templates = "O();\n@A\n@Check n <= 1\nA -> Check # sync: seen_go? # update: n++\nCheck -> A";
    let cast = cast("chan seen_go; int n;", templates, "system O;");
    let mut session = started(&cast);
    assert_eq!(session.see(5, &[], &[0]), Ok(()));
    assert_eq!(broken(session.see(7, &[], &[0])), (7, "n <= 1 in O.Check".into()));
}

#[test]
fn a_channel_does_not_get_ahead_of_an_error_that_is_due() {
    let templates = "O(); clock x;\n@A\n@Fine\n@Error\nA -> Fine # sync: seen_go?\nA -> Error # guard: x >= 5 && !seen";
    let cast = cast("chan seen_go; bool seen;", templates, "system O;");
    assert_eq!(started(&cast).see(49, &[], &[0]), Ok(()));
    assert_eq!(broken(started(&cast).see(50, &[], &[0])), (50, "never O.Error".into()));
    assert_eq!(started(&cast).see(50, &[(0, 1)], &[0]), Ok(()));
}

#[test]
fn an_observer_that_moves_in_each_nanosecond_is_given_up() {
    let cast = cast("clock x;", "O();\n@A\nA -> A # guard: x > 0 # update: x = 0", "system O;");
    let result = started(&cast).see(NEVER / 2, &[], &[]);
    assert!(matches!(&result, Err(Halt::Invalid(error)) if error.message.contains("never come to rest")), "{result:?}");
}

#[test]
fn a_faulty_model_halts_without_blaming_the_board() {
    for (edge, message) in [
        ("A -> A", "never come to rest"),
        ("A -> A # update: n++", "`n` is set to 4"),
        ("A -> A # guard: 1 / n", "division by zero"),
        ("A -> A # update: a[n - 1] = 0", "index -1"),
    ] {
        let cast = cast("int[0,3] n; int a[2];", &format!("O();\n@A\n{edge}"), "system O;");
        let result = Session::new(&cast, true, 0).see(0, &[], &[]);
        assert!(matches!(&result, Err(Halt::Invalid(error)) if error.message.contains(message)), "{result:?}");
    }
    let cast = cast("clock x;", "D();\n@A x <= 1", "system D;");
    let mut session = started(&cast);
    session.see(11, &[], &[]).unwrap();
    assert!(session.offers().unwrap_err().message.contains("neither stay"));
}

/// Fischer's protocol keeps two processes apart exactly if they wait for longer than a write may take.
#[test]
fn random_walks_find_the_one_instant_that_breaks_fischers_protocol() {
    let collides = |wait: &str| {
        let templates = format!(
            "D(const int[1,2] p); clock x;\n@A\n@Req x <= 2\n@Wait\n@Cs\nA -> Req # guard: id == 0 # update: x = 0
            Req -> Wait # update: x = 0, id = p\nWait -> Req # guard: id == 0 # update: x = 0
            Wait -> Cs # guard: x {wait} 2 && id == p # update: inside++\nCs -> A # update: id = 0, inside--"
        );
        let (cast, mut moves) = (cast("int inside, id;", &templates, "system D;"), 0..20_000);
        let mut session = started(&cast);
        walk(&mut session, &Strategy::Random, 1, |session| session.value(0) < 2 && moves.next().is_some());
        session.value(0) == 2
    };
    assert_eq!([">", ">="].map(collides), [false, true]);
}

#[test]
fn delays_favour_the_limits_of_drivers_and_observers() {
    let templates = "D();\n@A x <= 900\nA -> A # guard: x > 100 # sync: c! # update: x = 0\nO();\n@A\nA -> A # guard: x < 500 # sync: c?";
    let (cast, mut moves) = (cast("clock x; broadcast chan c;", templates, "system D, O;"), 0..2000);
    let times = walk(&mut started(&cast), &Strategy::Random, 1, |_| moves.next().is_some());
    let mut delays = BTreeMap::new();
    times.windows(2).for_each(|pair| *delays.entry(pair[1] - pair[0]).or_insert(0) += 1);
    assert_eq!((delays.keys().next(), delays.keys().next_back()), (Some(&1001), Some(&9000)));
    assert!(
        delays[&1001] > 400 && delays[&9000] > 400 && delays[&4999] > 40 && delays[&5000] > 40 && delays.len() > 300
    );
}

#[test]
fn weights_are_shared_by_the_values_of_a_select() {
    let cast = cast("", "D();\n@A\nA -> A # select: i : int[0,9]\nA -> A\nA -> A", "system D;");
    let (mut session, mut moves) = (started(&cast), 0..4000);
    walk(&mut session, &Strategy::Weighted(vec![1, 3, 0]), 1, |_| moves.next().is_some());
    let edges = &session.visits().edges;
    assert!((900..1100).contains(&edges[0]) && edges[2] == 0, "{edges:?}");
    let (mut session, mut moves) = (started(&cast), 0..30);
    walk(&mut session, &Strategy::LeastVisited, 1, |_| moves.next().is_some());
    assert_eq!(session.visits().edges, [10, 10, 10]);
}

#[test]
fn the_shortest_way_opens_a_lock_that_chance_does_not() {
    let templates =
        "D();\n@Shut\n@Open\nShut -> Shut # select: key : int[0,3] # update: n = key == n % 4 ? (n + 1) <? 12 : 0
        Shut -> Open # guard: n == 12\nOpen -> Open";
    let cast = cast("int n;", templates, "system D;");
    let moves = |strategy: Strategy, seed| {
        let mut moves = 0..2000;
        walk(&mut started(&cast), &strategy, seed, |it| it.visits().edges[1] == 0 && moves.next().is_some()).len()
    };
    for seed in 0..5 {
        assert!(moves(Strategy::ShortestWay(1), seed) <= 14);
        assert_eq!(moves(Strategy::Random, seed), 2000);
    }
}

#[test]
fn telling_the_observers_a_move_does_what_the_move_did() {
    let templates = "D();\n@A x <= 5\nA -> A # select: i : int[0,2] # guard: x >= 1 # sync: c[i]! # update: last = i, own++, x = 0
        O();\n@A\nA -> A # select: i : int[0,2] # guard: last != i && x < 3 # sync: c[i]? # update: total = (3 * total + last) % 1000";
    let cast = cast("int total, last, own; clock x; broadcast chan c[3];", templates, "system D, O;");
    let (mut whole, mut alone, mut random) = (started(&cast), Session::new(&cast, false, 0), random(3));
    for _ in 0..200 {
        let (action, at) =
            Chooser::new(&Strategy::Random, 0).choose(&whole, &whole.offers().unwrap(), &mut random).unwrap();
        whole.see(at, &[], &[]).and(alone.see(at, &[], &[])).unwrap();
        let effect = whole.effect(action).unwrap();
        whole.take(action).and(alone.tell(&effect.told_writes, effect.told_channel)).unwrap();
        assert_eq!((whole.value(0), effect.told_writes.len()), (alone.value(0), 2));
    }
    assert!(alone.moves()[1] > 30);
}
