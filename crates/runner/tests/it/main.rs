//! The engine, through the stock plugins as they are loaded in use.

mod addition;
mod bounds;
mod cases;
mod odds;
mod oracle;
mod paper;
mod repeatability;
mod strategies;
mod suite_files;
mod support;
mod vectors;
