//! Matching and ordering, on logs small enough to work out on paper.

use asyspa_log::{EventLog, LogError, Schedule, StrayKind};
use asyspa_model::Time;

fn log(rows: &str) -> EventLog {
    let table = format!("time,node,event,peer,id,share\n{}\n", rows.replace(' ', "\n"));
    let padded: String =
        table.lines().map(|row| format!("{row}{}\n", ",".repeat(5 - row.matches(',').count()))).collect();
    asyspa_log::read_from("log.csv", std::io::Cursor::new(padded), &Default::default()).unwrap()
}

fn schedule(rows: &str) -> Schedule {
    Schedule::new(&log(rows)).unwrap()
}

/// For each message, the instants of its broadcast and of its use.
fn journeys(schedule: &Schedule) -> Vec<(usize, Option<usize>)> {
    let used = |update: usize| schedule.updates()[update].instant();
    schedule.messages().iter().map(|m| (schedule.instant_of(m.broadcast()), m.used_by().map(used))).collect()
}

#[test]
fn ids_follow_messages_that_overtake() {
    let with_ids =
        "1,a,update 1,a,send,b,x 2,a,update 2,a,send,b,y 3,b,recv,a,y 3,b,update 4,b,recv,a,x 4,b,update";
    assert_eq!(journeys(&schedule(with_ids)), [(1, Some(4)), (2, Some(3))]);
    let without = with_ids.replace(",x", "").replace(",y", "");
    assert_eq!(journeys(&schedule(&without)), [(1, Some(3)), (2, Some(4))]);
}

#[test]
fn the_order_of_rows_matters_only_within_one_nodes_ties() {
    let by_time = schedule("0,a,send,b 1,b,update 1,b,recv,a 2,a,update 3,b,update");
    let shuffled = schedule("3,b,update 2,a,update 1,b,update 0,a,send,b 1,b,recv,a");
    assert_eq!(journeys(&by_time), [(0, Some(3))]);
    assert_eq!(journeys(&shuffled), journeys(&by_time));
    assert_eq!(journeys(&schedule("0,a,send,b 1,b,recv,a 1,b,update 2,a,update 3,b,update")), [(0, Some(1))]);
}

#[test]
fn a_share_to_oneself_changes_nothing() {
    let spelled = schedule("1,a,update 1,a,send,a 1,a,send,b 1,a,send,c 2,a,recv,a 2,a,update");
    assert_eq!((spelled.messages().len(), spelled.strays().len()), (2, 0));
    assert_eq!((spelled.share::<f64>(0), spelled.kept::<f64>(3)), (1.0 / 3.0, 1.0 / 3.0));
    let unequal = schedule("1,a,update 1,a,send,b,,0.5 1,a,send,c,,0.125");
    assert_eq!((unequal.share::<f64>(1), unequal.kept::<f64>(3)), (0.125, 0.375));
}

#[test]
fn an_instant_is_split_only_where_one_update_depends_on_another() {
    let apart = schedule("1,a,update 1,a,send,b 1,b,update 1,b,recv,a");
    assert_eq!((apart.instants(), apart.first_split()), (1, None));
    let chained =
        schedule("1,a,recv,b 1,a,update 1,b,recv,c 1,b,update 1,b,send,a 1,c,update 1,c,send,b 1,d,update");
    let order: Vec<_> = chained.updates().iter().map(|update| (update.node(), update.instant())).collect();
    assert_eq!(order, [(2, 1), (3, 1), (1, 2), (0, 3)]);
    assert_eq!(chained.first_split(), Some(2));
}

#[test]
fn a_clock_that_is_behind_is_set_forward() {
    let skewed = schedule(
        "10,a,update 10,a,send,b 1,b,recv,a 2,b,update 2,b,send,c 14,c,recv,b 15,c,update 15,c,send,a 16,a,recv,c",
    );
    let skew = skewed.skew().unwrap();
    assert_eq!(skew.offsets, [0, 9_000_000_001, 0].map(Time::from_nanos));
    assert_eq!((skew.restored, skewed.first_split()), (true, None));
    assert_eq!(journeys(&skewed), [(1, Some(2)), (2, Some(3)), (3, None)]);
}

#[test]
fn a_send_stamped_a_little_late_is_no_skew() {
    assert!(schedule("1,a,update 1.0005,a,send,b 1.0001,b,recv,a 2,b,update").skew().is_none());
}

#[test]
fn events_that_fit_no_message_are_kept_as_strays() {
    let kinds = |rows| schedule(rows).strays().iter().map(|stray| stray.kind()).collect::<Vec<_>>();
    assert_eq!(
        kinds("0,a,send,b,7 1,b,recv,a,7 2,b,recv,a,7 3,b,recv,a,8"),
        [StrayKind::Repeat { first: 1 }, StrayKind::Unsent]
    );
    let circle = "1,a,recv,b 2,a,update 3,a,send,b 1,b,recv,a 2,b,update 3,b,send,a";
    assert!(matches!(kinds(circle)[..], [StrayKind::Circular { .. }]));
}

#[test]
fn contradictions_are_refused_with_their_line() {
    for (rows, line, cause) in [
        ("0,a,init 1,a,update 2,a,init", 4, "one run at a time"),
        ("0,a,send,b,,0.75 0,a,send,c,,0.5", 3, "add up to 1.25"),
        ("0,a,send,b,7 1,a,update 1,a,send,b,7 2,b,recv,a,7", 4, "already used"),
    ] {
        let error = Schedule::new(&log(rows)).unwrap_err();
        assert!(matches!(&error, LogError::Invalid { at, .. } if at.line == line), "{error}");
        assert!(error.to_string().contains(cause), "{error}");
    }
}
