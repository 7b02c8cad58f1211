//! The program, run as a user runs it.

mod round;
mod sum;
mod support;
