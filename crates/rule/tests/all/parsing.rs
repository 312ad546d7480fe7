//! Good rules are read whole, and bad ones are refused with their line.

use asyspa_rule::{Expression, Rule};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

fn names(rule: &Rule, variables: &[usize]) -> String {
    variables.iter().map(|&variable| rule.variables()[variable].as_str()).collect::<Vec<_>>().join(" ")
}

#[test]
fn every_built_in_rule_survives_json() {
    assert_eq!(Rule::built_in_files().count(), 14);
    for (name, _) in Rule::built_in_files() {
        let rule = Rule::built_in(name).unwrap();
        let again = Rule::from_json(&rule.to_json()).unwrap();
        let instructions = |rule: &Rule| {
            rule.phases().iter().map(|p| p.program().instructions().to_vec()).collect::<Vec<_>>()
        };
        assert_eq!(
            (instructions(&again), again.channels()),
            (instructions(&rule), rule.channels()),
            "{name}"
        );
        assert_eq!(Rule::built_in_files().filter(|(other, _)| again.is(other)).count(), 1);
    }
}

#[test]
fn the_structure_is_read_off_the_equations() {
    for (name, inputs, sent, weight) in [
        ("asyspa", "x", &[0][..], Some("y")),
        ("push-diging", "z", &[0], Some("y")),
        ("push-pull", "x", &[0], None),
        ("asy-sonata", "x", &[0], None),
        ("robust-push", "x", &[0], Some("y")),
        ("consensus", "x", &[0], None),
    ] {
        let rule = Rule::built_in(name).unwrap();
        assert_eq!(
            (&*names(&rule, &rule.inputs(None)), &*rule.channels_sent(None)),
            (inputs, sent),
            "{name}"
        );
        assert_eq!(rule.weight().map(|weight| rule.variables()[weight].as_str()), weight);
    }
    let asyspa = Rule::built_in("asyspa").unwrap();
    let counters: Vec<usize> = (0..6).filter(|&variable| asyspa.counters()[variable]).collect();
    assert_eq!(names(&asyspa, &counters), "l");
    let sonata = Rule::built_in("asy-sonata").unwrap();
    assert_eq!([sonata.channels_read(0), sonata.channels_sent(Some(0))], [[0], [1]]);
}

#[test]
fn a_bad_rule_is_told_its_line_and_its_cause() {
    let deep = format!("x = \"{}x{}\"", "(".repeat(40), ")".repeat(40));
    let long = format!("x = \"{}1\"", "1 + ".repeat(300));
    for (update, line, words) in [
        ("x = \"pull(x\"", 4, "ends too early"),
        ("x = \"2 pull(x)\"", 4, "one of + - * /"),
        ("x = \"pul(x)\"", 4, "`pul` is no function"),
        ("x = \"push(x + 1)\"", 4, "for one variable"),
        ("x = \"x + 1\"", 4, "write prev(x)"),
        ("x = \"z\"\nz = \"pull(x)\"", 4, "`z` is used before"),
        ("z = \"1\"\nx = \"prev(xx)\"", 5, "`xx` is never assigned"),
        ("x = pull(x)", 4, "in quotes"),
        ("x = \"1\"\nx = \"2\"", 5, "one equation"),
        ("x = \"prev(x)^2\"", 4, "no powers"),
        ("x = \"1\"\nk = \"2\"", 5, "word of the rule language"),
        ("x = \"1\"\nweight = \"2\"", 5, "field of the log"),
        ("z = \"1\"", 2, "estimate \"x\" is no variable"),
        ("x = \"1\"\n[start]\nx = \"push(x)\"", 6, "under [update]"),
        ("x = \"1\"\n[constants]\nx = 1", 4, "is a constant"),
        (
            "x = \"push(x)\"\nz = \"pull(z)\"\n[channels]\na = { carries = [\"x\"] }",
            5,
            "no channel carries `z`",
        ),
        ("x = \"1\"\n[updates]", 5, "unknown key"),
        (&deep, 4, "limit of 32"),
        (&long, 4, "limit of 1000"),
    ] {
        let error = format!("format = 1\nestimate = \"x\"\n[update]\n{update}").parse::<Rule>().unwrap_err();
        assert!(error.line == Some(line) && error.message.contains(words), "{update}: {error}");
    }
    assert!("format = 2\nnew = 1".parse::<Rule>().unwrap_err().message.contains("upgrade"));
}

#[test]
fn operators_bind_as_in_mathematics() {
    let parse = |text: &str| text.parse::<Expression>().unwrap();
    assert_eq!(parse("a - b - c * d / e"), parse("(a - b) - ((c * d) / e)"));
    assert_eq!(parse("-a ^ b ** -2 * c"), parse("(-(a ^ (b ^ (-2)))) * c"));
    assert_ne!(parse("a - (b - c)"), parse("a - b - c"));
}

proptest! {
    #![proptest_config(Config { cases: 2000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn no_text_makes_the_parser_panic(text in "\\PC{0,80}") {
        prop_assert!(text.parse::<Rule>().is_err());
        let _ = text.parse::<Expression>();
    }

    #[test]
    fn a_damaged_rule_is_refused_or_survives_json(
        rule in 0..14usize,
        edits in prop::collection::vec((any::<prop::sample::Index>(), 0..4usize, "(|[-+*/(),\"=.\\[\\]\n]|x|k|1e999|prev|rho|é)"), 1..3),
    ) {
        let mut text: Vec<char> = Rule::built_in_files().nth(rule).unwrap().1.chars().collect();
        for (at, length, new) in edits {
            let at = at.index(text.len());
            text.splice(at..(at + length).min(text.len()), new.chars());
        }
        match text.into_iter().collect::<String>().parse::<Rule>() {
            Ok(rule) => prop_assert_eq!(Rule::from_json(&rule.to_json()).unwrap().to_json(), rule.to_json()),
            Err(error) => prop_assert!(error.line.is_some()),
        }
    }
}

#[test]
fn the_limits_hold_just_past_their_edge() {
    let rule = |update: String| format!("format = 1\nestimate = \"x\"\n[update]\n{update}").parse::<Rule>();
    let with_variables = |count: usize| {
        rule((1..count).map(|index| format!("v{index} = \"1\"\n")).collect::<String>() + "x = \"pull(x)\"")
    };
    assert!(with_variables(64).is_ok() && with_variables(65).is_err() && with_variables(70).is_err());
    let negated = |times: usize| rule(format!("x = \"{}pull(x)\"", "-".repeat(times)));
    assert!(negated(20).is_ok() && negated(40).is_err());
}
