//! Records as Parquet, one row group at a time.

mod read;
mod write;

pub use read::ParquetReader;
pub use write::{ParquetWriter, ROWS_PER_GROUP};
