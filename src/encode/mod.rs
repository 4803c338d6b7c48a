//! Encodings of at-most-one, cardinality and pseudo-Boolean constraints.
