//! Clocks that are set back, and files whose rows only look as if one were.

use asyspa_log::Schedule;
use asyspa_model::Time;

use crate::support::read;

/// The time in milliseconds, the node and the rest of a row.
type Row = (i64, usize, String);

/// Two nodes that take turns, each using the other's latest message.
fn run() -> Vec<Row> {
    let turn = |k: i64| {
        let (time, node) = (4_000_000 + 100 * k + k * k % 7, k as usize % 2);
        let recv = (k > 0).then(|| (time, node, format!("recv,{}", 1 - node)));
        recv.into_iter()
            .chain([(time + 10, node, "update,".to_owned()), (time + 20, node, format!("send,{}", 1 - node))])
    };
    (0..40).flat_map(turn).collect()
}

fn schedule(rows: &[Row]) -> Schedule {
    let rows: String = rows.iter().map(|(time, node, rest)| format!("{time},{node},{rest}\n")).collect();
    Schedule::new(&read(format!("time_ms,node,event,peer\n{rows}"))).unwrap()
}

#[track_caller]
fn assert_takes_turns(schedule: &Schedule) {
    assert!(schedule.updates().iter().map(|update| update.node()).eq((0..40).map(|k| k % 2)));
    assert!(
        schedule
            .messages()
            .iter()
            .map(|message| message.used_by())
            .eq((1..=40).map(|k| (k < 40).then_some(k)))
    );
    assert_eq!((schedule.skew(), schedule.first_split()), (None, None));
}

#[test]
fn a_node_keeps_its_order_wherever_its_clock_is_set_back() {
    for (at, back) in (10..110).flat_map(|at| [250, 1000, 50_000].map(|back| (at, back))) {
        let mut rows = run();
        let node = rows[at].1;
        rows[at..].iter_mut().filter(|row| row.1 == node).for_each(|row| row.0 -= back);
        let schedule = schedule(&rows);
        assert_eq!(schedule.clock_steps().iter().map(|step| step.event).collect::<Vec<_>>(), [at], "{back}");
        assert_takes_turns(&schedule);
    }
}

#[test]
fn the_end_of_summer_time_is_undone_exactly() {
    let mut rows = run();
    rows[50..].iter_mut().for_each(|row| row.0 -= 3_600_000);
    assert_eq!(schedule(&rows).updates(), schedule(&run()).updates());
    assert_eq!(schedule(&rows).clock_steps()[1].shift, Time::from_nanos(3_600_000_000_000));
}

#[test]
fn rearranged_rows_are_put_in_order_of_time() {
    let arrangements: [fn(&mut Vec<Row>); 7] = [
        |rows| rows.reverse(),
        |rows| rows.sort_by_key(|row| row.0 * 7919 % 101),
        |rows| rows.sort_by_key(|row| row.2.clone()),
        |rows| rows.sort_by_key(|row| row.2.starts_with("recv")),
        |rows| rows.rotate_left(47),
        |rows| rows[30..].rotate_left(45),
        |rows| rows[20..].rotate_right(1),
    ];
    for (index, arrange) in arrangements.into_iter().enumerate() {
        let mut rows = run();
        arrange(&mut rows);
        assert_eq!(schedule(&rows).clock_steps(), [], "arrangement {index}");
        assert_takes_turns(&schedule(&rows));
    }
}
