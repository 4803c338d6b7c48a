//! Writes SMT-LIB 2 with the optimisation commands of Z3. A model keeps its integers: nothing is compiled.

mod clauses;
mod globals;
mod script;
mod terms;

pub(crate) use clauses::write_clauses;
pub(crate) use script::write;

/// `(operator items...)`. SMT-LIB wants two operands, so one stands alone and none gives `empty`.
fn apply(operator: &str, empty: &str, items: impl IntoIterator<Item = String>) -> String {
    let mut items: Vec<_> = items.into_iter().collect();
    match items.len() {
        0 => empty.to_owned(),
        1 => items.swap_remove(0),
        _ => format!("({operator} {})", items.join(" ")),
    }
}

fn all(items: impl IntoIterator<Item = String>) -> String {
    apply("and", "true", items)
}

fn any(items: impl IntoIterator<Item = String>) -> String {
    apply("or", "false", items)
}

fn total(items: impl IntoIterator<Item = String>) -> String {
    apply("+", "0", items)
}

fn numeral(value: impl Into<i128>) -> String {
    match value.into() {
        value @ 0.. => value.to_string(),
        value => format!("(- {})", value.unsigned_abs()),
    }
}

/// Soft assertions with one id are one objective.
fn soft_assertion(formula: &str, weight: impl Into<i128>) -> String {
    format!("(assert-soft {formula} :weight {} :id cost)", weight.into())
}
