//! Every stock plugin keeps its promises. The tests of `sumbench check` have the ones that do not.

use sumbench_check::{SCHEME_PROPERTIES, STRATEGY_PROPERTIES};
use sumbench_host::{Kind, Registry};

fn assert_all_pass(is_chosen: impl Fn(Kind, &str) -> bool) {
    let plugins = Registry::load(&sumbench_stock::unpack_plugins().unwrap()).unwrap();
    let offers = plugins.offers().into_iter().filter(|offer| is_chosen(offer.kind, offer.name));
    let mut failures = offers.map(|offer| match offer.kind {
        Kind::Rounding => {
            let scheme = plugins.scheme(offer.name).unwrap();
            SCHEME_PROPERTIES.iter().find_map(|property| property.check(&scheme).err())
        }
        Kind::Strategy => {
            let strategy = plugins.strategy(offer.name).unwrap();
            STRATEGY_PROPERTIES.iter().find_map(|property| property.check(&strategy).err())
        }
    });
    assert_eq!(failures.next(), Some(None));
    assert_eq!(failures.flatten().next(), None);
}

#[test]
fn deterministic_schemes() {
    assert_all_pass(|kind, name| kind == Kind::Rounding && !name.starts_with("stochastic"));
}

#[test]
fn stochastic_schemes() {
    assert_all_pass(|_, name| name.starts_with("stochastic"));
}

#[test]
fn strategies() {
    assert_all_pass(|kind, _| kind == Kind::Strategy);
}
