//! FlatZinc, read into a model, and the MiniZinc library.
