//! Gives data and domains their values, and makes the variables.

use super::tables::Keys;
use super::{Halt, STEPS_AN_ITEM, Step, Unroller, Value};
use crate::base::diagnostic::Diagnostic;
use crate::base::limits::Limit;
use crate::base::source::Span;
use crate::lang::data::{
    Content, Data, Datum, DatumKind, Holds, Known, Reader, Rigour, Scope, Shape, extent,
};
use crate::lang::depth::deeper;
use crate::lang::program::{
    Declaration, DeclarationId, DeclarationKind, Dimension, Extent, List, ListKind, Type,
};
use crate::lang::wording::indexed;
use crate::model::{Axis, Cell, Domain, Indices, Naming, Output, headings_of, positions};

#[derive(Clone)]
pub(super) enum Declared {
    Array(Array),
    /// Also the members of an enum.
    Domain(Domain),
    /// The numbers of its rows. Its columns are arrays.
    Table(Domain, Keys),
    /// Its error has been reported.
    Spoiled,
}

/// Data, variables or a column, in row-major order.
#[derive(Clone, Default)]
pub(super) struct Array {
    /// Each is a range. A single value has none.
    pub(super) axes: Vec<Axis>,
    /// In an array of sets they are all 0.
    pub(super) cells: Vec<Value>,
    pub(super) sets: Vec<Domain>,
    /// Where each cell of data was given.
    pub(super) places: Vec<Span>,
}

impl Array {
    pub(super) fn of_data(axes: Vec<Axis>, contents: impl IntoIterator<Item = (Content, Span)>) -> Self {
        let mut array = Self { axes, ..Self::default() };
        for (content, place) in contents {
            array.places.push(place);
            array.cells.push(Value::Const(match content {
                Content::Number(number) => number,
                Content::Set(set) => {
                    array.sets.push(set);
                    0
                }
            }));
        }
        array
    }

    pub(super) fn declared_as(&self, name: &str) -> String {
        format!("declared as `{}`", with_sizes(name, &self.axes))
    }
}

/// `shift[Nurse,7]`
fn with_sizes(name: &str, axes: &[Axis]) -> String {
    let size = |axis: &Axis| match &axis.names {
        Some(names) if axis.len() as i64 == names.len() => names.name.clone(),
        _ if axis.is_plain() => axis.len().to_string(),
        _ => extent(axis),
    };
    indexed(name, axes.iter().map(size))
}

impl<'p> Unroller<'p> {
    pub(super) fn declare_all(&mut self, data: &Data) -> Step<()> {
        for (id, declaration) in self.program.declarations.entries() {
            // These are all listed, however many there are and whether or not their sizes are known.
            if let Some(missing) = data.missing(declaration) {
                self.errors.push(missing);
            } else if let Some(Some(declared)) =
                self.attempt(declaration.name.span, |this| this.declare(id, data))?
            {
                self.found.to_mut().declared[id] = declared;
            }
        }
        self.warnings.extend(data.unused(self.program));
        Ok(())
    }

    /// `None` for a column, which its table has declared.
    fn declare(&mut self, id: DeclarationId, data: &Data) -> Step<Option<Declared>> {
        let declaration = &self.program.declarations[id];
        let axes = self.axes(declaration)?;
        Ok(Some(match (&declaration.kind, data.value(declaration)) {
            (DeclarationKind::Column(_), _) => return Ok(None),
            (DeclarationKind::Enum(_), _) => {
                Declared::Domain(Domain::range(1, self.found.enumerations[&id].len()))
            }
            (DeclarationKind::Domain(values), _) => Declared::Domain(self.domain(values)?),
            (DeclarationKind::Variables(domain), _) => {
                Declared::Array(self.variables(declaration, axes, domain.as_deref())?)
            }
            (DeclarationKind::Table(..), Some(value)) => self.declare_table(declaration, value, data)?,
            (DeclarationKind::Table(_, Some(rows)), None) => {
                let rows = self.datum(rows, 3)?;
                self.declare_table(declaration, &rows, data)?
            }
            (DeclarationKind::Data(_), Some(value)) => {
                Declared::Array(self.data(declaration, axes, value, data)?)
            }
            (DeclarationKind::Data(Some(value)), None) => {
                let depth = usize::from(declaration.is_set);
                let value = match declaration.names_indices() {
                    true => Datum {
                        span: value.span,
                        kind: DatumKind::List(
                            self.by_cell(declaration, &axes, |this| this.datum(value, depth))?,
                        ),
                    },
                    false => self.datum(value, axes.len() + depth)?,
                };
                Declared::Array(self.data(declaration, axes, &value, data)?)
            }
            (DeclarationKind::Data(None) | DeclarationKind::Table(_, None), None) => {
                return Err(Halt::Spoiled.into());
            }
        }))
    }

    fn axes(&mut self, declaration: &'p Declaration) -> Step<Vec<Axis>> {
        let axes =
            declaration.dimensions.iter().map(|dimension| self.axis(dimension)).collect::<Step<Vec<_>>>()?;
        // Empty rows still take room when they are printed.
        let cells = axes.iter().map(|axis| axis.len().max(1) as u64).fold(1, u64::saturating_mul);
        if cells > self.limits.get(Limit::Array) {
            let what = format!("`{}`", with_sizes(&declaration.name.text, &axes));
            return Err(self.refuse(Limit::Array, &what, declaration.name.span));
        }
        Ok(axes)
    }

    fn axis(&mut self, dimension: &'p Dimension) -> Step<Axis> {
        let (first, last) = match &dimension.extent {
            Extent::Size(term) => match self.constant(term, "the size of an array")? {
                size @ 0.. => (1, size),
                size => {
                    return Err(self.error(
                        term.span,
                        format!("the size of an array cannot be negative, but this is {size}"),
                    ));
                }
            },
            Extent::Listed(list) => {
                let runs = self.runs(list, "a dimension of an array")?;
                if runs.windows(2).any(|pair| pair[0].1.checked_add(1) != Some(pair[1].0)) {
                    let error =
                        Diagnostic::error("the indices of an array must follow one another, without gaps");
                    return Err(self.fail(
                        error.at(list.span).help("declare it over a whole range, or over an enum of its own"),
                    ));
                }
                runs.first().zip(runs.last()).map_or((1, 0), |(first, last)| (first.0, last.1))
            }
        };
        Ok(Axis { indices: Indices::Range(first, last), names: self.names(dimension.index) })
    }

    /// What `work` gives for each cell, with the named indices in scope.
    fn by_cell<T>(
        &mut self,
        declaration: &'p Declaration,
        axes: &[Axis],
        mut work: impl FnMut(&mut Self) -> Step<T>,
    ) -> Step<Vec<T>> {
        let at_cell = |cell: usize| {
            let indices = axes.iter().zip(positions(axes, cell)).map(|(axis, position)| axis.index(position));
            let named = declaration
                .dimensions
                .iter()
                .zip(indices)
                .filter_map(|(dimension, index)| Some((dimension.binder.as_ref()?, index)));
            self.loops = named.collect();
            self.spend(STEPS_AN_ITEM)?;
            work(self)
        };
        let results = (0..axes.iter().map(Axis::len).product()).map(at_cell).collect();
        self.loops.clear();
        results
    }

    pub(super) fn holds_of(&self, declaration: &Declaration) -> Holds<'_> {
        let single = Holds::single(declaration.item == Type::Boolean, self.enumeration(declaration.item));
        Holds { is_set: declaration.is_set, ..single }
    }

    /// What a name in a data file stands for, if the model has declared it so far.
    fn known(&self, name: &str) -> Option<Known> {
        let (id, _) = self
            .program
            .declarations
            .entries()
            .find(|(_, declared)| &*declared.name.text == name && declared.column().is_none())?;
        match &self.found.declared[id] {
            Declared::Domain(set) => Some(Known::Set(set.clone())),
            Declared::Array(Array { axes, cells, sets, .. }) if axes.is_empty() => {
                sets.first().cloned().map(Known::Set).or(cells[0].as_const().map(Known::Number))
            }
            _ => None,
        }
    }

    /// Fits a value to its declaration. All but the last of its errors are noted here.
    pub(super) fn fit<'a, T>(
        &mut self,
        declaration: &Declaration,
        data: &Data<'a>,
        note: String,
        read: impl for<'r> FnOnce(&'r Self, Scope<'r, 'a>) -> (Result<T, Vec<Diagnostic>>, Vec<Diagnostic>),
    ) -> Step<T> {
        let scope = Scope { sources: self.sources, pool: &data.pool, model: &|name| self.known(name) };
        let (outcome, warnings) = read(self, scope);
        self.warnings.extend(warnings);
        outcome.map_err(|mut errors| {
            let name = declaration.name.span;
            let is_outside = |error: &&mut Diagnostic| error.span.is_some_and(|span| span.file != name.file);
            errors
                .iter_mut()
                .take(1)
                .filter(is_outside)
                .for_each(|first| first.related.push((name, note.clone())));
            let last = errors.pop().map_or(Halt::Spoiled, Halt::Error);
            self.errors.append(&mut errors);
            last.into()
        })
    }

    fn data<'a>(
        &mut self,
        declaration: &Declaration,
        axes: Vec<Axis>,
        value: &Datum<'a>,
        data: &Data<'a>,
    ) -> Step<Array> {
        self.spend(axes.iter().map(|axis| axis.len() as u64).product::<u64>() * STEPS_AN_ITEM)?;
        let name = &declaration.name.text;
        let slots = self.fit(
            declaration,
            data,
            format!("declared as `{}`", with_sizes(name, &axes)),
            |this, scope| {
                let mut reader = Reader::new(scope, name, Rigour::Data);
                (
                    reader.array(value, Shape { axes: &axes, holds: this.holds_of(declaration) }),
                    reader.warnings,
                )
            },
        )?;
        Ok(Array::of_data(
            axes,
            slots.into_iter().flatten().filter_map(|(content, place)| Some((content?, place))),
        ))
    }

    /// A value in the model, with so many levels of its nesting.
    fn datum<'a>(&mut self, list: &'p List, levels: usize) -> Step<Datum<'a>> {
        const WHAT: &str = "data";
        let span = list.span;
        if let ListKind::One(term) = &list.kind {
            return Ok(Datum { span, kind: DatumKind::Computed(self.constant(term, WHAT)?) });
        }
        let mut items = Vec::new();
        self.for_each_member(list, &mut |this, member, is_nested| {
            if is_nested && levels > 1 {
                items.push(deeper(|| this.datum(member, levels - 1))?);
            } else {
                let values = this.constants(member, WHAT)?;
                items.extend(
                    values
                        .into_iter()
                        .map(|value| Datum { span: member.span, kind: DatumKind::Computed(value) }),
                );
            }
            this.spend(STEPS_AN_ITEM)?;
            this.check_length(items.len() as u128, span)
        })?;
        Ok(Datum { span, kind: DatumKind::List(items) })
    }

    fn domain(&mut self, values: &'p List) -> Step<Domain> {
        self.runs(values, "a domain").map(Domain::from_ranges)
    }

    fn variables(
        &mut self,
        declaration: &'p Declaration,
        axes: Vec<Axis>,
        values: Option<&'p List>,
    ) -> Step<Array> {
        let (name, count) = (&*declaration.name.text, axes.iter().map(Axis::len).product());
        let domains = match values {
            None => vec![Domain::range(0, 1)],
            Some(values) if declaration.names_indices() => {
                self.by_cell(declaration, &axes, |this| this.domain(values))?
            }
            Some(values) => vec![self.domain(values)?],
        };
        if let Some((values, cell)) =
            values.zip(domains.iter().position(Domain::is_empty)).filter(|_| count > 0)
        {
            let name = if declaration.names_indices() {
                indexed(name, headings_of(&axes, cell))
            } else {
                name.into()
            };
            let mut error = Diagnostic::error(format!("the domain of `{name}` is empty")).at(values.span);
            let has_range =
                self.sources.snippet(values.span).contains("..") || self.names(values.of).is_none();
            error.help.extend(has_range.then(|| "a range `a..b` is empty when b is less than a".into()));
            return Err(self.fail(error));
        }
        let (mut cells, mut shown) = (Vec::new(), Vec::new());
        for domain in domains.iter().cycle().take(count) {
            self.spend(domain.runs().len() as u64 * STEPS_AN_ITEM)?;
            let variable = self.model.exprs.variable(domain.clone());
            cells.push(Value::total(variable));
            shown.push(if values.is_none() { Cell::Bool(variable) } else { Cell::Int(variable) });
        }
        let naming = Naming {
            axes: axes.iter().map(|axis| axis.names.clone()).collect(),
            cells: self.names(declaration.item),
        };
        let ranges = axes.iter().map(crate::lang::data::ends).collect();
        self.model.outputs.push(Output { name: name.into(), ranges, cells: shown, naming });
        Ok(Array { axes, cells, ..Array::default() })
    }
}
