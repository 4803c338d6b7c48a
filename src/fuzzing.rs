//! The entry points of the fuzz targets in `tests/fuzz`. They exist only in a fuzzing build.
//!
//! Whatever the bytes, nothing may panic, every message must render, and no solution may fail its check.

use std::time::Duration;

use crate::base::deadline;
use crate::base::diagnostic::Failure;
use crate::base::limits::{Limit, Limits};
use crate::base::stop::Stop;
use crate::convert;
use crate::engine::search::Algorithm;
use crate::load::{Format, Loader, Reading, Replanning};
use crate::report::{self, Style};
use crate::solve::{self, Settings};

const MODEL_WITH_DATA: &str =
    "Data int n = 2, a[n] = [1, 2], m[2, 2] = [1, 2, 3, 4]; bool b[2] = [True, False];
    enum E = [A, B]; set of E s[E] = [[], []]; table t(E e, set of int v = []) = [];
    Variables IntVar x :: a; Constraints (b[x] Or m[x, 1] > n) @ {2};";

const SHEET_DECLARATIONS: [&str; 8] = [
    "enum E from a; table a(E name, bool b, int n from \"x\" * 60 = 1, set of Day days, set of int v = [])",
    "enum E from a; enum F from a; int a[E, F]",
    "enum E from a; bool a[E]",
    "Day a[2, 0..2]",
    "set of int a[3]",
    "int a[Day, 2, Day]",
    "int a",
    "enum a",
];

fn attempt(work: impl FnOnce(&mut Loader) -> Result<(), Failure>) {
    let (mut limits, stop) = (Limits::default(), Stop::new());
    for limit in
        [Limit::Unrolled, Limit::Array, Limit::Domain, Limit::Variables, Limit::Clauses, Limit::InputBytes]
    {
        limits.set(limit, 20_000);
    }
    let mut loader = Loader::new(&limits, &stop);
    match work(&mut loader) {
        Err(Failure::Internal(fault)) => panic!("{fault}"),
        Err(Failure::Input(errors)) => {
            assert!(!report::diagnostics(&loader.sources, &errors, Style::Plain).is_empty())
        }
        _ => _ = report::diagnostics(&loader.sources, &loader.warnings, Style::Plain),
    }
}

fn read_and_solve(
    loader: &mut Loader,
    mut problem: &[u8],
    format: Format,
    data: &[(&str, &[u8])],
) -> Result<(), Failure> {
    let file = loader.stream("input", &mut problem)?;
    let data =
        data.iter().map(|&(name, mut bytes)| loader.data(name, &mut bytes)).collect::<Result<Vec<_>, _>>()?;
    let content = loader.read(file, format, &data, &Reading::default())?;
    let mut settings = Settings::default();
    (settings.engine.algorithm, settings.engine.limits) = (Algorithm::Oll, loader.limits.clone());
    let limit = Some(Duration::from_millis(30));
    let outcome =
        deadline::within(limit, loader.stop, |stop| solve::solve(content.input(), &settings, &(), stop))?;
    let answer = report::Answer { sources: &loader.sources, input: content.input(), outcome: &outcome };
    report::text::answer(answer, None, Style::Plain);
    report::Saved::Delimited(b',').bytes(answer, &Default::default());
    Ok(())
}

/// The bytes as a problem.
pub fn problem(format: Format, bytes: &[u8]) {
    attempt(|loader| read_and_solve(loader, bytes, format, &[]));
}

/// The bytes as `.dzn` or JSON data.
pub fn data(bytes: &[u8]) {
    attempt(|loader| read_and_solve(loader, MODEL_WITH_DATA.as_bytes(), Format::Wsy, &[("data", bytes)]));
}

/// The bytes as a sheet or a workbook, for each kind of declaration, and as a solution.
pub fn sheet(bytes: &[u8]) {
    for declaration in SHEET_DECLARATIONS {
        let model = format!("Data enum Day = [Mon, Tue]; {declaration};");
        attempt(|loader| read_and_solve(loader, model.as_bytes(), Format::Wsy, &[("a.csv", bytes)]));
    }
    attempt(|loader| {
        let model = "Data enum Day = [Mon, Tue]; Variables IntVar a[Day, 2] :: Day; BoolVar b;";
        let file = loader.stream("model", &mut model.as_bytes())?;
        let again = Replanning {
            old: loader.data("a.csv", &mut &*bytes)?,
            kept: vec!["a".into()],
            change_weight: None,
        };
        loader.read(file, Format::Wsy, &[], &Reading { again: Some(again), ..Reading::default() }).map(drop)
    });
}

/// The bytes as a converted file, a NUL, and a solver's answer.
pub fn answer(bytes: &[u8]) {
    let Some(at) = bytes.iter().position(|&byte| byte == 0) else { return };
    attempt(|loader| {
        let (converted, answer) =
            (loader.stream("converted", &mut &bytes[..at])?, loader.stream("answer", &mut &bytes[at + 1..])?);
        convert::decode(
            &mut loader.sources,
            converted,
            answer,
            loader.limits,
            loader.stop,
            &mut loader.warnings,
        )
        .map(drop)
    });
}
