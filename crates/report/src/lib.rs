//! HTML reports of stored runs.
