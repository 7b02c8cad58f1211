//! Reads numbers from the files people have.
