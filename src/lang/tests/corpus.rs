//! The models of `tests/corpus`, against their tables.

use std::path::Path;

use super::{brute_force, load, load_with};
use crate::base::limits::Limits;

/// Each model's text, with its row of `expected.tsv`.
pub(super) fn rows(folder: &str) -> Vec<(String, Vec<String>)> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/corpus").join(folder);
    let read = |name: &str| std::fs::read_to_string(folder.join(name)).unwrap();
    let table = read("expected.tsv");
    let rows = table.lines().skip(1).map(|line| line.split('\t').map(String::from).collect::<Vec<_>>());
    rows.map(|row| (read(&row[0]), row)).collect()
}

#[test]
fn every_model_has_its_optimum_and_its_number_of_optima() {
    for (text, row) in rows("language") {
        let expected = (row[1] == "OPTIMUM").then(|| {
            (row[2].split(',').map(|value| value.parse().unwrap()).collect(), row[3].parse().unwrap())
        });
        assert_eq!(brute_force(&load(&text)), expected, "{}", row[0]);
    }
}

#[test]
fn every_mistake_gets_one_message_at_its_line() {
    for (text, row) in rows("mistakes") {
        let (sources, outcome) = load_with(&text, &[], &Limits::default());
        let errors = outcome.expect_err(&row[0]);
        let [error] = &errors[..] else { panic!("{}: {errors:#?}", row[0]) };
        let line = sources.line(error.span.unwrap()).to_string();
        assert!(row[1].split(',').any(|wanted| wanted == line), "{}: line {line}", row[0]);
        let prose = format!("{} {}", error.message, error.help.join(" "));
        assert!(prose.contains(&row[2]) || prose.to_lowercase().contains(&row[2]), "{}: {prose}", row[0]);
    }
}
