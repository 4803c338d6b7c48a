//! What the tests of the formats share.

use crate::base::diagnostic::Failure;
use crate::base::ids::Id;
use crate::base::source::{FileId, Sources};
use crate::sat::{Assignment, Cost, Lit, Wcnf};

/// What `read` makes of `text`, with an error as `LINE: MESSAGE`.
pub(crate) fn reading<T>(
    text: &str,
    read: impl FnOnce(&Sources, FileId) -> Result<T, Failure>,
) -> Result<T, String> {
    let mut sources = Sources::default();
    let file = sources.add("input", text);
    read(&sources, file).map_err(|failure| match failure {
        Failure::Input(errors) => {
            format!("{}: {}", errors[0].span.map_or(0, |span| sources.line(span)), errors[0].message)
        }
        other => format!("{other:?}"),
    })
}

/// Over 3 variables, with empty, repeating and tautological clauses among the rest.
pub(crate) fn random_wcnf(seed: u64) -> Wcnf {
    let mut random = fastrand::Rng::with_seed(seed);
    let mut wcnf = Wcnf::default();
    wcnf.reserve_variables(3);
    for _ in 0..random.usize(0..5) {
        let clause: Vec<_> = (0..random.usize(0..5))
            .map(|_| Lit::from_dimacs(random.i32(1..=3)).being(random.bool()))
            .collect();
        if random.u8(0..3) == 0 { wcnf.add_hard(&clause) } else { wcnf.add_soft(&clause, random.u64(0..9)) }
    }
    wcnf
}

pub(crate) fn assignments(variables: usize) -> impl Iterator<Item = Assignment> {
    (0..1u32 << variables)
        .map(move |bits| Assignment::from_fn(variables, |var| bits >> (var.index() - 1) & 1 == 1))
}

pub(crate) fn optimum(wcnf: &Wcnf) -> Option<Cost> {
    assignments(wcnf.variables()).filter_map(|assignment| wcnf.cost(&assignment)).min()
}
