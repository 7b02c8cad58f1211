//! The vector paths ask a scheme what the general routine would, and note the same events.

use std::cell::Cell;

use rand::Rng;
use sumbench_core::engine::{self, Batch, Events, Kernel, Op, SimdLevel, Step};
use sumbench_core::{Inexact, Promises, Rounding};

use crate::support::*;

/// Its answer and its state depend on every bit of the question.
struct Fussy {
    promises: Promises,
    calls: Cell<u64>,
}

impl Rounding for Fussy {
    fn promises(&self) -> Promises {
        self.promises
    }

    fn away(&self, value: Inexact) -> bool {
        self.calls.set(self.calls.get() + 1);
        let flags =
            u64::from(value.random) << 2 | u64::from(value.odd) << 1 | u64::from(value.negative);
        let mixed = value.fraction.rotate_left(7) ^ flags;
        value.state.iter_mut().for_each(|word| *word = word.wrapping_mul(31) ^ mixed);
        mixed.count_ones() % 2 == 1
    }
}

#[test]
fn every_path_gives_the_results_events_and_state_of_the_general_routine() {
    let formats = [
        "fp64",
        "fp32",
        "bf16",
        "e4m3",
        "e2m1",
        "fp16:subnormals=off",
        "fp64:overflow=saturate",
        "custom:precision=52,emax=1000",
        "custom:precision=40,emax=3",
        "custom:precision=2,emax=1023",
    ];
    let promises = [
        Promises::FAITHFUL.with_random_bits(9),
        Promises::FAITHFUL.with_state_words(1).stopping_negative(),
        Promises::MOVES_EXACT.cancelling_to_negative_zero(),
        Promises::MOVES_EXACT.with_state_words(2).with_random_bits(32),
    ];
    let mut awkward = Awkward::new(11);
    for (format, promises) in formats.map(format).into_iter().flat_map(|f| promises.map(|p| (f, p)))
    {
        let routes = SimdLevel::available().flat_map(|simd| [1, 12, 64].map(|lanes| (simd, lanes)));
        for ((simd, lanes), op) in routes.flat_map(|it| {
            [Op::Add, Op::Sub, Op::Round].repeat(12).into_iter().map(move |op| (it, op))
        }) {
            let mut cases = awkward.additions(&format, lanes);
            for (a, b, _) in &mut cases {
                let exponent = awkward.exponent(&format);
                match awkward.0.next_u32() % 24 {
                    0 => *a = format.nearest(f64::INFINITY.copysign(*a)),
                    1 => *b = f64::NAN,
                    2 => *b = -*a,
                    3 => (*a, *b) = (0f64.copysign(*a), 0f64.copysign(*b)),
                    _ if op == Op::Round => *a = awkward.number(exponent + 1, 70),
                    _ => {}
                }
            }
            let (scheme, words) =
                (Fussy { promises, calls: Cell::new(0) }, promises.state_words as usize);
            let mut rows: Vec<f64> =
                cases.iter().map(|it| it.0).chain(cases.iter().map(|it| it.1)).collect();
            rows.resize(3 * lanes, 0.0);
            let (mut state, mut events) = (vec![7; lanes * words], vec![Events::default(); lanes]);
            let mut batch = Batch {
                format: &format,
                simd,
                lanes,
                steps: &[Step { op, a: 0, b: 1, ..Step::default() }],
                rows: &mut rows,
                first_row: 2,
                first_position: 5,
                random: &cases.iter().map(|case| case.2).collect::<Vec<_>>(),
                state: &mut state,
                events: &mut events,
                checked: None,
            };
            scheme.run(&mut batch).unwrap();
            let calls = scheme.calls.take();
            for (lane, &(a, b, draw)) in cases.iter().enumerate() {
                let (mut own, mut noted) = (vec![7; words], Events::default());
                let expected = match op {
                    Op::Round => engine::round(&format, &scheme, a, draw, &mut own),
                    Op::Sub => engine::add(&format, &scheme, a, -b, draw, &mut own),
                    _ => engine::add(&format, &scheme, a, b, draw, &mut own),
                };
                noted.note(expected.flags, 5);
                let (found, state) = (rows[2 * lanes + lane], &state[lane * words..][..words]);
                assert!(
                    same(found, expected.value) && events[lane] == noted && state == own,
                    "{op:?} of {a:?} and {b:?} in {format} with {simd:?} x {lanes}, {promises:?}: \
                     {found:?}, not {expected:?}"
                );
            }
            assert!(words == 0 || calls == scheme.calls.get(), "asked too often, in {format}");
        }
    }
}
