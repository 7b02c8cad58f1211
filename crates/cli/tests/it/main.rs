//! The program, run as a user runs it.

mod interruptions;
mod report;
mod round;
mod shards;
mod slurm;
mod stored;
mod sum;
mod support;
mod track;
