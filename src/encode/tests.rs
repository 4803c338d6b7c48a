//! Every encoding against the meaning of its row.
