//! Arguments, files, signals and the terminal.
