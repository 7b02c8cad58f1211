//! Where plugins load from, and the plugins of earlier interface versions.

use std::fs;

use serde_json::{Value, json};

use crate::support::{Ran, Sandbox, root};

/// Builds a plugin of `tests/plugins/abi-1` against the header that it was written for.
fn frozen(sandbox: &Sandbox, name: &str) -> String {
    frozen_in(sandbox, "abi-1", name)
}

fn frozen_in(sandbox: &Sandbox, folder: &str, name: &str) -> String {
    let folder = root().join("crates/cli/tests/plugins").join(folder);
    let read = |file: &str| fs::read_to_string(folder.join(file)).unwrap();
    sandbox.write("sumbench.h", read("sumbench.h"));
    sandbox.c_plugin(name, &read(&format!("{name}.c")))
}

#[test]
fn the_small_plugin_of_version_1_loads() {
    let sandbox = Sandbox::new();
    let plugin = frozen(&sandbox, "coarse");
    let round = format!("round --format bf16 --rounding coarse:bits=1 --plugin {plugin}");
    let moved =
        |x: &str| sandbox.pipe(&round, x.repeat(400)).expect(0).stdout.matches("258").count();
    assert_eq!(moved("256.99\n"), 0);
    assert!((150..250).contains(&moved("257.99\n")));
}

#[test]
fn every_part_of_version_1_works() {
    let sandbox = Sandbox::new();
    let plugin = frozen(&sandbox, "whole");
    sandbox.run(&format!("check {plugin} --time-limit 600")).expect(0).says(&["All 16 checks"]);

    let round = format!("round --format bf16 --rounding turns:first=out --plugin {plugin}");
    let rounded = sandbox.pipe(&round, "257\n256.4\n257\n257\n").expect(0).stdout;
    assert_eq!(rounded, "258.0\n256.0\n256.0\n258.0\n");

    let sum = |choice: &str| -> Value {
        let arguments = format!("sum - --format bf16 --json --plugin {plugin} {choice}");
        sandbox.pipe(&arguments, "256\n1.5\n1.5\n1.5\n").expect(0).json().remove(0)
    };
    assert_eq!(sum("--rounding chop --strategy recursive")["computed"], 256.0);
    let wide = sum("--rounding chop --strategy wide:in=fp64");
    assert_eq!((&wide["computed"], &wide["error"]), (&json!(260.0), &json!(-0.5)));
    let bound = wide["bounds"]["worst-case"]["value"].as_f64().unwrap();
    assert!((bound - 260.5 / 31.0).abs() < 1e-12, "{bound}");
}

#[test]
fn every_part_that_version_1_gained_with_routines_works() {
    let sandbox = Sandbox::new();
    let plugin = frozen_in(&sandbox, "abi-1-routines", "additions");
    let check = sandbox.run(&format!("check {plugin} --time-limit 600")).expect(0);
    check.says(&["All 14 checks", "the promised 2^-3", "probabilistic one held", "it held on"]);

    let sum = |choice: &str| -> Value {
        let arguments = format!("sum - --format bf16 --json --plugin {plugin} {choice}");
        sandbox.pipe(&arguments, "256\n1\n1\n1\n").expect(0).json().remove(0)
    };
    assert_eq!(sum("--rounding nearest-even --strategy halves")["computed"], 258.0);
    let bounds = &sum("--rounding stochastic --strategy halves")["bounds"];
    assert!(bounds["own-probabilistic"]["value"].is_number(), "{bounds}");
    let wide = sum("--strategy in-double");
    assert_eq!((&wide["computed"], &wide["rounding"]), (&json!(259.0), &json!("own")));
}

#[test]
fn every_part_that_version_1_gained_with_the_wide_view_works() {
    let sandbox = Sandbox::new();
    let plugin = frozen_in(&sandbox, "abi-1-wide-view", "additions");
    sandbox.write("x.txt", (1..2000).rev().map(|k| format!("{k}\n")).collect::<String>());
    let record = |arguments: &str| -> Value {
        let arguments = format!("{arguments} --json --plugin {plugin}");
        sandbox.run(&arguments).expect(0).json().remove(0)
    };
    for job in ["sum x.txt", "dot x.txt x.txt --fused"] {
        for (own, stock) in [("smallest-first", "sorted"), ("counter", "pairwise")] {
            let job = format!("{job} --format bf16");
            let ours = record(&format!("{job} --rounding by-view --strategy {own}"));
            let theirs = record(&format!("{job} --rounding nearest-even --strategy {stock}"));
            assert_eq!(ours["computed"], theirs["computed"], "{job} by {own}");
            assert_eq!(ours["rounding"], "by-view");
        }
    }
    let mixed = "dot x.txt x.txt --format fp32 --operands bf16 --y-operands e5m2";
    assert_eq!(record(&format!("{mixed} --strategy precisions"))["computed"], 83.0);
    let abbreviated = format!("sum x.txt --rounding bv --plugin {plugin}");
    sandbox.run(&abbreviated).expect(2).says(&["`by-view`"]);
}

#[test]
fn a_plugin_keeps_a_name_that_a_stock_one_took_later() {
    let sandbox = Sandbox::new();
    let plugin = sandbox.broken_plugin("NAME \"numpy\"");
    let offers = sandbox.run(&format!("plugins --json --plugin {plugin}")).expect(0).json();
    let kinds = |name: &str| -> Vec<&Value> {
        offers.iter().filter(|offer| offer["name"] == name).map(|offer| &offer["kind"]).collect()
    };
    assert_eq!(kinds("numpy"), ["rounding"]);
    assert_eq!((kinds("strided").len(), kinds("tensor-core")), (1, vec![&json!("routine")]));
}

#[test]
fn plugins_load_only_where_they_are_asked_for() {
    let sandbox = Sandbox::new();
    let plugin = frozen(&sandbox, "coarse");
    let listed = |search: &str, arguments: &str| {
        let mut command = sandbox.command(&format!("plugins --json {arguments}"));
        command.env("SUMBENCH_PLUGIN_PATH", search);
        Ran::of(command, b"").expect(0).json().into_iter().find(|offer| offer["name"] == "coarse")
    };
    assert_eq!(listed("", ""), None);
    assert_eq!(listed(".", ""), listed("", "--plugin ."));
    let offer = listed(".", &format!("--plugin {plugin}")).unwrap();
    assert_eq!(offer["file"], json!(sandbox.path(&plugin).canonicalize().unwrap()));
    assert_eq!(offer["promises"]["random_bits"], 16);
    assert_eq!(offer["options"][0]["max"], 16);
}
