//! `sumbench report`

use std::fs;

use crate::support::Sandbox;

fn with_suite() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("numbers.txt", "0.1\n0.2\n0.3\n");
    let suite = r#"
        name = "mine"
        trials = 5
        formats = ["fp16"]
        roundings = ["nearest-even", "stochastic"]
        strategies = ["recursive"]
        data = [{ file = "numbers.txt" }]
    "#;
    sandbox.write("mine.toml", suite);
    sandbox
}

fn page(sandbox: &Sandbox, name: &str) -> String {
    fs::read_to_string(sandbox.path(name)).unwrap()
}

#[test]
fn a_suite_is_run_once_and_rendered_as_often_as_asked() {
    let sandbox = with_suite();
    for arguments in ["report mine.toml", "report mine.toml", "report"] {
        sandbox.run(arguments).expect(0).says(&["Every proved bound held", "run 1", "index.html"]);
    }
    assert!(page(&sandbox, "reports/index.html").contains("numbers.txt"));

    sandbox.write("numbers.txt", "1\n2\n");
    sandbox.run("report mine.toml").expect(0).says(&["run 2"]);
}

#[test]
fn the_command_under_a_figure_remakes_it() {
    let sandbox = with_suite();
    sandbox.run("report mine.toml --seed 9 --out first").expect(0);
    let index = page(&sandbox, "first/index.html");
    let command = index.split_once("<code>sumbench ").unwrap().1.split_once('<').unwrap().0;
    sandbox.run(command).expect(0);
    let figure = |dir| page(&sandbox, &format!("{dir}/pages/suite-mine-error.svg"));
    assert_eq!(figure("first"), figure("reports"));
}

#[test]
fn any_run_can_be_shown_and_any_two_compared() {
    let sandbox = with_suite();
    sandbox.run("report --compare 1 2").expect(2).says(&["no finished run"]);
    for seed in [1, 2, 1] {
        sandbox.run(&format!("run mine.toml --seed {seed}")).expect(0);
    }
    sandbox.run("report --run 2 --compare 1 3").expect(0).says(&["run 2", "compare.html"]);
    assert!(
        page(&sandbox, "reports/pages/compare.html").contains("Not a bit differs in the 2 series")
    );
    sandbox.run("report --run 4").expect(2).says(&["no run 4"]);
}

#[test]
fn a_damaged_latest_run_gives_a_report_but_no_success() {
    let sandbox = with_suite();
    sandbox.run("run mine.toml").expect(0);
    sandbox.run("run mine.toml").expect(0);
    sandbox.write("reports/runs/000002/records.parquet", "damaged");
    sandbox.run("report").expect(2).says(&["records.parquet", "Report on run 1"]);
}

#[test]
fn shards_are_not_taken_for_an_empty_folder() {
    let sandbox = with_suite();
    sandbox.run("run mine.toml --shard 1/2").expect(0);
    sandbox.run("report").expect(2).says(&["sumbench merge"]);
}
