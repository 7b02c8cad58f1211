//! Judges a run against its history.
