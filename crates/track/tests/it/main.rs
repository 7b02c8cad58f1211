//! Tracking, over stores of made-up runs.

mod accuracy;
mod files;
mod nights;
mod time;
