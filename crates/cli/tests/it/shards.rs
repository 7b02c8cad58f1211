//! `run --shard`, `merge` and `export`.

use crate::support::Sandbox;

const SCHEMES: &str = "['nearest-even', 'stochastic', 'toward-zero']";

#[test]
fn merged_shards_are_the_unsharded_records_in_equal_shares() {
    let sandbox = Sandbox::with_suite(7, SCHEMES, "[1, 10, 500]");
    sandbox.run("run s.toml --out whole").expect(0);
    let whole = sandbox.export("whole");
    for count in [1, 2, 5] {
        let dirs: Vec<String> = (1..=count).map(|index| format!("{index}-of-{count}")).collect();
        for (index, dir) in (1..).zip(&dirs) {
            sandbox.run(&format!("run s.toml --shard {index}/{count} --out {dir}")).expect(0);
            let shard = sandbox.run(&format!("export --json --out {dir}")).expect(0);
            let sums = shard.says(&["only shard"]).json().len() / 3;
            assert!(sums == 21 / count || sums == 21 / count + 1, "{sums} in {dir}");
        }
        sandbox.run(&format!("merge {} --out merged", dirs.join(" "))).expect(0);
        assert_eq!(sandbox.export("merged"), whole);
    }
}

#[test]
fn shards_with_nothing_to_do_still_count() {
    let sandbox = Sandbox::with_suite(1, "['stochastic']", "[10]");
    sandbox.run("run s.toml --out whole").expect(0);
    for index in 1..=3 {
        sandbox.run(&format!("run s.toml --shard {index}/3")).expect(0);
    }
    sandbox.run("export --json").expect(2).says(&["only shards"]);
    sandbox.run("merge reports").expect(0);
    assert_eq!(sandbox.export("reports"), sandbox.export("whole"));
}

#[test]
fn running_all_shards_again_redoes_only_the_damaged_ones() {
    let sandbox = Sandbox::with_suite(3, SCHEMES, "[10]");
    sandbox.run("run s.toml --out whole").expect(0);
    let skipped = || {
        let run = |index| sandbox.run(&format!("run s.toml --shard {index}/3")).expect(0);
        [1, 2, 3].map(|index| run(index).stderr.contains("already finished"))
    };
    assert_eq!(skipped(), [false; 3]);
    sandbox.write("reports/shards/000002/records.parquet", "");
    sandbox.run("merge reports").expect(2).says(&["records.parquet is damaged"]);
    sandbox.write("reports/shards/000003/manifest.json", "");
    sandbox.run("merge reports").expect(2).says(&["manifest.json is damaged"]);
    assert_eq!(skipped(), [true, false, false]);
    sandbox.run("merge reports").expect(0);
    assert_eq!(sandbox.export("reports"), sandbox.export("whole"));
}

#[test]
fn a_missing_doubled_or_foreign_shard_is_an_error() {
    let sandbox = Sandbox::with_suite(3, SCHEMES, "[10]");
    let suite = std::fs::read_to_string(sandbox.path("s.toml")).unwrap();
    sandbox.write("t.toml", suite.replace("'s'", "'t'"));
    sandbox.run("run s.toml t.toml --shard 1/2 --out first").expect(0);
    sandbox.run("merge first").expect(2).says(&["missing shard 2/2"]);
    sandbox.run("merge first first").expect(2).says(&["doubled"]);
    // The order of the suites decides which shard gets which trials.
    for (arguments, cause) in
        [("s.toml t.toml --seed 2", "seed"), ("t.toml s.toml", "list of suites")]
    {
        sandbox.run(&format!("run {arguments} --shard 2/2 --out second")).expect(0);
        sandbox.run("merge first second").expect(2).says(&["foreign", cause]);
    }
    assert!(!sandbox.path("reports").exists());
}

#[test]
fn export_gives_the_run_asked_for() {
    let sandbox = Sandbox::with_suite(2, "['stochastic']", "[10]");
    sandbox.run("run s.toml").expect(0);
    sandbox.run(&format!("run s.toml --seed {}", u64::MAX)).expect(0);
    assert_eq!(sandbox.run("export --json").expect(0).json()[1]["seed"], u64::MAX);
    assert_eq!(sandbox.run("export --json --run 1").expect(0).json()[1]["seed"], 1);
    sandbox.run("export --json --run 3").expect(2).says(&["no run 3", "latest is 2"]);

    sandbox.write("reports/runs/000002/records.parquet", "PAR1");
    sandbox.run("export --csv").expect(2).says(&["records.parquet is damaged"]);
}
