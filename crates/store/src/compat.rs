//! Names that earlier versions exported.

pub use crate::manifest::ShardInfo as Shard;
