use super::*;
use crate::base::limits::Limits;
use crate::base::stop::Stop;
use crate::base::testing::seeds;
use crate::formats::output::written;
use crate::formats::testing::{assignments, optimum, random_wcnf, reading};
use crate::sat::Wcnf;

fn parse_as(text: &str, how: Reading) -> Result<Wcnf, String> {
    reading(text, |sources, file| read(sources, file, how, &Limits::default(), &Stop::new(), &mut Vec::new()))
}

fn parse(text: &str) -> Result<Wcnf, String> {
    parse_as(text, Reading::default())
}

#[test]
fn the_spellings_of_one_instance_agree() {
    let expected = parse("h 1 2 0\n3 -1 0\n2 -2 0\n").unwrap();
    assert_eq!(optimum(&expected), Some(2));
    for text in [
        "cc optimum 7\n\n  h\t1  2 0\nc\n3 -1 0 2 -2 0",
        "p wcnf 2 3 6\n6 1 2 0\n3 -1 0\n2 -2 0\n",
        "p wcnf 2 3 6\n99999999999999999999999 1\nc between\n+2 0\n3 -1 0\n2 -2 0\n",
    ] {
        assert_eq!(parse(text).unwrap(), expected, "{text}");
    }
}

#[test]
fn clauses_without_weights_are_soft_unless_asked() {
    let text = "p cnf 4 2\n1 0\n-1 0\n%\n0\n";
    assert_eq!(parse(text).map(|wcnf| (wcnf.variables(), optimum(&wcnf))), Ok((4, Some(1))));
    assert_eq!(optimum(&parse_as(text, Reading { cnf: true, hard: true, is_sealed: false }).unwrap()), None);
    assert_eq!(
        parse_as("2 0\n-1 2 0\n", Reading { cnf: true, hard: false, is_sealed: false }),
        parse("1 2 0\n1 -1 2 0\n")
    );
}

#[test]
fn damage_is_named_at_its_line() {
    for (text, expected) in [
        ("h 1 0\n3 -1", "2: this clause does not end with 0"),
        ("h 1 2\n3 -1 0\n", "1: this clause does not end with 0"),
        ("p cnf 2 2\n1 0\n1 2\nc end\n", "3: this clause does not end with 0"),
        ("c\np wcnf 2 3 9\n9 1 0\n", "2: the header promises 3 clauses, but the file has 1"),
        ("h 1 0\n-3 1 0\n", "2: the weight `-3` is negative"),
        ("0.5 1 0\n", "1: the weight `0.5` is not written as a whole number"),
        ("18446744073709551616 1 0\n", "1: the weight `18446744073709551616` goes past the limit"),
        ("h 1 é 0\n", "1: expected a literal or the closing 0, found `é`"),
        ("h 4294967297 0\n", "1: this literal goes past the limit"),
        ("p cnf 99999999999 1\n", "1: this header goes past the limit"),
        ("p cnf 1\n", "1: this header is not understood"),
        ("h 1 0\np wcnf 1 1 2\n", "2: a `p` line may stand only once"),
        ("p cnf 1 1\n1 0\n%\n-1 0\n", "3: expected a literal"),
    ] {
        let error = parse(text).unwrap_err();
        assert!(error.starts_with(expected), "{text}: {error}");
    }
}

#[test]
fn a_header_that_promises_too_much_is_only_a_warning_in_a_whole_archive() {
    let sealed = Reading { is_sealed: true, ..Reading::default() };
    assert_eq!(parse_as("p wcnf 1 3 9\n9 1 0\n", sealed), parse("h 1 0\n"));
    // A lost 0 would explain the count as well.
    assert!(parse_as("p wcnf 2 2 9\n9 1\n2 2 0\n", sealed).is_err());
}

#[test]
fn a_header_that_promises_too_little_gets_a_warning() {
    for text in ["p cnf 1 1\n1 0\n-1 0\n", "p cnf 1 2\n2 0\n-2 0\n"] {
        let mut warnings = Vec::new();
        let wcnf = reading(text, |sources, file| {
            read(sources, file, Reading::default(), &Limits::default(), &Stop::new(), &mut warnings)
        });
        assert_eq!((optimum(&wcnf.unwrap()), warnings.len()), (Some(1), 1));
    }
}

#[test]
fn an_empty_file_is_a_doubtful_wcnf_and_no_cnf() {
    let mut warnings = Vec::new();
    let wcnf = reading("\n", |sources, file| {
        read(sources, file, Reading::default(), &Limits::default(), &Stop::new(), &mut warnings)
    });
    assert_eq!((wcnf, warnings.len()), (Ok(Wcnf::default()), 1));
    assert_eq!(
        parse_as("", Reading { cnf: true, hard: false, is_sealed: false }),
        Err("1: this file is empty".into())
    );
}

#[test]
fn what_is_written_reads_back() {
    let comments = ["two\nh 0\nlines".to_owned()];
    for seed in seeds(200) {
        let wcnf = random_wcnf(seed);
        let hard = Wcnf::from_hard(wcnf.hard().clone());
        for (original, dialect) in [(&wcnf, Dialect::Wcnf), (&wcnf, Dialect::OldWcnf), (&hard, Dialect::Cnf)]
        {
            let text = written(|out| write(out, original, dialect, &comments));
            let back = parse_as(&text, Reading { cnf: false, hard: true, is_sealed: false }).unwrap();
            assert!(assignments(3).all(|values| back.cost(&values) == original.cost(&values)), "{text}");
        }
    }
}
