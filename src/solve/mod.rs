//! Drives one run.
