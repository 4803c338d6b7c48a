//! Reductions between kinds of MaxSAT instance. Each keeps the numbers of the original variables.

use crate::base::diagnostic::{Diagnostic, Failure};
use crate::base::ids::Id;
use crate::base::limits::{Limit, Limits};
use crate::base::stop::Stop;
use crate::sat::{Cost, Lit, Var, Wcnf};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Transform {
    DualRail,
    DualRailRelaxed,
    UnitSofts,
    Max2Sat,
}

impl Transform {
    pub(crate) const ALL: &[Self] = &[Self::DualRail, Self::DualRailRelaxed, Self::UnitSofts, Self::Max2Sat];

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::DualRail => "dual-rail",
            Self::DualRailRelaxed => "dual-rail-relaxed",
            Self::UnitSofts => "unit-softs",
            Self::Max2Sat => "max2sat",
        }
    }

    /// The new instance, and lines that say how to read its optimum.
    pub(crate) fn apply(
        self,
        wcnf: &Wcnf,
        limits: &Limits,
        stop: &Stop,
    ) -> Result<(Wcnf, Vec<String>), Failure> {
        let mut result = Builder { wcnf: Wcnf::default(), limits, stop };
        result.grow(wcnf.variables())?;
        let notes = match self {
            Self::DualRail | Self::DualRailRelaxed => dual_rail(wcnf, self == Self::DualRail, &mut result)?,
            Self::UnitSofts => unit_softs(wcnf, &mut result)?,
            Self::Max2Sat => max2sat(wcnf, &mut result)?,
        };
        Ok((result.wcnf, notes))
    }
}

/// An instance that grows within the limits.
struct Builder<'a> {
    wcnf: Wcnf,
    limits: &'a Limits,
    stop: &'a Stop,
}

impl Builder<'_> {
    const WHAT: &'static str = "the transformed instance";

    /// Adds variables, and returns the last.
    fn grow(&mut self, count: usize) -> Result<Lit, Failure> {
        let variables = self.wcnf.variables() + count;
        self.limits.check(Limit::Variables, variables as u128, Self::WHAT)?;
        self.wcnf.reserve_variables(variables);
        Ok(Var::new(variables).positive())
    }

    /// A clause without a weight is hard.
    fn add(&mut self, clause: &[Lit], weight: Option<u64>) -> Result<(), Failure> {
        let clauses = self.wcnf.hard().len() + self.wcnf.soft().len() + 1;
        self.limits.check(Limit::Clauses, clauses as u128, Self::WHAT)?;
        match weight {
            Some(weight) => self.wcnf.add_soft(clause, weight),
            None => self.wcnf.add_hard(clause),
        }
        self.stop.check()
    }
}

/// SAT as Horn MaxSAT, after Marques-Silva's "SAT by MaxSAT". One rail says that a variable is true and the
/// other that it is false; every rail is wished for, and a clause forbids the rails that together falsify it.
fn dual_rail(wcnf: &Wcnf, join_rails: bool, result: &mut Builder) -> Result<Vec<String>, Failure> {
    if wcnf.soft().len() > 0 {
        return Err(
            Diagnostic::error("the dual-rail transforms need a problem with hard constraints only").into()
        );
    }
    let count = wcnf.variables();
    result.grow(count)?;
    let rail = |lit: Lit| Var::new(lit.var().index() + if lit.is_positive() { 0 } else { count }).positive();
    for clause in wcnf.hard().iter() {
        result.add(&clause.iter().map(|&lit| !rail(!lit)).collect::<Vec<_>>(), None)?;
    }
    for var in wcnf.hard().vars() {
        let rails = [rail(var.positive()), rail(!var.positive())];
        if join_rails {
            result.add(&rails.map(|rail| !rail), None)?;
        }
        rails.into_iter().try_for_each(|rail| result.add(&[rail], Some(1)))?;
    }
    let verdict = if join_rails {
        format!("the original is satisfiable exactly when the optimum is {count}")
    } else {
        format!("a lower bound above {count} refutes the original; a smaller optimum says nothing")
    };
    Ok(vec![
        format!("dual rail: variable i says that x_i is true, and {count} + i that it is false"),
        verdict,
    ])
}

/// A soft clause becomes a hard one with an escape, and a wish not to use the escape.
fn unit_softs(wcnf: &Wcnf, result: &mut Builder) -> Result<Vec<String>, Failure> {
    wcnf.hard().iter().try_for_each(|clause| result.add(clause, None))?;
    for (clause, weight) in wcnf.soft() {
        if clause.len() == 1 {
            result.add(clause, Some(weight))?;
        } else {
            let escape = result.grow(1)?;
            result.add(&[clause, &[escape]].concat(), None)?;
            result.add(&[!escape], Some(weight))?;
        }
    }
    Ok(Vec::new())
}

/// Papadimitriou's gadget, as in Ansótegui's "MaxSAT Latest Developments": of its ten clauses, three must fail
/// when a clause of three literals holds, and four when it does not. Longer clauses are first cut into such.
fn max2sat(wcnf: &Wcnf, result: &mut Builder) -> Result<Vec<String>, Failure> {
    let top = wcnf.soft().map(|(_, weight)| Cost::from(weight)).sum::<Cost>() + 1;
    let too_heavy =
        |_| Diagnostic::error("the hard clauses would need a weight that does not fit in 64 bits");
    let mut shift: Cost = 0;
    for (clause, weight) in
        wcnf.soft().map(|(c, w)| (c, w.into())).chain(wcnf.hard().iter().map(|c| (c, top)))
    {
        let weight = u64::try_from(weight).map_err(too_heavy)?;
        let &[first, ref middle @ .., before_last, last] = clause else {
            result.add(clause, Some(weight))?;
            continue;
        };
        let mut gadget = |result: &mut Builder, [x, y, z]: [Lit; 3]| {
            shift += 3 * Cost::from(weight);
            let b = result.grow(1)?;
            let pairs = [[!x, !y], [!x, !z], [!y, !z], [x, !b], [y, !b], [z, !b]];
            [x, y, z, b].iter().try_for_each(|&unit| result.add(&[unit], Some(weight)))?;
            pairs.iter().try_for_each(|pair| result.add(pair, Some(weight)))
        };
        let mut so_far = first;
        for &next in middle {
            let link = result.grow(1)?;
            gadget(result, [so_far, next, !link])?;
            so_far = link;
        }
        gadget(result, [so_far, before_last, last])?;
    }
    let mut notes = vec![format!("max2sat: the original optimum is this optimum less {shift}")];
    if wcnf.hard().len() > 0 {
        notes.push(format!("an optimum of {} or more means that the hard clauses cannot hold", shift + top));
    }
    Ok(notes)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::testing::seeds;
    use crate::formats::testing::{optimum, random_wcnf};

    fn apply(transform: Transform, wcnf: &Wcnf) -> (Wcnf, Vec<String>) {
        transform.apply(wcnf, &Limits::default(), &Stop::new()).unwrap()
    }

    #[test]
    fn dual_rail_is_horn_and_decides_satisfiability() {
        for seed in seeds(300) {
            let mut cnf = Wcnf::from_hard(random_wcnf(seed).hard().clone());
            random_wcnf(seed + 1).soft().filter(|(c, _)| !c.is_empty()).for_each(|(c, _)| cnf.add_hard(c));
            let (horn, _) = apply(Transform::DualRail, &cnf);
            assert!(horn.hard().iter().flatten().all(|lit| !lit.is_positive()));
            assert_eq!(optimum(&horn) == Some(3), optimum(&cnf).is_some());
            let (relaxed, _) = apply(Transform::DualRailRelaxed, &cnf);
            assert_eq!(relaxed.hard().len(), cnf.hard().len());
            assert!(optimum(&cnf).is_none() || optimum(&relaxed).is_some_and(|cost| cost <= 3));
        }
    }

    #[test]
    fn unit_softs_keeps_the_optimum() {
        for seed in seeds(300) {
            let wcnf = random_wcnf(seed);
            let (units, _) = apply(Transform::UnitSofts, &wcnf);
            assert!(units.soft().all(|(clause, _)| clause.len() == 1));
            assert_eq!(optimum(&units), optimum(&wcnf));
        }
    }

    #[test]
    fn max2sat_shifts_the_optimum_as_its_notes_say() {
        for seed in seeds(200) {
            let wcnf = random_wcnf(seed);
            let (pairs, notes) = apply(Transform::Max2Sat, &wcnf);
            assert!(pairs.hard().len() == 0 && pairs.soft().all(|(clause, _)| clause.len() <= 2));
            let number = |note: &String| note.split(' ').find_map(|word| word.parse::<Cost>().ok()).unwrap();
            let found = optimum(&pairs).unwrap();
            let feasible = notes.get(1).is_none_or(|note| found < number(note));
            assert_eq!(feasible.then(|| found - number(&notes[0])), optimum(&wcnf), "seed {seed}");
        }
    }
}
