//! Tracking, over stores of made-up runs.

mod accuracy;
mod causes;
mod files;
mod nights;
mod time;
