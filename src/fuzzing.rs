//! The entry points of the fuzz targets in `tests/fuzz`. They exist only in a fuzzing build.
//!
//! Whatever the bytes, nothing may panic, every message must render, and no solution may fail its check.

use std::time::Duration;

use crate::diagnostic::Failure;
use crate::limits::{Limit, Limits};
use crate::load::{Format, Loader, Reading};
use crate::maxsat::Algorithm;
use crate::report::{self, Style};
use crate::solve::{self, Settings};
use crate::source::FileId;
use crate::stop::Stop;
use crate::{convert, deadline};

const MODEL_WITH_DATA: &str =
    "Data int n = 2, a[n] = [1, 2], m[2, 2] = [1, 2, 3, 4]; bool b[2] = [True, False];
    Variables IntVar x :: a; Constraints (b[x] Or m[x, 1] > n) @ {2};";

fn attempt(files: &[(&str, &[u8])], work: impl FnOnce(&mut Loader, &[FileId]) -> Result<(), Failure>) {
    let (mut limits, stop) = (Limits::default(), Stop::new());
    for limit in
        [Limit::Unrolled, Limit::Array, Limit::Domain, Limit::Variables, Limit::Clauses, Limit::InputBytes]
    {
        limits.set(limit, 20_000);
    }
    let mut loader = Loader::new(&limits, &stop);
    let read: Result<Vec<FileId>, Failure> =
        files.iter().map(|&(name, mut bytes)| loader.stream(name, &mut bytes)).collect();
    match read.and_then(|files| work(&mut loader, &files)) {
        Err(Failure::Internal(fault)) => panic!("{fault}"),
        Err(Failure::Input(errors)) => {
            assert!(!report::diagnostics(&loader.sources, &errors, Style::Plain).is_empty())
        }
        _ => _ = report::diagnostics(&loader.sources, &loader.warnings, Style::Plain),
    }
}

fn read_and_solve(loader: &mut Loader, files: &[FileId], format: Format) -> Result<(), Failure> {
    let data = files[1..].iter().map(|&file| loader.data(file)).collect::<Result<Vec<_>, _>>()?;
    let content = loader.read(files[0], format, &data, &Reading::default())?;
    let mut settings = Settings::default();
    (settings.engine.algorithm, settings.engine.limits) = (Algorithm::Oll, loader.limits.clone());
    let limit = Some(Duration::from_millis(30));
    deadline::within(limit, loader.stop, |stop| solve::solve(content.input(), &settings, &(), stop)).map(drop)
}

/// The bytes as a problem.
pub fn problem(format: Format, bytes: &[u8]) {
    attempt(&[("input", bytes)], |loader, files| read_and_solve(loader, files, format));
}

/// The bytes as `.dzn` or JSON data.
pub fn data(bytes: &[u8]) {
    let files = [("model", MODEL_WITH_DATA.as_bytes()), ("data", bytes)];
    attempt(&files, |loader, files| read_and_solve(loader, files, Format::Wsy));
}

/// The bytes as a converted file, a NUL, and a solver's answer.
pub fn answer(bytes: &[u8]) {
    let Some(at) = bytes.iter().position(|&byte| byte == 0) else { return };
    attempt(&[("converted", &bytes[..at]), ("answer", &bytes[at + 1..])], |loader, files| {
        convert::decode(
            &mut loader.sources,
            files[0],
            files[1],
            loader.limits,
            loader.stop,
            &mut loader.warnings,
        )
        .map(drop)
    });
}
