//! Names that earlier versions exported.

#[doc(hidden)]
#[deprecated = "it is now called `ShardInfo`"]
pub use crate::manifest::ShardInfo as Shard;
