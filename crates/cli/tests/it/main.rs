//! The program, run as a user runs it.

mod report;
mod round;
mod sum;
mod support;
