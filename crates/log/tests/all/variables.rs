//! The fields that only a rule gives a meaning to.

use asyspa_files::limits;
use asyspa_log::{
    EventLog, JsonLinesWriter, LogBuilder, MessageRecord, Meta, ReadOptions, Sink, UpdateRecord,
};
use asyspa_model::Time;

use crate::support::{LINES, events, options, read, read_with, refusal, written};

const TRACKING: &str = r#"{"time":0,"node":0,"event":"init","grad":[3.0,4.0],"x":[1.0,2.0],"tracker":0.0}
{"time":1,"node":0,"event":"send","peer":1,"channel":"h"}
{"time":2,"node":1,"event":"recv","peer":0,"channel":"h","weight":-0.25}
{"time":3,"node":1,"event":"update","phase":"mix","y":0.5,"l":2,"tracker":[5.0,6.0],"loss":7.0}
"#;

const TABLE: &str = "time,node,event,peer,Channel,weight,phase,x_0,x_1,grad,y,l,tracker,loss,host
0,0,init,,,,,1,2,\"[3, 4]\",,,0,,a
1,0,send,1,h,,,,,,,,,,a
2,1,recv,0,h,-0.25,,,,,,,,,b
3,1,update,,,,mix,,,,0.5,2,\"[5, 6]\",7,b
";

fn values(log: &EventLog, event: usize, names: &[&str]) -> Vec<Vec<f64>> {
    let ids: Vec<_> = names.iter().map(|name| log.variable(name).unwrap()).collect();
    let mut values = vec![vec![9.0]; ids.len()];
    log.read_variables(event, &ids, &mut values).unwrap();
    values
}

fn ruled(variables: &[&str], columns: &[&str]) -> ReadOptions {
    let mut options = options(columns, None);
    options.variables = variables.iter().map(|&name| name.to_owned()).collect();
    options
}

#[test]
fn both_syntaxes_give_every_field() {
    for log in [read(TRACKING), read(TABLE)] {
        let names = ["tracker", "grad", "y", "l", "absent"];
        assert_eq!(values(&log, 0, &names), [&[0.0][..], &[3.0, 4.0], &[], &[], &[]]);
        assert_eq!(values(&log, 3, &names), [&[5.0, 6.0][..], &[], &[0.5], &[2.0], &[]]);
        let tracker = log.variables().into_iter().find(|variable| variable.name == "tracker").unwrap();
        assert_eq!((tracker.on_inits, tracker.on_updates, tracker.length), (true, true, 2));
        assert_eq!((log.weight(2), log.share(2), log.has_weights().unwrap()), (Some(-0.25), None, true));
        assert_eq!(events(&log), TRACKING);
        assert!(!log.logged().grad);
    }
}

#[test]
fn numbered_columns_are_one_variable_unless_the_rule_names_them() {
    let table = "time,node,event,m2,m1\n0,0,update,2,1\n";
    assert_eq!(values(&read(table), 0, &["m"]), [[1.0, 2.0]]);
    assert_eq!(values(&read_with(table, &ruled(&["m1", "m2"], &[])).unwrap(), 0, &["m2"]), [[2.0]]);
}

#[test]
fn a_fault_waits_until_its_field_is_asked_for() {
    let fault = |good: &str, bad: &str| read(TRACKING.replace(good, bad));
    for bad in ["\"high\"", "[1,2,3]", "1,\"tracker\":2"] {
        let log = fault("[5.0,6.0]", bad);
        assert!(log.variable("tracker").unwrap_err().to_string().starts_with("log:4: "), "{bad}");
        assert!(log.variable("loss").is_ok());
    }
    assert!(fault("-0.25", "\"5 kg\"").has_weights().unwrap_err().to_string().starts_with("log:3: "));
    assert!(fault("\"mix\"", "1,\"phase\":2").phase_names().unwrap_err().to_string().contains("twice"));
    assert!(fault("[3.0,4.0]", "\"none yet\"").variable("grad").is_ok());
    assert!(read(TABLE).variable("host").is_err());
    let known = read_with(TRACKING.replace("[5.0,6.0]", "\"high\""), &ruled(&["tracker"], &[]));
    assert!(known.unwrap_err().to_string().starts_with("log:4: tracker = "));
}

#[test]
fn a_rules_names_beat_the_common_ones() {
    let row = r#"{"time":1,"node":0,"event":"update","t":[1,2],"y":[3,4],"z":5,"x":[6,7],"gradient":[8,9]}"#;
    let expected = [&[1.0, 2.0][..], &[3.0, 4.0], &[5.0], &[8.0, 9.0], &[]];
    let names = ["t", "y", "z", "gradient", "grad"];
    assert_eq!(values(&read_with(row, &ruled(&names, &[])).unwrap(), 0, &names), expected);
    let meta = r#"{"event":"meta","rule":{"update":{"a":{"y":"pull(y) + gradient * t","z":"1"}}}}"#;
    assert_eq!(values(&read(format!("{meta}\n{row}")), 0, &names), expected);
    assert!(refusal(row.replace("\"z\":5,", "")).contains("--rule"));
}

#[test]
fn any_field_can_be_renamed() {
    let renamed = TRACKING.replace("tracker", "s").replace("phase", "stage").replace("weight", "w");
    let columns = ["tracker=s", "phase=stage", "weight=w"];
    assert_eq!(events(&read_with(renamed.clone(), &options(&columns, None)).unwrap()), TRACKING);
    for (column, words) in [("trakcer=s", "no variable of the rule"), ("tracker=q", "called \"q\"")] {
        let error = read_with(renamed.clone(), &ruled(&["tracker"], &[column])).unwrap_err();
        assert!(error.to_string().contains(words), "{error}");
    }
}

#[test]
fn fields_past_the_limit_are_dropped_but_never_the_rules() {
    let many: String = (0..=limits::VARIABLES).map(|field| format!("\"f{field}\":1,")).collect();
    let text = LINES.replace("\"l\":2", &format!("{many}\"v\":2"));
    assert!(read(text.clone()).variable("v").unwrap_err().to_string().contains("--rule"));
    assert_eq!(values(&read_with(text, &ruled(&["v"], &[])).unwrap(), 3, &["v"]), [[2.0]]);
}

#[test]
fn blocks_that_meet_the_names_in_another_order_agree() {
    let rows = (0..20_000).map(|k| {
        let (phase, name) = if k < 9_000 { ("a", "u") } else { ("b", "v") };
        format!("{{\"time\":{k},\"node\":0,\"event\":\"update\",\"phase\":\"{phase}\",\"{name}\":{k}.0}}\n")
    });
    let text: String = rows.collect();
    assert!(events(&read(text.clone())) == text);
}

#[test]
fn the_sinks_keep_every_field() {
    fn record(sink: &mut impl Sink) {
        let mut meta = Meta::default();
        (meta.rule, meta.constants) = (Some("sgp".into()), vec![("momentum".into(), 0.9)]);
        (meta.tensors, meta.sampled) = (vec![("fc1.weight".into(), 2)], true);
        sink.meta(&meta).unwrap();
        let time = |seconds: i64| Time::from_nanos(seconds * 1_000_000_000);
        let (mut values, mut message) = (UpdateRecord::default(), MessageRecord::default());
        values.variables = &[("x", &[1.0, 2.0]), ("grad", &[3.0, 4.0]), ("tracker", &[0.0])];
        sink.init_with(time(0), 0, &values).unwrap();
        message.channel = Some("h");
        sink.send_with(time(1), 0, 1, &message).unwrap();
        message.weight = Some(-0.25);
        sink.recv_with(time(2), 1, 0, &message).unwrap();
        values.variables = &[("y", &[0.5]), ("l", &[2.0]), ("tracker", &[5.0, 6.0]), ("loss", &[7.0])];
        values.phase = Some("mix");
        sink.update(time(3), 1, &values).unwrap();
    }
    let (mut builder, mut writer) = (LogBuilder::new("log"), JsonLinesWriter::new(Vec::new()));
    record(&mut builder);
    record(&mut writer);
    let meta = r#"{"event":"meta","format":1,"rule":"sgp","constants":{"momentum":0.9},"tensors":[["fc1.weight",2]],"sampled":true}"#;
    for log in [builder.finish(), read(writer.finish().unwrap())] {
        assert_eq!(written(&log), format!("{meta}\n{TRACKING}"));
    }
}
