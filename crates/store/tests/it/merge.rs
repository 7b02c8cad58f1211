//! Joining shards.

use std::path::Path;

use sumbench_store::{Plan, ShardInfo, Store};

use crate::sample::{add_run, assert_same_bits, job, plan};

/// Adds shard K/N, which has the Kth four trials.
fn shard(dir: &Path, (index, count): (u32, u32), plan: Plan) -> Store {
    let store = Store::at(dir);
    let end = 4 * u64::from(index);
    add_run(&store, Plan { shard: Some(ShardInfo { index, count }), ..plan }, job(end - 4..end));
    store
}

#[test]
fn shards_in_any_order_and_any_folders_give_the_whole() {
    let dir = tempfile::tempdir().unwrap();
    let (a, b) = (dir.path().join("a"), dir.path().join("b"));
    shard(&a, (1, 2), plan());
    shard(&a, (3, 3), plan());
    shard(&a, (1, 3), plan());
    let sources = [shard(&b, (2, 3), plan()), shard(&a, (1, 3), plan())];
    assert!(sources[1].latest().is_err(), "a shard is not a run");

    sources[1].merge(&sources).unwrap();
    let run = sources[1].latest().unwrap();
    assert_eq!(run.manifest().plan, plan());
    assert_same_bits(&run.records().unwrap().results, &job(0..12));
}

#[test]
fn missing_doubled_and_foreign_shards_are_refused() {
    let dir = tempfile::tempdir().unwrap();
    let at = |name: &str| dir.path().join(name);
    let first = shard(&at("first"), (1, 2), plan());
    let (mut reseeded, mut rebuilt) = (plan(), plan());
    reseeded.suites[0].seed = 2;
    rebuilt.plugins[0].sha256 = "02".into();
    let out = Store::at(at("out"));
    for (other, expected) in [
        (None, "missing shard 2/2"),
        (Some(first.clone()), "is doubled by shard 1/2"),
        (Some(shard(&at("a"), (2, 2), reseeded)), "foreign: it was run with another seed"),
        (Some(shard(&at("b"), (2, 2), rebuilt)), "foreign: it was run with other plugins"),
        (Some(shard(&at("c"), (2, 3), plan())), "another number of shards"),
        (Some(Store::at(at("nothing"))), "holds no finished shard"),
    ] {
        let sources: Vec<Store> = [first.clone()].into_iter().chain(other).collect();
        let message = out.merge(&sources).unwrap_err().to_string();
        assert!(message.contains(expected), "{message}");
    }
    assert!(!out.dir().exists());
}
