use super::*;
use crate::base::ids::Id;
use crate::formats::testing::reading;
use crate::sat::Lit;

/// The reply to `h 1 2 0`, `3 -1 0`, `2 -2 0`, `1 3 0` over four variables.
fn reply(text: &str) -> Result<Reply, String> {
    let mut wcnf = Wcnf::default();
    wcnf.reserve_variables(4);
    wcnf.add_hard(&[1, 2].map(Lit::from_dimacs));
    for (number, weight) in [(-1, 3), (-2, 2), (3, 1)] {
        wcnf.add_soft(&[Lit::from_dimacs(number)], weight);
    }
    reading(text, |sources, file| read(sources, file, &wcnf, &Stop::new()))
}

#[test]
fn every_style_of_values_means_the_same() {
    let assignment = Assignment::from_fn(4, |var| matches!(var.index(), 2 | 3));
    for (text, optimal) in [
        ("c hello\no 5\no 2\ns OPTIMUM FOUND\nv 0110\n", true),
        ("s OPTIMUM FOUND\no 2\nv -1 2 3\nc oracle time: 0.0\n", true),
        ("s OPTIMUM FOUND\nv 01\nv 10\n", true),
        ("s SATISFIABLE\nv -1 2\nv 3 -4 9 0\n", false),
        ("o 4\nv 1000\no 2\nv 0110\no 1\n", false),
        ("v 1 -2 -3 4\nv -1 2 3\n", false),
        ("v 0 1 1 0\n", false),
        ("SAT\n-1 2 3 -4 0\n", false),
    ] {
        assert_eq!(
            reply(text),
            Ok(Reply::Solution { assignment: assignment.clone(), cost: 2, optimal }),
            "{text}"
        );
    }
    assert_eq!(reply("s UNSATISFIABLE\n"), Ok(Reply::Unsatisfiable));
    assert_eq!(reply("o 3\ns UNKNOWN\n"), Ok(Reply::Unknown));
}

/// The true variables of the solution that `text` ends with, over a file that uses `used` of its `variables`.
fn true_variables(text: &str, used: i32, variables: usize) -> Vec<usize> {
    let mut wcnf = Wcnf::default();
    wcnf.reserve_variables(variables);
    wcnf.add_hard(&Vec::from_iter((1..=used).map(Lit::from_dimacs)));
    match reading(text, |sources, file| read(sources, file, &wcnf, &Stop::new())) {
        Ok(Reply::Solution { assignment, .. }) => {
            wcnf.hard().vars().filter(|var| assignment.holds(var.positive())).map(Id::index).collect()
        }
        other => panic!("{text}: {other:?}"),
    }
}

#[test]
fn the_last_solution_counts_however_many_variables_the_solver_knew() {
    for (text, used, variables, expected) in [
        ("o 10\nv 111\no 2\nv 001\ns SATISFIABLE\n", 3, 4, &[3][..]),
        ("v 111\nv 001\n", 3, 6, &[3]),
        ("v 111\nv 0010\n", 3, 4, &[3]),
        ("v 1 1 1\nv 0 0 1\n", 3, 5, &[3]),
        ("v 11\nv 1\nv 00\nv 1\n", 3, 9, &[3]),
        ("v 111\nv 11\nv 001\nv 01\n", 3, 5, &[3, 5]),
        ("v 001\nv 000\nv 000\nv 1\n", 4, 10, &[3, 10]),
        ("v 00\nv 10\nv 11\nv 1\n", 3, 3, &[3]),
        ("v 1 2 3\nv 3 -2 -1\n", 3, 4, &[3]),
        ("v 1 0\nv 3 0\n", 3, 4, &[3]),
        ("v 1\no 0\nv 3\n", 3, 4, &[3]),
        ("v 1 10 0\n", 12, 12, &[1, 10]),
    ] {
        assert_eq!(true_variables(text, used, variables), expected, "{text}");
    }
}

#[test]
fn a_partial_list_is_completed_in_favour_of_the_soft_clauses() {
    let assignment = Assignment::from_fn(4, |var| matches!(var.index(), 2 | 3));
    for text in ["s OPTIMUM FOUND\nv 2 0\n", "o 2\ns OPTIMUM FOUND\nv -1 2\n"] {
        assert_eq!(
            reply(text),
            Ok(Reply::Solution { assignment: assignment.clone(), cost: 2, optimal: true })
        );
    }
}

#[test]
fn a_completion_that_may_not_be_the_best_is_not_optimal() {
    let mut wcnf = Wcnf::default();
    wcnf.reserve_variables(3);
    wcnf.add_soft(&[1, 2].map(Lit::from_dimacs), 1);
    wcnf.add_soft(&[Lit::from_dimacs(-1)], 2);
    let reply = reading("s OPTIMUM FOUND\nv 3\n", |sources, file| read(sources, file, &wcnf, &Stop::new()));
    assert!(matches!(reply, Ok(Reply::Solution { cost: 1, optimal: false, .. })), "{reply:?}");
}

#[test]
fn a_wrong_or_damaged_answer_is_refused() {
    for (text, expected) in [
        ("s OPTIMUM FOUND\nv 0010\n", "2: the answer breaks the hard clause `1 2 0`"),
        ("s OPTIMUM FOUND\nv 01", "2: the answer gives no value to variable 3 of 4"),
        ("v 1000\nv 0110\nv 0", "3: the answer gives no value to variable 2 of 4"),
        ("v -1 3 0", "1: the answer gives no value to variable 2 of 4"),
        ("o 1\ns OPTIMUM FOUND\nv 0110\n", "1: the answer claims the optimum `1`, but its values cost 2"),
        ("v 1 2 -1 3\n", "1: variable 1 is given both values"),
        ("v 1 two 3\n", "1: expected a literal, found `two`"),
        ("s OPTIMUM FOUND\no 2\n", "1: the answer has no `v` line"),
        ("s UNSATISFIABLE\nv 0110\n", "1: the answer says that there is no solution"),
        ("s MAYBE\n", "1: the status `s MAYBE` is not known"),
        ("", "1: this is not a solver's answer"),
    ] {
        let error = reply(text).unwrap_err();
        assert!(error.starts_with(expected), "{text}: {error}");
    }
}
