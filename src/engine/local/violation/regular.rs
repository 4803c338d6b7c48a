//! The degree of `Regular`.

use super::Values;
use crate::model::{Automaton, ExprId};

/// The fewest letters to replace so that the word is accepted, or one more than there are.
pub(super) fn distance(word: &[ExprId], automaton: &Automaton, of: Values) -> i64 {
    let hopeless = word.len() as i64 + 1;
    let mut to_go: Vec<i64> =
        automaton.accepting.iter().map(|&accepts| if accepts { 0 } else { hopeless }).collect();
    for letter in word.iter().rev().map(|&letter| of(letter)) {
        let from = |transitions: &Vec<(i64, usize)>| {
            transitions
                .iter()
                .map(|&(symbol, next)| to_go[next] + i64::from(symbol != letter))
                .fold(hopeless, i64::min)
        };
        to_go = automaton.transitions.iter().map(from).collect();
    }
    to_go[automaton.start]
}
