//! Speed through the loaded plugins, beside two baselines. An element is one input of one trial.

use std::hint::black_box;
use std::slice;
use std::sync::atomic::AtomicBool;
use std::time::{Duration, Instant};

use criterion::{BenchmarkId, Criterion, Throughput};
use half::f16;
use sumbench_host::{Registry, Scheme};
use sumbench_runner::{
    Additions, Control, Data, Naming, PlainAdditions, RoutineCalls, Suite, Sums, Tensor,
};

const LANES: usize = 64;
/// The history draws every other bench in units of this one, so it is never measured in a hurry.
const CALIBRATION: &str = "binary64";
const MAIN_SCHEMES: [&str; 2] = ["nearest-even", "stochastic"];

struct Bench {
    criterion: Criterion,
    plugins: Registry,
}

impl Bench {
    fn measure(&mut self, group: &str, name: &str, inputs: u64, mut work: impl FnMut()) {
        let mut group = self.criterion.benchmark_group(group);
        group.throughput(Throughput::Elements(inputs));
        if name == CALIBRATION {
            group.measurement_time(Duration::from_secs(3));
        }
        // Other work on the machine only ever adds time, so a sample is its fastest repetition.
        let mut sample = |turns: u64| {
            let turn = |_| {
                let start = Instant::now();
                work();
                start.elapsed()
            };
            (0..turns).map(turn).min().unwrap_or_default().mul_f64(turns as f64)
        };
        group.bench_function(BenchmarkId::from_parameter(name), |t| t.iter_custom(&mut sample));
    }

    fn scheme(&self, name: &str) -> Scheme {
        self.plugins.scheme(name).unwrap()
    }

    fn additions(
        &mut self,
        group: &str,
        format: &str,
        scheme: &Scheme,
        strategy: &str,
        lanes: usize,
    ) {
        let name = format!("{format} {} {strategy}", scheme.name());
        let strategy = self.plugins.strategy(strategy).unwrap();
        let mut sums = Additions::new(&format.parse().unwrap(), scheme, &strategy, lanes).unwrap();
        self.measure(group, &name, sums.inputs(), || sums.run().unwrap());
    }

    /// Draws, rounds, adds, keeps the exact sum and evaluates the bounds.
    fn whole_job(
        &mut self,
        group: &str,
        format: &str,
        scheme: &str,
        trials: u64,
        n: u64,
        threads: usize,
    ) {
        let mut suite = Suite::new("bench");
        suite.trials = trials;
        suite.formats.push(format.parse().unwrap());
        suite.roundings.push(self.scheme(scheme));
        suite.strategies.push(self.plugins.strategy("recursive").unwrap());
        suite.data.push((Data::generator("uniform").unwrap(), vec![n]));
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        let name = format!("{format} {scheme} n={n} threads={threads}");
        self.measure(group, &name, trials * n, || drop(black_box(pool.install(|| suite.run()))));
    }

    /// One call on a user's own array, as `crates/python/benches/bench_arrays.py` times beside
    /// its peers.
    fn array(&mut self, format: &str, method: &str, shape: &[usize]) {
        let mut suite = Suite::new("bench");
        suite.formats.push(format.parse().unwrap());
        suite.roundings.push(self.scheme("nearest-even"));
        suite.add_method(&self.plugins, method).unwrap();
        let size = shape.iter().product();
        let numbers = (0..size).map(|k| (k as f64).sin());
        let x = match format {
            "fp64" => Tensor::new(Vec::from_iter(numbers), shape),
            _ => Tensor::of_f32(numbers.map(|x| x as f32).collect(), shape),
        };
        let sums = Sums::new(x.unwrap(), None, None).unwrap();
        let naming = Naming { spell: &|_, _| String::new(), by_rows: shape.len() > 1 };
        let control = Control { stop: &AtomicBool::new(false), progress: &|_| {} };
        let pool = rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap();
        let name = format!("{format} {method} n={}", shape[shape.len() - 1]);
        self.measure("array", &name, size as u64, || {
            let records = pool.install(|| sums.records(slice::from_ref(&suite), naming, control));
            black_box(records.map(|it| (it.verdict(), it.computed())).unwrap());
        });
    }

    fn routine(&mut self, name: &str, format: &str, is_dot_product: bool) {
        let (routine, working) = (self.plugins.routine(name).unwrap(), format.parse().unwrap());
        let calls =
            RoutineCalls::new(&working, &routine, is_dot_product.then_some([working; 2]), 16_384);
        self.measure("native", &format!("{format} {name}"), calls.inputs(), || {
            calls.run().unwrap()
        });
    }

    fn baselines(&mut self) {
        let mut plain = PlainAdditions::default();
        self.measure("baseline", CALIBRATION, PlainAdditions::INPUTS, || plain.run());

        let values: Vec<f16> = (0..4096).map(|k| f16::from_f32((k as f32).sin())).collect();
        self.measure("baseline", "half", values.len() as u64, || {
            black_box(black_box(&values).iter().fold(f16::ZERO, |sum, &x| sum + x));
        });
    }
}

fn main() {
    let plugins = Registry::load(&sumbench_stock::unpack_plugins().unwrap()).unwrap();
    let mut bench = Bench { criterion: Criterion::default().configure_from_args(), plugins };
    bench.baselines();
    for name in MAIN_SCHEMES {
        let scheme = bench.scheme(name);
        for format in ["fp16", "bf16", "fp32", "e4m3"] {
            bench.additions("additions", format, &scheme, "recursive", LANES);
        }
        for strategy in ["pairwise", "kahan"] {
            bench.additions("additions", "fp16", &scheme, strategy, LANES);
        }
        for strategy in ["recursive", "pairwise", "kahan"] {
            bench.additions("one-trial", "fp16", &scheme, strategy, 1);
        }
        // As for a plugin in C: a call for each row, and no kernel of its own.
        bench.additions(
            "decision-call",
            "fp16",
            &scheme.without_kernel().unwrap(),
            "recursive",
            LANES,
        );
        for format in ["fp16", "bf16"] {
            bench.whole_job("whole-job", format, name, LANES as u64, 50_000, 1);
        }
    }
    // As for a plugin in Rust that overrides nothing.
    for name in ["nearest-away", "stochastic-a"] {
        bench.additions("decision-inlined", "fp16", &bench.scheme(name), "recursive", LANES);
    }
    // Each should take at most 3 times as long as `additions/fp16 stochastic recursive`.
    for name in ["rom", "error-feedback"] {
        bench.additions("wide-view", "fp16", &bench.scheme(name), "recursive", LANES);
    }
    for format in ["fp32", "fp64"] {
        for name in ["native-recursive", "native-pairwise", "native-strided", "native-kahan"] {
            bench.routine(name, format, false);
        }
        bench.routine("native-fma", format, true);
    }
    for strategy in ["recursive", "pairwise", "kahan"] {
        bench.array("bf16", strategy, &[1 << 19]);
    }
    bench.array("bf16", "recursive", &[1 << 13, 16]);
    bench.array("fp64", "native-exact", &[1 << 19]);
    for threads in [1, 2] {
        bench.whole_job("threads", "fp16", "stochastic", 50, 500_000, threads);
    }
    bench.criterion.final_summary();
}
