//! Conflicts among named constraints.
