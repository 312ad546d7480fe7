//! The enumeration, against closed forms and against random schedules.

use asyspa_claims::{Form, Options, audit};
use asyspa_model::{Time, Topology};
use asyspa_search::{Enumeration, Settings, TickSchedule, Trip, enumerate};
use rand::{RngExt, SeedableRng};

fn enumeration(grid: &str) -> Enumeration {
    let mut settings = Settings::new(Form::Repaired);
    settings.limit *= 100;
    let enumeration = enumerate(None, grid.parse().unwrap(), None, &settings, &|| true).unwrap();
    assert!(!enumeration.found && enumeration.worst.iter().all(|worst| worst.horizon.is_none()));
    enumeration
}

fn values(enumeration: &Enumeration, nodes: usize) -> Vec<u64> {
    enumeration.worst.iter().filter(|worst| worst.nodes == nodes).map(|worst| worst.value).collect()
}

#[test]
fn in_lockstep_every_window_is_one_instant() {
    let enumeration = enumeration("1,1,0");
    assert_eq!([values(&enumeration, 2), values(&enumeration, 3)], [[1, 0, 1, 0]; 2]);
}

#[test]
fn random_schedules_reach_the_worst_values_of_two_nodes_and_no_more() {
    let random = &mut rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(0);
    let mut most = [0; 4];
    for _ in 0..400 {
        let mut ticks = || {
            let first = random.random_range(1..=3);
            let ticks = std::iter::successors(Some(first), |tick| Some(tick + random.random_range(2..=3)));
            ticks.take_while(|&tick| tick <= 40).collect()
        };
        let updates = vec![ticks(), ticks()];
        let trip = |_, _, _| Trip::new(random.random_range(0..=2), random.random());
        let schedule =
            TickSchedule::new(Topology::Complete.build(2, 0), Time::from_seconds(1.0), updates, trip);
        let seen = audit(&schedule.unwrap().log().unwrap(), &Options::default()).unwrap().observed;
        let values = [seen.b1, seen.b2, seen.b, Some(seen.l_spread as usize)];
        most.iter_mut().zip(values).for_each(|(most, value)| *most = (value.unwrap() as u64).max(*most));
    }
    assert_eq!(values(&enumeration("2,3,2"), 2), most);
}

#[test]
fn an_enumeration_that_is_stopped_says_so() {
    let enumeration =
        enumerate(None, "4,7,3".parse().unwrap(), None, &Settings::new(Form::Printed), &|| false).unwrap();
    assert!(enumeration.worst.iter().all(|worst| worst.horizon == Some(0)));
}
