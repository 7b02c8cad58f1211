//! The store, through its public interface.

mod damage;
mod merge;
mod records;
mod resume;
mod sample;
mod streaming;
