//! Every stock plugin keeps its promises. The tests of `sumbench check` have the ones that do not.

use std::sync::LazyLock;

use sumbench_check::{Estimate, Property, one_rounding};
use sumbench_check::{ROUTINE_PROPERTIES, SCHEME_PROPERTIES, STRATEGY_PROPERTIES};
use sumbench_host::{Kind, Offer, Registry};

static PLUGINS: LazyLock<Registry> =
    LazyLock::new(|| Registry::load(&sumbench_stock::unpack_plugins().unwrap()).unwrap());

fn assert_passes(name: &str) {
    fn check<T>(name: &str, properties: &[Property<T>], subject: &T) {
        for property in properties {
            property.check(subject).unwrap_or_else(|error| panic!("{name}: {error}"));
        }
    }
    match PLUGINS.kind_of(name).unwrap() {
        Kind::Rounding => check(name, SCHEME_PROPERTIES, &PLUGINS.scheme(name).unwrap()),
        _ if PLUGINS.is_routine(name) => {
            check(name, ROUTINE_PROPERTIES, &PLUGINS.routine(name).unwrap());
        }
        Kind::Strategy => check(name, STRATEGY_PROPERTIES, &PLUGINS.strategy(name).unwrap()),
    }
}

fn assert_all_pass(is_chosen: impl Fn(&Offer) -> bool) {
    let offers: Vec<Offer> = PLUGINS.all_offers().into_iter().filter(is_chosen).collect();
    assert!(!offers.is_empty());
    offers.iter().for_each(|offer| assert_passes(offer.name));
}

#[test]
fn deterministic_schemes() {
    assert_all_pass(|offer| offer.kind == Kind::Rounding && !offer.name.starts_with("stochastic"));
}

#[test]
fn stochastic_schemes() {
    assert_all_pass(|offer| offer.name.starts_with("stochastic"));
}

#[test]
fn strategies() {
    assert_all_pass(|offer| offer.kind == Kind::Strategy && !offer.is_routine);
}

#[test]
fn routines() {
    assert_all_pass(|offer| offer.is_routine);
    assert_passes("tensor-core:device=ada,promote=24");
    assert_passes("native-strided:lanes=7");
}

#[test]
fn the_promised_biases_are_reached() {
    let bias = SCHEME_PROPERTIES.iter().find(|property| property.name() == "bias").unwrap();
    for (name, words) in [
        ("stochastic-a:bits=3", "promised 2^-3: the largest found at one number is 2^-3 over all"),
        ("stochastic-b:bits=1", "promised 2^-2: the largest found at one number is 2^-2 over all"),
        ("stochastic-c:bits=16", "promised 2^-17: the largest found at one number is 2^-17 over"),
        ("stochastic-c:bits=32", "within the promised 2^-33"),
        ("stochastic-equal", "promised 0.5: the largest found at one number is 0.5 over all"),
        ("nearest-even", "it could promise 0.5 ("),
        ("toward-zero", "it has none to promise"),
    ] {
        let found = bias.check(&PLUGINS.scheme(name).unwrap()).unwrap();
        assert!(found.contains(words), "{name}: {found}");
    }
}

#[test]
fn one_rounding_has_the_moments_and_odds_of_theory() {
    let holds = |estimate: Estimate, truth: f64| {
        (estimate.low..=estimate.high).contains(&truth) && estimate.high - estimate.low < 0.04
    };
    type Odds = fn(f64) -> [f64; 2];
    let cases: [(&str, [f64; 3], Odds); 4] = [
        ("stochastic", [0.0, 0.0, 1.0 / 6.0], |f| [f, f]),
        ("nearest-even", [0.0, 0.0, 1.0 / 12.0], |f| [f.round(); 2]),
        ("toward-positive", [0.0, 0.5, 1.0 / 12.0], |_| [1.0, 0.0]),
        ("stochastic-a:bits=1", [-0.25, 0.0, 7.0 / 48.0], |f| [f.round() / 2.0; 2]),
    ];
    for (name, [outward, upward, variance], odds) in cases {
        let found = one_rounding(&PLUGINS.scheme(name).unwrap()).unwrap();
        let moments =
            [(found.outward, outward), (found.upward, upward), (found.variance, variance)];
        assert!(moments.iter().all(|&(found, truth)| holds(found, truth)), "{name}: {moments:?}");
        let misses = found.odds.iter().filter(|at| {
            let [positive, negative] = odds(at.fraction);
            !holds(at.positive, positive) || !holds(at.negative, negative)
        });
        // Each of the 256 intervals misses once in a thousand.
        assert!(found.odds.len() == 128 && misses.count() <= 2, "{name}");
    }
}
