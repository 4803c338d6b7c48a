//! From a formula to an optimum.
