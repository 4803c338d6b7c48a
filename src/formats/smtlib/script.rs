//! The commands of a model's script: declarations, assertions, objectives in their order, and what to print.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::terms::{Sort, Terms};
use super::{soft_assertion, total};
use crate::base::diagnostic::WriteFailure;
use crate::formats::Output;
use crate::model::{Cell, ExprId, Model, Sense};

/// A degree of violation up to this is one soft assertion for each unit.
const WIDEST_DEGREE: i64 = 100;

pub(crate) fn write(out: &mut Output, model: &Model, comments: &[String]) -> Result<(), WriteFailure> {
    out.comments(";", comments)?;
    out.line("(set-option :produce-models true)\n(set-option :opt.priority lex)")?;
    let shown = shown(model);
    let mut variable_names = FxHashMap::default();
    for (name, &(sort, expr)) in shown.iter().filter(|(_, (_, expr))| model.exprs.as_var(*expr).is_some()) {
        variable_names.entry(expr).or_insert_with(|| (sort, name.clone()));
    }
    let softs: Vec<_> =
        model.constraints.iter().filter_map(|soft| Some((soft.formula, soft.weight?))).collect();
    // A soft constraint is spelt out once more, in the definition of the cost.
    let roots = (model.constraints.iter().map(|constraint| constraint.formula))
        .chain(softs.iter().flat_map(|&(formula, weight)| [formula, weight, weight]))
        .chain(model.objectives.iter().map(|objective| objective.expr))
        .chain(shown.values().map(|&(_, expr)| expr));
    let mut terms = Terms::new(out, &model.exprs, roots, &variable_names)?;
    for (name, &(sort, expr)) in &shown {
        if variable_names.get(&expr).is_none_or(|(_, declared)| declared != name) {
            terms.define(name.clone(), sort, &terms.of_sort(sort, expr))?;
        }
    }
    for constraint in model.constraints.iter().filter(|constraint| constraint.weight.is_none()) {
        let assertion = format!("(assert {})", terms.bool(constraint.formula));
        terms.out.line(assertion)?;
    }
    let mut scores = Vec::new();
    for (index, objective) in model.objectives.iter().enumerate() {
        let name = terms.define(format!("objective{}", index + 1), Sort::Int, &terms.int(objective.expr))?;
        let command = if objective.sense == Sense::Minimize { "minimize" } else { "maximize" };
        terms.out.line(format_args!("({command} {name})"))?;
        scores.push(name);
    }
    scores.push(write_cost(&mut terms, model, &softs)?);
    out.line("(check-sat)")?;
    for names in [scores, shown.into_keys().collect()].iter().filter(|names| !names.is_empty()) {
        out.line(format_args!("(get-value ({}))", names.join(" ")))?;
    }
    out.flush()
}

/// The cost is one objective, so it is either all soft assertions or one sum. Returns its name.
fn write_cost(terms: &mut Terms, model: &Model, softs: &[(ExprId, ExprId)]) -> Result<String, WriteFailure> {
    let bounds = |weight| model.exprs.bounds(weight);
    let charges = softs.iter().map(|&(formula, weight)| {
        let (formula, degree) = (terms.bool(formula), terms.int(weight));
        let excused = if bounds(weight).min < 0 { format!("(or {formula} (< {degree} 0))") } else { formula };
        format!("(ite {excused} 0 {degree})")
    });
    let sum = total(charges);
    let name = terms.define("cost".into(), Sort::Int, &sum)?;
    if softs
        .iter()
        .any(|&(_, weight)| bounds(weight).max.saturating_sub(bounds(weight).min.max(0)) > WIDEST_DEGREE)
    {
        terms.out.line(format_args!("(minimize {name})"))?;
        return Ok(name);
    }
    for &(formula, weight) in softs {
        let (holds, degree, least) = (terms.bool(formula), terms.int(weight), bounds(weight).min.max(0));
        if least > 0 {
            terms.out.line(soft_assertion(&holds, least))?;
        }
        for level in least..bounds(weight).max {
            terms.out.line(soft_assertion(&format!("(or {holds} (<= {degree} {level}))"), 1))?;
        }
    }
    Ok(name)
}

/// The outputs' cells by their symbols. The `$` keeps a user's name apart from those of SMT-LIB and our own.
fn shown(model: &Model) -> IndexMap<String, (Sort, ExprId), FxBuildHasher> {
    let mut shown = IndexMap::default();
    for output in &model.outputs {
        for (position, cell) in output.cells.iter().enumerate() {
            let name = output
                .cell_name(position)
                .replace(|letter: char| letter.is_control() || "|\\".contains(letter), "_");
            let mut show = |suffix: &str, sort, expr| {
                shown.insert(format!("|${name}{suffix}|"), (sort, expr));
            };
            match cell {
                Cell::Int(expr) | Cell::Float(expr) => show("", Sort::Int, *expr),
                Cell::Bool(expr) => show("", Sort::Bool, *expr),
                Cell::Set(members) => {
                    members
                        .iter()
                        .for_each(|&(member, expr)| show(&format!(" has {member}"), Sort::Bool, expr));
                }
                Cell::Fraction(float) => {
                    show(&format!(" numerator in units of {}", float.scale), Sort::Int, float.numerator);
                    if float.denominator != ExprId::TRUE {
                        show(" denominator", Sort::Int, float.denominator);
                    }
                }
                Cell::Verbatim(_) => {}
            }
        }
    }
    shown
}
