//! Tables: their columns become arrays, and `t[k]` finds a row.

use super::declarations::{Array, Declared};
use super::terms::Conditions;
use super::{Halt, STEPS_AN_ITEM, Spelt, Step, Unroller, Value};
use crate::base::diagnostic::Diagnostic;
use crate::base::source::Span;
use crate::lang::data::{Column, Content, Data, Datum, Holds, Reader, Rigour, heading};
use crate::lang::program::{Declaration, DeclarationId, Term, Type};
use crate::lang::wording::quoted;
use crate::model::{Axis, Domain, Indices};

/// What `k` means in `t[k]`.
#[derive(Clone)]
pub(super) enum Keys {
    Numbers,
    /// The row of each member of the first column's enum, or 0.
    Members(Vec<i64>),
    /// Row numbers, since these two rows, counted from 0, start with the same member.
    Repeated([usize; 2]),
}

impl<'p> Unroller<'p> {
    pub(super) fn declare_table<'a>(
        &mut self,
        table: &'p Declaration,
        value: &Datum<'a>,
        data: &Data<'a>,
    ) -> Step<Declared> {
        let declarations = &self.program.declarations;
        let settings =
            table.columns().iter().map(|&id| self.settings(&declarations[id])).collect::<Step<Vec<_>>>()?;
        let cells = self.fit(table, data, "declared here".into(), |this, scope| {
            let column = |(&id, (factor, default))| Column {
                heading: heading(&declarations[id]),
                holds: Holds { factor, ..this.holds_of(&declarations[id]) },
                default,
            };
            let columns: Vec<_> = table.columns().iter().zip(settings).map(column).collect();
            let mut reader = Reader::new(scope, &table.name.text, Rigour::Data);
            (reader.table(value, &columns), reader.warnings)
        })?;
        let rows = cells[0].len();
        self.check_length(rows as u128, value.span)?;
        self.spend((rows * cells.len()) as u64 * STEPS_AN_ITEM)?;
        for (&id, cells) in table.columns().iter().zip(cells) {
            let axis = Axis { indices: Indices::Range(1, rows as i64), names: None };
            self.found.to_mut().declared[id] = Declared::Array(Array::of_data(vec![axis], cells));
        }
        Ok(Declared::Table(Domain::range(1, rows as i64), self.keys(table.columns()[0])?))
    }

    /// A column's factor and its default.
    fn settings(&mut self, declared: &'p Declaration) -> Step<(i64, Option<(Content, Span)>)> {
        let Some(column) = declared.column() else { return Ok((1, None)) };
        let factor =
            column.factor.as_ref().map_or(Ok(1), |factor| self.constant(factor, "a column's factor"))?;
        let Some(default) = &column.default else { return Ok((factor, None)) };
        let set = Domain::from_ranges(self.runs(default, "a column's default")?);
        if let Some(names) = self.enumeration(declared.item)
            && set != set.intersection(&Domain::range(1, names.len()))
        {
            return Err(self.error(default.span, format!("this default is not a member of `{}`", names.name)));
        }
        let single = set.bounds().filter(|_| !declared.is_set).map(|bounds| Content::Number(bounds.min));
        Ok((factor, Some((single.unwrap_or(Content::Set(set)), default.span))))
    }

    fn keys(&self, first: DeclarationId) -> Step<Keys> {
        let declared = &self.program.declarations[first];
        let Some(names) = self.enumeration(declared.item).filter(|_| !declared.is_set) else {
            return Ok(Keys::Numbers);
        };
        let mut rows = vec![0; names.len() as usize];
        for (row, member) in self.array(first)?.cells.iter().filter_map(|cell| cell.as_const()).enumerate() {
            match std::mem::replace(&mut rows[member as usize - 1], row as i64 + 1) {
                0 => {}
                earlier => return Ok(Keys::Repeated([earlier as usize - 1, row])),
            }
        }
        Ok(Keys::Members(rows))
    }

    pub(super) fn row(&mut self, table: DeclarationId, key: &'p Term) -> Step<Value> {
        let value = self.value(key)?;
        let Declared::Table(_, keys) = &self.found.declared[table] else { return Err(Halt::Spoiled.into()) };
        let declared = &self.program.declarations[table];
        match (keys, value) {
            _ if key.of == Type::Row(table) => Ok(value),
            (&Keys::Repeated(rows), _) if matches!(key.of, Type::Member(_)) => {
                self.warn_of_repeat(declared, rows, key.span)?;
                Ok(value)
            }
            (Keys::Numbers | Keys::Repeated(_), _) => Ok(value),
            (Keys::Members(rows), Value::Const(member)) => {
                let row = usize::try_from(member)
                    .ok()
                    .and_then(|member| rows.get(member.checked_sub(1)?))
                    .filter(|&&row| row > 0);
                row.map(|&row| Value::Const(row)).ok_or_else(|| {
                    let member =
                        self.spell(self.program.declarations[declared.columns()[0]].item, member).to_string();
                    self.error(
                        key.span,
                        format!("`{}` has no row for {}", declared.name.text, quoted(&member)),
                    )
                })
            }
            // Where the rows are in the order of the members, as when the enum comes from this table.
            (Keys::Members(rows), _) if rows.iter().zip(1..).all(|(&row, member)| row == member) => Ok(value),
            (Keys::Members(rows), _) => {
                let (rows, mut conditions) = (rows.clone(), Conditions::default());
                self.spend(rows.len() as u64 * STEPS_AN_ITEM)?;
                let (member, exprs) = (self.operand(value, &mut conditions), &mut self.model.exprs);
                let with_rows = Domain::from_values(
                    (1..).zip(&rows).filter(|(_, row)| **row > 0).map(|(member, _)| member),
                );
                conditions.add(exprs.member(member, &with_rows));
                let cells = [0].iter().chain(&rows).map(|&row| exprs.constant(row)).collect();
                let row = exprs.element(member, cells);
                Ok(self.number(row, conditions))
            }
        }
    }

    /// The `k` with which `t[k]` finds a row.
    pub(super) fn row_key(&self, table: DeclarationId, row: i64) -> Spelt<'_> {
        let first = self.program.declarations[table].columns()[0];
        let member =
            || self.array(first).ok()?.cells.get(usize::try_from(row).ok()?.checked_sub(1)?)?.as_const();
        match (&self.found.declared[table], member()) {
            (Declared::Table(_, Keys::Members(_)), Some(member)) => {
                self.spell(self.program.declarations[first].item, member)
            }
            _ => self.spell(Type::Number, row),
        }
    }

    fn warn_of_repeat(&mut self, table: &Declaration, [first, again]: [usize; 2], key: Span) -> Step<()> {
        let column = table.columns()[0];
        let Array { cells, places, .. } = self.array(column)?;
        if self.warnings.iter().any(|warning| warning.span == Some(places[again])) {
            return Ok(());
        }
        let member = self
            .spell(self.program.declarations[column].item, cells[again].as_const().unwrap_or(0))
            .to_string();
        let name = &table.name.text;
        let warning = Diagnostic::warning(format!(
            "{} has two rows in `{name}`, so `{name}[k]` is row number k",
            quoted(&member)
        ))
        .at(places[again])
        .related(places[first], "its first row")
        .related(key, "this member counts as its position, and may find another's row")
        .help("remove one of the two rows, or tell the two names apart");
        self.warnings.push(warning);
        Ok(())
    }
}
