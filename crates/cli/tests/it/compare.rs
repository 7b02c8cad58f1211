//! `sumbench compare`

use std::collections::BTreeSet;
use std::fs;

use crate::support::{Sandbox, code_blocks};

fn names(sandbox: &Sandbox, field: &str) -> BTreeSet<String> {
    let records = sandbox.run("export --json --out reports/compare").expect(0).json();
    records.iter().map(|record| record[field].as_str().unwrap().to_owned()).collect()
}

#[test]
fn the_c_plugin_of_the_manual_is_checked_and_compared() {
    let sandbox = Sandbox::new();
    sandbox.write("sumbench.h", sandbox.run("plugins --c-header").expect(0).stdout);
    let plugin = sandbox.c_plugin("coarse", &code_blocks("plugins.md", "c")[0]);
    sandbox.run(&format!("check ./{plugin} --time-limit 600")).expect(0).says(&["coarse:bits=4"]);

    let compare = format!("compare ./{plugin} coarse:bits=12 Stochastic --up-to 100 --trials 4");
    sandbox.run(&compare).expect(0).says(&["Every proved bound held", "index.html"]);
    let schemes = names(&sandbox, "rounding");
    assert_eq!(schemes.len(), 6);
    assert!(["coarse:bits=4", "coarse:bits=12", "stochastic"].iter().all(|s| schemes.contains(*s)));

    // The command on a suite's page brings the plugin with it.
    let page = fs::read_to_string(sandbox.path("reports/compare/pages/suite-compare-schemes.html"));
    let page = page.unwrap();
    let command = page.rsplit_once("sumbench report ").unwrap().1.split_once('<').unwrap().0;
    sandbox.run(&format!("report {}", command.replace("&#x2F;", "/"))).expect(0);
    assert_eq!(sandbox.export("reports"), sandbox.export("reports/compare"));
}

#[test]
fn a_strategy_meets_the_stock_ones_and_no_file_of_the_users_is_lost() {
    let sandbox = Sandbox::new();
    let compare = "compare neumaier --format e5m2 --format bf8 --up-to 5 --trials 2";
    sandbox.run(compare).expect(0);
    assert_eq!(names(&sandbox, "strategy").len(), 5);

    let mine = sandbox.write("reports/compare/compare-strategies.toml", "mine");
    sandbox.run(compare).expect(2).says(&["a file of yours"]);
    assert_eq!(fs::read_to_string(mine).unwrap(), "mine");
}

#[test]
fn a_few_bit_scheme_gets_its_answers_first_and_keeps_them() {
    let sandbox = Sandbox::new();
    let ran = sandbox.run("compare stochastic-a:bits=2 --up-to 1000 --trials 32").expect(0);
    let text = ran.stdout.split_whitespace().collect::<Vec<_>>().join(" ");
    assert!(text.starts_with("stochastic-a:bits=2 is less accurate than stochastic on "), "{text}");
    // Truncating the fraction to r bits loses half of 2^-r on average.
    for part in ["toward zero by 0.12", "↓", "its best proved bound is", "ns to simulate"] {
        assert!(text.contains(part), "{part} is not in:\n{text}");
    }
    assert!(!text.contains("MORE BIAS"), "{text}");
    assert_eq!(sandbox.run("report --out reports/compare").expect(0).stdout, ran.stdout);
    sandbox.run("figure odds --out reports/compare").expect(0).says(&["compare-schemes-odds.pdf"]);
}

#[test]
fn a_routine_meets_rivals_in_a_format_and_a_task_that_it_takes() {
    let sandbox = Sandbox::new();
    let compare = "compare native-strided:lanes=1 tensor-core:device=v100 --up-to 100 --trials 10";
    sandbox.run(compare).expect(0).says(&[
        "native-strided:lanes=1 gives the results of native-recursive, bit for bit",
        "fp32 on products of fp16",
        "ns per element",
    ]);
    assert_eq!(names(&sandbox, "rounding"), BTreeSet::from(["own".to_owned()]));
    sandbox
        .run("compare native-kahan --format bf16")
        .expect(2)
        .says(&["fp32 and fp64", "--format F"]);
}

#[test]
fn fifty_trials_say_what_they_cannot_tell() {
    // With 1,000 trials, this scheme is 1.44 times worse on the positive data.
    let ran = Sandbox::new().run("compare stochastic-a:bits=8 --up-to 10000").expect(0);
    let text = ran.stdout.split_whitespace().collect::<Vec<_>>().join(" ");
    let opening = "50 trials cannot tell stochastic-a:bits=8 from stochastic: at n = 10,000, its \
                   error may be ";
    let ends: Vec<&str> = text.strip_prefix(opening).expect(&text).splitn(4, ' ').collect();
    let [low, high] = [ends[0], ends[2]].map(|end| end.parse::<f64>().unwrap());
    assert!(low < 1.0 && high > 1.44, "{text}");
    assert!(text.contains("Largest error over its bound: "), "{text}");
    assert!(ran.stdout.lines().count() <= 24, "{}", ran.stdout);
}

#[test]
fn a_scheme_a_strategy_and_a_routine_share_one_ranking_on_one_screen() {
    let sandbox = Sandbox::new();
    let compare = "compare toward-zero neumaier native-pairwise --up-to 1000 --trials 20";
    let ran = sandbox.run(compare).expect(0).says(&[
        "toward-zero is less accurate than stochastic",
        "neumaier is more accurate than recursive",
        "native-pairwise is more accurate than recursive",
    ]);
    let rows = ran.stdout.lines().filter(|line| line.contains("st)") || line.contains("th)"));
    let rows: Vec<&str> = rows.collect();
    assert!(rows[rows.len() - 1].starts_with("  recursive · toward-zero"), "{}", ran.stdout);
    assert!(ran.stdout.lines().count() <= 36, "{}", ran.stdout);
    assert_eq!(names(&sandbox, "format"), BTreeSet::from(["fp32".to_owned()]));

    // The new scheme runs under `recursive` alone, and the other strategies under `nearest-even`.
    let records = sandbox.run("export --json --out reports/compare").expect(0).json();
    let methods = records.iter().map(|it| format!("{} {}", it["strategy"], it["rounding"]));
    assert_eq!(BTreeSet::from_iter(methods).len(), 3 + 3 + 1);
    sandbox
        .run("figure error a.csv --out reports/compare --curve toward-zero --x-limits 1 1e2")
        .expect(0);
}

#[test]
fn the_data_can_be_generators_and_files() {
    let sandbox = Sandbox::new();
    let rows: String = (1..=40).map(|k| format!("{k};{k},5\n")).collect();
    sandbox.write("my'data.csv", format!("id;mass\n{rows}"));
    let compare = "compare kahan --data normal:sd=2 --data my'data.csv --trials 10";
    sandbox.run(compare).expect(2).says(&["--column"]);
    let ran = sandbox.run(&format!("{compare} --column mass --decimal comma --shuffle")).expect(0);
    ran.says(&["n = 40", " my'data.csv:column=mass,shuffle=true", "normal:mean=0,sd=2"]);
    // The suite that is left behind finds the file from its own folder.
    sandbox.run("run reports/compare/compare-strategies.toml").expect(0);
    assert_eq!(sandbox.export("reports"), sandbox.export("reports/compare"));

    for (arguments, cause) in [
        ("--data norml", "did you mean `normal`"),
        ("--data missing.npy", "missing.npy"),
        ("--data dot:x=normal,y=normal", "for dot products"),
        ("--shuffle", "only to a file"),
    ] {
        sandbox.run(&format!("compare kahan {arguments}")).expect(2).says(&[cause]);
    }
}
