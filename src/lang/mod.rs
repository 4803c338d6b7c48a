//! `.wsy` models and their data, read into a model.
