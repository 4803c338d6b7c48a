//! Gives data and domains their values, and makes the variables.

use super::{Halt, STEPS_AN_ITEM, Step, Unroller, Value};
use crate::diagnostic::Diagnostic;
use crate::lang::data::{Datum, DatumKind, Entries, Entry, Shape};
use crate::lang::depth::deeper;
use crate::lang::program::{Declaration, DeclarationKind, List, ListKind};
use crate::lang::wording::{MOST_ERRORS, did_you_mean, indexed, quoted};
use crate::limits::Limit;
use crate::model::{Cell, Domain, Output};

pub(super) enum Declared {
    /// Data or variables, in row-major order. A single value has no sizes.
    Array {
        sizes: Vec<i64>,
        cells: Vec<Value>,
    },
    Domain(Domain),
    /// Its error has been reported.
    Spoiled,
}

fn ranges(sizes: &[i64]) -> Vec<(i64, i64)> {
    sizes.iter().map(|&size| (1, size)).collect()
}

impl<'p> Unroller<'p> {
    pub(super) fn declare_all(&mut self, mut entries: Entries, warnings: &mut Vec<Diagnostic>) -> Step<()> {
        let declarations = &self.program.declarations;
        let is_data = |declaration: &Declaration| matches!(declaration.kind, DeclarationKind::Data(_));
        let given: Vec<_> = declarations
            .iter()
            .map(|declaration| {
                is_data(declaration).then(|| entries.swap_remove(declaration.name.text)).flatten()
            })
            .collect();
        entries.sort_by(|_, a, _, b| a.span.cmp(&b.span));
        for Entry { name, span, .. } in entries.values().take(MOST_ERRORS) {
            let mut warning = Diagnostic::warning(format!(
                "the model declares no data {}, so this value is ignored",
                quoted(name)
            ));
            let data_names =
                declarations.iter().filter(|declared| is_data(declared)).map(|declared| declared.name.text);
            warning.help.extend(did_you_mean(name, data_names));
            warnings.push(warning.at(*span));
        }
        for (declaration, entry) in declarations.iter().zip(given) {
            let name = declaration.name;
            let declared = if let (DeclarationKind::Data(None), None) = (&declaration.kind, &entry) {
                // These are all listed, however many there are and whether or not their sizes are known.
                let example = if !declaration.sizes.is_empty() {
                    "[...]"
                } else if declaration.boolean {
                    "true"
                } else {
                    "8"
                };
                let advice =
                    format!("give it in a `.json` or `.dzn` file, or as in `-D {}={example}`", name.text);
                self.errors.push(
                    Diagnostic::error(format!("`{}` has no value", name.text)).at(name.span).help(advice),
                );
                None
            } else {
                self.attempt(name.span, |this| this.declare(declaration, entry))?
            };
            self.declared.push(declared.unwrap_or(Declared::Spoiled));
        }
        Ok(())
    }

    fn declare(&mut self, declaration: &'p Declaration<'p>, entry: Option<Entry>) -> Step<Declared> {
        let sizes = self.sizes(declaration)?;
        let cells = match (&declaration.kind, entry) {
            (DeclarationKind::Domain(values), _) => return Ok(Declared::Domain(self.domain(values)?)),
            (DeclarationKind::Variables(domain), _) => {
                self.variables(declaration, &sizes, domain.as_deref())?
            }
            (DeclarationKind::Data(_), Some(entry)) => self.data(declaration, &sizes, &entry.value)?,
            (DeclarationKind::Data(Some(value)), None) => {
                let value = self.datum(value, sizes.len())?;
                self.data(declaration, &sizes, &value)?
            }
            (DeclarationKind::Data(None), None) => return Err(Halt::Spoiled.into()),
        };
        Ok(Declared::Array { sizes, cells })
    }

    fn sizes(&mut self, declaration: &'p Declaration<'p>) -> Step<Vec<i64>> {
        let (mut sizes, mut cells) = (Vec::new(), 1_u64);
        for term in &declaration.sizes {
            let size = self.constant(term, "the size of an array")?;
            if size < 0 {
                return Err(self.error(
                    term.span,
                    format!("the size of an array cannot be negative, but this is {size}"),
                ));
            }
            sizes.push(size);
            // Empty rows still take room when they are printed.
            cells = cells.saturating_mul(size.unsigned_abs().max(1));
        }
        if cells > self.limits.get(Limit::Array) {
            let what = format!("`{}`", indexed(declaration.name.text, &sizes));
            return Err(self.refuse(Limit::Array, &what, declaration.name.span));
        }
        Ok(sizes)
    }

    fn data(&mut self, declaration: &Declaration, sizes: &[i64], value: &Datum) -> Step<Vec<Value>> {
        let name = declaration.name;
        let shape = Shape { name: name.text, ranges: &ranges(sizes), boolean: declaration.boolean };
        let cells =
            shape.fit(value, self.sources).map_err(|error| match value.span.file == name.span.file {
                true => self.fail(error),
                false => self
                    .fail(error.related(name.span, format!("declared as `{}`", indexed(name.text, sizes)))),
            })?;
        self.spend(cells.len() as u64 * STEPS_AN_ITEM)?;
        Ok(cells.into_iter().map(Value::Const).collect())
    }

    /// A value in the model, with as many levels of its nesting as the declaration has dimensions.
    fn datum(&mut self, list: &'p List<'p>, dimensions: usize) -> Step<Datum> {
        const WHAT: &str = "data";
        let span = list.span;
        if let ListKind::One(term) = &list.kind {
            return Ok(Datum { span, kind: DatumKind::Integer(self.constant(term, WHAT)?) });
        }
        let mut items = Vec::new();
        self.for_each_member(list, &mut |this, member, is_nested| {
            if is_nested && dimensions > 1 {
                items.push(deeper(|| this.datum(member, dimensions - 1))?);
            } else {
                let values = this.constants(member, WHAT)?;
                items.extend(values.into_iter().map(|value| Datum { span, kind: DatumKind::Integer(value) }));
            }
            this.spend(STEPS_AN_ITEM)?;
            this.check_length(items.len() as u128, span)
        })?;
        Ok(Datum { span, kind: DatumKind::List(items) })
    }

    fn domain(&mut self, values: &'p List<'p>) -> Step<Domain> {
        self.runs(values, "a domain").map(Domain::from_ranges)
    }

    fn variables(
        &mut self,
        declaration: &Declaration,
        sizes: &[i64],
        values: Option<&'p List<'p>>,
    ) -> Step<Vec<Value>> {
        let (name, count) = (declaration.name.text, sizes.iter().product());
        let domain = values.map_or(Ok(Domain::range(0, 1)), |values| self.domain(values))?;
        if let Some(values) = values.filter(|_| domain.is_empty() && count > 0) {
            let error = Diagnostic::error(format!("the domain of `{name}` is empty")).at(values.span);
            return Err(self.fail(error.help("a range `a..b` is empty when b is less than a")));
        }
        let (mut cells, mut shown) = (Vec::new(), Vec::new());
        for _ in 0..count {
            self.spend(domain.runs().len() as u64 * STEPS_AN_ITEM)?;
            let variable = self.model.exprs.variable(domain.clone());
            cells.push(Value::total(variable));
            shown.push(if declaration.boolean { Cell::Bool(variable) } else { Cell::Int(variable) });
        }
        self.model.outputs.push(Output { name: name.into(), ranges: ranges(sizes), cells: shown });
        Ok(cells)
    }
}
