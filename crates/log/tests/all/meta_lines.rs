use asyspa_log::{DeclaredGraph, EventLog};
use asyspa_model::Topology;

use crate::support::{LINES, read, refusal, written};

fn with_meta(lines: &[&str]) -> EventLog {
    read(lines.iter().map(|fields| format!("{{\"event\":\"meta\",{fields}}}\n")).collect::<String>() + LINES)
}

#[test]
fn every_field_survives_writing() {
    let fields = r#""format":1,"algorithm":"naive","stepsize":"0.2/k","graph":[[0,1],["a",0]],"problem":{"kind":"abs","c":[0.1]}"#;
    let log = with_meta(&[fields, fields]);
    assert_eq!(log.meta().stepsize.unwrap().at(2), 0.1);
    assert_eq!(written(&log), format!("{{\"event\":\"meta\",{fields}}}\n{LINES}"));
    assert_eq!(log.notes(), [""; 0]);
}

#[test]
fn a_graph_has_three_forms() {
    let edges = DeclaredGraph::Edges(vec![("0".into(), "1".into()), ("1".into(), "0".into())]);
    for lines in [
        &[r#""graph":[[0,1],["1",0.0]]"#][..],
        &[r#""graph":{"0":[1],"1":[0]}"#],
        &[r#""graph":{"0":[1]}"#, r#""graph":{"1":0}"#],
    ] {
        assert_eq!(with_meta(lines).meta().graph.as_ref(), Some(&edges));
    }
    assert_eq!(
        with_meta(&[r#""graph":"ring:2""#]).meta().graph,
        Some(DeclaredGraph::Family(Topology::Ring(2)))
    );
}

#[test]
fn a_field_that_cannot_be_used_becomes_a_note() {
    let log = with_meta(&[
        r#""stepsize":"1/log(k)","graph":[1,2],"algorithm":"a""#,
        r#""stepsize":0.1,"algorithm":"b""#,
    ]);
    assert_eq!(log.meta(), &Default::default());
    let starts = ["log:1: ignored the stepsize", "log:1: ignored the graph", "log:2: ignored the algorithm"];
    assert_eq!(log.notes().iter().zip(starts).filter(|(note, start)| note.starts_with(start)).count(), 3);
}

#[test]
fn a_later_format_is_refused() {
    assert!(
        refusal(format!("{{\"event\":\"meta\",\"format\":2}}\n{LINES}"))
            .starts_with("log:1: this log has format 2")
    );
}
