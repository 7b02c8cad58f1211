//! Runs on disk: Parquet records with a manifest, added atomically and never rewritten.
//!
//! ```
//! use sumbench_record::Results;
//! use sumbench_store::{Origin, Plan, Store};
//!
//! # let dir = tempfile::tempdir()?;
//! let store = Store::at(dir.path());
//! let plan = Plan { suites: vec![], plugins: vec![], shard: None, origin: Origin::detect() };
//! let mut writer = store.begin(plan)?;
//! writer.add(Results::default())?; // once for each job that ends
//! let (run, results) = writer.finish()?;
//!
//! assert_eq!(store.latest()?.id(), run.id());
//! assert_eq!(run.records()?.results, results);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod columns;
mod disk;
mod error;
pub mod export;
mod journal;
mod manifest;
mod merge;
mod note;
mod origin;
mod parquet;
mod run;
mod series;
mod store;
mod writer;

pub use columns::{bound_column, status_column};
pub use error::StoreError;
pub use manifest::{FORMAT_VERSION, Manifest, Plan, PluginInfo, Shard, SuiteInfo};
pub use note::{Acceptance, Note, Timing, Timings};
pub use origin::{Commit, Origin};
pub use run::{Records, Run, RunId};
pub use series::{Combination, Digest, SizeSummary, Sweep, distinct_cells};
pub use store::{Catalog, Store};
pub use writer::{Done, RunWriter};
