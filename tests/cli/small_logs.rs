//! Logs of a few rows, each on one side of a verdict and then on the other.

use std::fmt::Write;

use serde_json::Value;

use crate::sandbox::Sandbox;
use crate::support::kinds;

/// The report of the whole log, which a single pass must give the same kinds of finding as.
fn audit(log: &str, flags: &str) -> Value {
    let sandbox = Sandbox::new();
    sandbox.write("run.csv", log);
    let whole = sandbox.json(&format!("audit run.csv {flags}"));
    let output = sandbox.command(&format!("audit --stream run.csv {flags} --json")).output().unwrap();
    let last = String::from_utf8(output.stdout).unwrap().lines().last().map(serde_json::from_str);
    assert_eq!(kinds(&last.unwrap().unwrap()), kinds(&whole), "{flags}\n{log}");
    whole
}

/// One node under gradient-push with ρ(k) = 1/k. Each update only mixes, or steps by ρ of the given k.
fn steps_at(counts: &[Option<u32>], mixing_logs_step: bool) -> Value {
    let (mut log, mut x) = ("time,node,event,x,step,grad\n0,0,init,0.3,,\n".to_owned(), 0.3);
    for (count, time) in counts.iter().zip(1..) {
        let step = count.map_or(0.0, |k| 1.0 / f64::from(k));
        x -= step * 0.7;
        let rest = match count {
            Some(_) => format!("{step},0.7"),
            None => if mixing_logs_step { "0," } else { "," }.to_owned(),
        };
        writeln!(log, "{time},0,update,{x},{rest}").unwrap();
    }
    audit(&log, "--rule gradient-push --stepsize 1/k")
}

#[test]
fn an_update_that_only_mixes_does_not_raise_k() {
    for logs_step in [true, false] {
        let ending_at = |last| steps_at(&[Some(1), Some(2), None, None, Some(3), Some(last)], logs_step);
        assert_eq!(kinds(&ending_at(4)), [""; 0]);
        assert_eq!(kinds(&ending_at(5)), ["step-mismatch"]);
    }
}

/// Two nodes that send to each other every second, and log only the recvs that `arrives` in that round.
fn pair(rounds: u32, delay: impl Fn(u32) -> f64, arrives: impl Fn(u32, u32) -> bool) -> String {
    let mut rows = Vec::new();
    for (round, node) in (0..=rounds).flat_map(|round| [(round, 0), (round, 1)]) {
        let (time, peer) = (f64::from(round), 1 - node);
        rows.push((time, format!("{node},{},,", if round == 0 { "init" } else { "update" })));
        rows.push((time, format!("{node},send,{peer},{round}")));
        if arrives(round, node) && round < rounds {
            rows.push((time + delay(round), format!("{peer},recv,{node},{round}")));
        }
    }
    rows.sort_by(|a, b| a.0.total_cmp(&b.0));
    rows.iter()
        .fold("time,node,event,peer,id\n".to_owned(), |log, (time, row)| format!("{log}{time},{row}\n"))
}

#[test]
fn an_overtaken_message_is_lost_only_where_messages_keep_their_order() {
    // It has waited 6 s, which is more than the longest delay of 4 s, but not three times that.
    let losing = |delay: fn(u32) -> f64| audit(&pair(40, delay, |round, node| (round, node) != (34, 0)), "");
    assert_eq!(kinds(&losing(|round| (4.0 - 0.9 * f64::from(round)).max(0.5))), ["lost-message"]);
    assert_eq!(kinds(&losing(|round| if round == 0 { 4.0 } else { 0.5 })), [""; 0]);
}

#[test]
fn a_log_of_times_without_any_recv_is_told_so_once_it_is_long_enough() {
    let deaf = |rounds| audit(&pair(rounds, |_| 0.5, |_, _| false), "");
    assert_eq!(kinds(&deaf(30)), ["unlogged-recv"]);
    assert!(deaf(30)["findings"][0]["message"].as_str().unwrap().contains("No `recv` is logged"));
    assert_eq!(kinds(&deaf(3)), [""; 0]);
}

#[test]
fn a_link_in_one_direction_is_not_strongly_connected() {
    let both = pair(10, |_| 0.5, |_, _| true);
    let one_way = both.lines().filter(|row| !row.contains(",1,send") && !row.contains(",0,recv"));
    let one_way: String = one_way.map(|row| format!("{row}\n")).collect();
    assert_eq!(kinds(&audit(&both, "--rule consensus")), [""; 0]);
    assert_eq!(kinds(&audit(&one_way, "--rule consensus")), ["not-strongly-connected"]);
}

#[test]
fn steady_growth_is_no_divergence_and_doubling_is() {
    let growing = |x: fn(i32) -> f64| {
        let row = |k: i32| format!("{k},0,update,{},1,{}\n", x(k), x(k - 1));
        format!("time,node,event,x,y,z\n0,0,init,{},,\n{}", x(0), (1..=60).map(row).collect::<String>())
    };
    assert_eq!(kinds(&audit(&growing(|k| 1.1 + f64::from(k)), "")), [""; 0]);
    let report = audit(&growing(|k| 1.1 * 2f64.powi(k)), "");
    assert_eq!(kinds(&report), ["diverged"]);
}

#[test]
fn pulling_keeps_the_mean_only_with_doubly_stochastic_weights() {
    let sandbox = Sandbox::new();
    sandbox.write("graph.txt", "0 1\n1 2\n2 0\n0 2\n");
    for (weights, expected) in [("--weights metropolis", &[][..]), ("", &["biased-mixing"])] {
        let run = format!("--rule consensus --graph graph.txt --lockstep --updates 300 {weights}");
        sandbox.json(&format!("simulate {run} --log run.jsonl"));
        assert_eq!(kinds(&sandbox.json("audit run.jsonl")), expected);
    }
}
