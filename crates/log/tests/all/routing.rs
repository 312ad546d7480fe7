//! Schedules of algorithms with several kinds of message and of update.

use asyspa_log::{Channel, EventLog, Phase, Routing, Schedule};

use crate::support::read;

fn log(rows: &str) -> EventLog {
    read(format!("time,node,event,peer,channel,phase,id,share\n{}\n", rows.replace(' ', "\n")))
}

fn routing() -> Routing {
    Routing::new(
        vec![Channel::new("v", false), Channel::new("h", true)],
        vec![Phase::new("x", vec![0]), Phase::new("tracker", vec![1])],
    )
}

fn users(schedule: &Schedule) -> Vec<Option<usize>> {
    schedule.messages().iter().map(|message| message.used_by()).collect()
}

const TWO_CHANNELS: &str = "0,a,send,b,h 0,a,send,b,v 0,a,send,c,v 1,b,recv,a,v 1,b,recv,a,h 2,b,update,,,x \
                            3,b,update,,,x 4,b,update,,,tracker";

#[test]
fn a_message_waits_for_a_phase_that_reads_its_channel() {
    let schedule = Schedule::routed(&log(TWO_CHANNELS), &routing()).unwrap();
    assert_eq!(users(&schedule), [Some(2), Some(0), None]);
    assert_eq!(
        [0, 1, 2].map(|index| (schedule.channel(index), schedule.phase(index))),
        [(1, 0), (0, 0), (0, 1)]
    );
    assert_eq!([0, 1].map(|message| schedule.share::<f64>(message)), [0.5, 1.0 / 3.0]);
    assert_eq!(schedule.links(), [(0, 1), (0, 2)]);
    assert_eq!(users(&Schedule::new(&log(TWO_CHANNELS)).unwrap()), [Some(0), Some(0), None]);
}

#[test]
fn a_channel_alone_has_only_its_messages_and_readers() {
    let schedule = Schedule::of_channel(&log(TWO_CHANNELS), &routing(), 1).unwrap();
    assert_eq!((users(&schedule), schedule.instants(), schedule.kept::<f64>(0)), (vec![Some(0)], 1, 0.5));
}

#[test]
fn a_running_sum_delivers_what_was_sent_before_it() {
    let rows = "0,a,send,b,h,,1 1,a,update,,,x 1,a,send,b,h,,2 2,a,update,,,x 2,a,send,b,h,,3 2.5,a,update,,,x \
                2.5,a,send,b,h,,4 3,b,recv,a,h,,3 4,b,update,,,tracker 5,b,recv,a,h,,1 5,b,recv,a,h,,3 6,b,update,,,tracker";
    let schedule = Schedule::routed(&log(rows), &routing()).unwrap();
    assert_eq!(users(&schedule), [Some(3), Some(3), Some(3), None]);
    assert_eq!(
        [0, 1, 2, 3].map(|message| schedule.delivery_event(message)),
        [Some(7), Some(7), Some(7), None]
    );
    assert_eq!(schedule.strays(), []);
}

#[test]
fn shares_add_up_within_a_channel() {
    assert!(Schedule::routed(&log("0,a,send,b,h,,,0.75 0,a,send,b,v,,,0.75"), &routing()).is_ok());
    assert!(Schedule::routed(&log("0,a,send,b,h,,,0.75 0,a,send,c,h,,,0.75"), &routing()).is_err());
}

#[test]
fn a_name_that_the_rule_lacks_is_refused_with_its_line() {
    for (rows, words) in [
        ("0,a,init 1,a,update", "log:3: this row has no phase"),
        ("0,a,send,b,w", "log:2: the rule has no channel \"w\""),
    ] {
        let error = Schedule::routed(&log(rows), &routing()).unwrap_err().to_string();
        assert!(error.starts_with(words), "{error}");
    }
    let one = Routing::new(vec![Channel::new("v", false)], Vec::new());
    assert!(Schedule::routed(&log("0,a,send,b 1,a,update,,,train"), &one).is_ok());
}
