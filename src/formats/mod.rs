//! The file formats of MaxSAT and its neighbours.
