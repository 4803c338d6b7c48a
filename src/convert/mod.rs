//! Translations between a problem and the files of other solvers.
