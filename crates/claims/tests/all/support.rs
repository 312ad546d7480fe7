use asyspa_claims::{Audit, Claim, Form, Options, Verdict};
use asyspa_log::EventLog;

pub fn read(text: &str) -> EventLog {
    asyspa_log::read_from("log", std::io::Cursor::new(text.to_owned()), &Default::default()).unwrap()
}

pub fn audit_text(text: &str, options: &Options) -> Audit {
    asyspa_claims::audit(&read(text), options).unwrap()
}

pub fn kinds(audit: &Audit) -> Vec<&str> {
    audit.findings.iter().map(|finding| finding.kind).collect()
}

/// The printed and the repaired form of a claim.
pub fn forms<'a>(audit: &'a Audit, id: &str) -> [&'a Claim; 2] {
    [Form::Printed, Form::Repaired]
        .map(|form| audit.claims.iter().find(|claim| claim.id == id && claim.form == form).unwrap())
}

pub fn verdicts(audit: &Audit, id: &str) -> [Verdict; 2] {
    forms(audit, id).map(|claim| claim.verdict)
}

/// A log of times only: the nodes update at `times` and send to all others, with one delay.
pub fn timed(times: &[Vec<f64>], delay: f64) -> String {
    let mut text = "time,node,event,peer\n".to_owned();
    for (node, own) in times.iter().enumerate() {
        for time in own {
            text += &format!("{time:.6},{node},update,\n");
            for peer in (0..times.len()).filter(|&peer| peer != node) {
                text += &format!("{time:.6},{node},send,{peer}\n{:.6},{peer},recv,{node}\n", time + delay);
            }
        }
    }
    text
}

/// Two nodes that update together each second, and keep `1 − share`. From x(0) = `start` node 0 pushes
/// by `push` at every update; `tamper` may change the z that it logs.
pub fn lockstep(
    rounds: usize,
    share: f64,
    start: [f64; 2],
    push: f64,
    tamper: impl Fn(usize, f64) -> f64,
) -> String {
    let mut x = start;
    let mut text = format!("time,node,event,peer,share,x,z\n0,0,init,,,{},\n0,1,init,,,{},\n", x[0], x[1]);
    for round in 1..=rounds {
        let z = [0, 1].map(|node| (1.0 - share) * x[node] + share * x[1 - node]);
        x = [z[0] - push, z[1]];
        for (node, peer) in [(0, 1), (1, 0)] {
            let (sent, logged) = (round - 1, if node == 0 { tamper(round, z[0]) } else { z[1] });
            text += &format!(
                "{sent},{node},send,{peer},{share},,\n{sent}.5,{node},recv,{peer},,,\n{round},{node},update,,,{:?},{logged:?}\n",
                x[node]
            );
        }
    }
    text
}
