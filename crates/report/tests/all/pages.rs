use std::fs;

use asyspa_claims::{Audit, Options, audit};
use asyspa_files::Guard;
use asyspa_log::{EventLog, LogBuilder, Sink, UpdateRecord};
use asyspa_model::Time;
use asyspa_report::{Page, space_time_svg, write_audit};
use serde_json::Value;

/// A synchronous ring whose messages take half a round.
fn ring(nodes: usize, rounds: i64) -> (EventLog, Audit) {
    let mut builder = LogBuilder::new("ring.jsonl");
    for round in 0..rounds {
        let [now, later] = [0, 500_000].map(|delay| Time::from_nanos(1_000_000 * round + delay));
        for node in 0..nodes {
            builder.update(now, node, &UpdateRecord::default()).unwrap();
            builder.send(now, node, (node + 1) % nodes, None, None).unwrap();
        }
        (0..nodes).for_each(|node| builder.recv(later, (node + 1) % nodes, node, None).unwrap());
    }
    let log = builder.finish();
    let audit = audit(&log, &Options::default()).unwrap();
    (log, audit)
}

fn diagram_data(html: &str) -> Value {
    let data = html.split("application/json\">").nth(1).unwrap().split("</script>").next().unwrap();
    serde_json::from_str(data).unwrap()
}

#[test]
fn a_short_log_is_held_whole() {
    let (log, audit) = ring(3, 10);
    let data = diagram_data(&Page::of_audit(&audit, &log).html().unwrap());
    let [window] = &data["windows"].as_array().unwrap()[..] else { panic!("one window") };
    assert_eq!(window["events"].as_array().unwrap().len(), 90);
    assert_eq!(window["arrows"].as_array().unwrap().len(), 30);
    assert_eq!(window["arrows"][2], serde_json::json!([2, 0, 0, 500_000, 1_000_000, 5, 8]));
}

#[test]
fn hundreds_of_findings_in_a_long_log_stay_under_two_megabytes() {
    let (log, mut audit) = ring(40, 500);
    let mut broken = LogBuilder::new("stray.jsonl");
    (0..2).for_each(|node| broken.update(Time::ZERO, node, &UpdateRecord::default()).unwrap());
    let finding = asyspa_claims::audit(&broken.finish(), &Options::default()).unwrap().findings.remove(0);
    audit.findings = vec![finding; 900];
    for (index, finding) in audit.findings.iter_mut().enumerate() {
        finding.place.event = Some(index * 61);
    }
    audit.notes = vec!["<".repeat(5000); 5000];
    audit.figures = audit.figures.iter().cycle().take(200).cloned().collect();
    let html = Page::of_audit(&audit, &log).html().unwrap();
    assert!(html.len() < 2_000_000, "{}", html.len());
    assert!(html.contains("more are in report.json") && html.contains("more are SVG files"));
    let data = diagram_data(&html);
    for (index, stop) in data["stops"].as_array().unwrap().iter().take(100).enumerate() {
        let [window, event] = ["window", "event"].map(|key| stop[key].as_u64().unwrap() as usize);
        assert_eq!(data["windows"][window]["events"][event][4], log.location(index * 61).line);
    }
}

#[test]
fn an_equation_in_a_message_keeps_its_lines_and_its_indentation() {
    let mut broken = LogBuilder::new("stray.jsonl");
    (0..2).for_each(|node| broken.update(Time::ZERO, node, &UpdateRecord::default()).unwrap());
    let log = broken.finish();
    let mut audit = audit(&log, &Options::default()).unwrap();
    let sum = "1 + ".repeat(40);
    audit.findings[0].message = format!("It is off:\n  y = <a>\n    = {sum}1\nSo much.");
    let text = asyspa_report::text::audit(&audit);
    assert!(text.contains(&format!("It is off:\n    y = <a>\n      = {sum}1\n  So much.\n")), "{text}");
    let html = Page::of_audit(&audit, &log).html().unwrap();
    assert!(
        html.contains(&format!(
            "<p>It is off:</p>\n<pre>  y = &lt;a&gt;\n    = {sum}1</pre>\n<p>So much.</p>"
        ))
    );
}

#[test]
fn a_failed_write_leaves_the_earlier_report() {
    let folder = tempfile::tempdir().unwrap();
    let json = folder.path().join("report.json");
    fs::write(&json, "earlier").unwrap();
    fs::create_dir(folder.path().join("report.html")).unwrap();
    let (log, audit) = ring(3, 10);
    assert!(write_audit(&folder, &audit, &log, &Guard::default()).is_err());
    assert_eq!(fs::read_to_string(json).unwrap(), "earlier");
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 2);
}

#[test]
fn a_still_diagram_rings_its_place() {
    let (log, audit) = ring(3, 6);
    let svg = space_time_svg(&log, &audit.schedule, "A ring", Some(19));
    fs::write(concat!(env!("CARGO_TARGET_TMPDIR"), "/still.svg"), &svg).unwrap();
    let count = |element, colour| {
        svg.lines().filter(|line| line.starts_with(element) && line.contains(colour)).count()
    };
    assert_eq!(count("<circle", "#0072B2"), 18);
    assert_eq!(
        [count("<polygon", "#5C5C5C"), count("<polygon", "#D55E00"), count("<circle", "#D55E00")],
        [17, 1, 1]
    );
}
