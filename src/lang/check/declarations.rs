//! The declarations of data, enums, tables, domains and variables.

use std::sync::Arc;

use super::Checker;
use super::generators::binding;
use super::names::{Global, declared_twice};
use super::terms::Checked;
use crate::base::diagnostic::Diagnostic;
use crate::base::ids::Id;
use crate::lang::program::{
    self, Binder, Column, Declaration, DeclarationId, DeclarationKind, Dimension, Enumerated, Extent, List,
    ListKind, Role, Term, TermKind, Type,
};
use crate::lang::syntax::ast::{self, Expr, ExprKind, Holds, Indexed, Item, ItemKind, Name};

fn plain(name: Name, item: Type, kind: DeclarationKind) -> Declaration {
    Declaration { name: name.into(), dimensions: Vec::new(), item, is_set: false, kind }
}

impl<'s> Checker<'s> {
    pub(super) fn declare(&mut self, item: &'s Item<'s>) {
        match &item.kind {
            ItemKind::Header(_) => {}
            ItemKind::Data(holds, names) => {
                let item = self.item_type(holds);
                names.iter().for_each(|(declared, value)| {
                    self.declare_data(declared, item, holds.is_set, value.as_ref())
                });
            }
            ItemKind::Scalar(name, value) => {
                let value = self.number(value);
                let item = if matches!(value.of, Type::Row(_)) { Type::Number } else { value.of.as_value() };
                self.add(*name, plain(*name, item, DeclarationKind::Data(Some(value.into()))));
            }
            ItemKind::Enum(name, members) => self.declare_enum(*name, members),
            ItemKind::Table(name, columns, rows) => self.declare_table(*name, columns, rows.as_ref()),
            ItemKind::Domain(name, values) => {
                let values = self.list(values, Type::Number);
                self.add(*name, plain(*name, Self::domain_type(&values), DeclarationKind::Domain(values)));
            }
            ItemKind::Variables(names, domain) => self.declare_variables(names, domain.as_ref()),
            ItemKind::Statement(statement) => self.declare_labels(statement, item.span.end),
        }
    }

    fn add(&mut self, name: Name<'s>, declaration: Declaration) {
        let id = self.program.declarations.push(declaration);
        self.define(name, Global::Declared(id));
    }

    fn next_id(&self) -> DeclarationId {
        DeclarationId::new(self.program.declarations.len())
    }

    fn domain_type(values: &List) -> Type {
        match values.kind {
            ListKind::Items(ref items) if items.is_empty() => Type::Number,
            _ => values.of.as_number(),
        }
    }

    fn item_type(&mut self, holds: &Holds<'s>) -> Type {
        let name = match holds.item {
            ast::Type::Int => return Type::Number,
            ast::Type::Bool => return Type::Boolean,
            ast::Type::Enum(name) => name,
        };
        let error = match self.globals.get(name.text) {
            Some(&Global::Declared(id)) if self.program.declarations[id].item == Type::Member(id) => {
                return Type::Member(id);
            }
            Some(_) => Diagnostic::error(format!("`{}` is no type", name.text)).at(name.span),
            None => self.unknown(name),
        };
        self.report(error.help("a type is `int`, `bool`, an enum, or `set of` `int` or an enum"));
        Type::Unknown
    }

    /// The dimensions, and what `check` gives with their named indices in scope.
    fn shaped<T>(
        &mut self,
        exprs: &'s [Expr<'s>],
        check: impl FnOnce(&mut Self, bool) -> T,
    ) -> (Vec<Dimension>, T) {
        let dimensions: Vec<_> = exprs.iter().map(|expr| self.dimension(expr)).collect();
        self.loops.extend(dimensions.iter().filter_map(|dimension| dimension.binder.clone()));
        let result = check(self, !self.loops.is_empty());
        self.loops.clear();
        (dimensions, result)
    }

    fn dimension(&mut self, expr: &'s Expr<'s>) -> Dimension {
        let (name, extent) = match binding(expr) {
            Some((name, list)) if !self.is_membership(name) => (Some(name), list),
            _ => (None, expr),
        };
        let ((checked, of), span) = (self.expression(extent, Type::Number), extent.span);
        let (extent, index) = match checked {
            Checked::Term(kind) => (Extent::Size(Term::new(span, of, kind)), Type::Number),
            Checked::List(kind) => (Extent::Listed(List::new(span, of, kind)), of.as_number()),
            Checked::Unknown => (Extent::Size(Term::new(span, of, TermKind::Const(0))), Type::Unknown),
        };
        Dimension {
            extent,
            index,
            binder: name.map(|name| Binder { name: name.into(), of: index, role: Role::Loop }),
        }
    }

    /// In a model without names, `x[n in list]` for a number `n` of the data has the size 0 or 1 of that Boolean.
    fn is_membership(&self, name: &str) -> bool {
        let Some(&Global::Declared(id)) = self.globals.get(name) else { return false };
        let declarations = &self.program.declarations;
        matches!(declarations[id].kind, DeclarationKind::Data(_))
            && declarations[id].dimensions.is_empty()
            && !declarations.iter().any(|declared| declared.item.is_named() || declared.is_set)
    }

    fn data_value(&mut self, value: &'s Expr<'s>, is_list: bool, wanted: Type) -> List {
        if is_list { self.list(value, wanted) } else { self.typed(value, wanted).into() }
    }

    fn declare_data(
        &mut self,
        declared: &'s Indexed<'s>,
        item: Type,
        is_set: bool,
        value: Option<&'s Expr<'s>>,
    ) {
        if is_set && item == Type::Boolean {
            self.report(
                Diagnostic::error("a set holds numbers or members, not Booleans").at(declared.name.span),
            );
        }
        let value = self.own_value(declared.name, value);
        let (dimensions, value) = self.shaped(&declared.indices, |this, is_by_cell| {
            value.map(|value| {
                this.data_value(value, is_set || !(is_by_cell || declared.indices.is_empty()), item)
            })
        });
        let declaration = plain(declared.name, item, DeclarationKind::Data(value));
        self.add(declared.name, Declaration { dimensions, is_set, ..declaration });
    }

    fn declare_variables(&mut self, names: &'s [Indexed<'s>], domain: Option<&'s Expr<'s>>) {
        let mut shared = None;
        for declared in names {
            let (dimensions, domain) = self.shaped(&declared.indices, |this, is_by_cell| {
                let mut check = |domain| Arc::new(this.list(domain, Type::Number));
                domain.map(|domain| {
                    if is_by_cell {
                        check(domain)
                    } else {
                        Arc::clone(shared.get_or_insert_with(|| check(domain)))
                    }
                })
            });
            let item = domain.as_deref().map_or(Type::Boolean, Self::domain_type);
            self.add(
                declared.name,
                Declaration { dimensions, ..plain(declared.name, item, DeclarationKind::Variables(domain)) },
            );
        }
    }

    fn declare_enum(&mut self, name: Name<'s>, members: &'s ast::Enumerated<'s>) {
        let id = self.next_id();
        let source = match members {
            ast::Enumerated::Listed(members) => {
                Enumerated::Listed(members.iter().map(|&member| member.into()).collect())
            }
            ast::Enumerated::Given => Enumerated::Given,
            ast::Enumerated::From(lender) => {
                self.borrowers.push((id, *lender));
                Enumerated::Given
            }
        };
        self.add(name, plain(name, Type::Member(id), DeclarationKind::Enum(source)));
        if let ast::Enumerated::Listed(members) = members {
            let bare = members.iter().filter(|member| !member.is_quoted());
            bare.for_each(|&member| self.define(member, Global::Member(id, member.span)));
        }
    }

    /// Settles each `enum E from t`, now that every `t` is declared.
    pub(super) fn find_lenders(&mut self) {
        for (id, lender) in std::mem::take(&mut self.borrowers) {
            match self.lender(id, lender) {
                Ok(source) => self.program.declarations[id].kind = DeclarationKind::Enum(source),
                Err(error) => self.report(error),
            }
        }
    }

    fn lender(&self, id: DeclarationId, name: Name<'s>) -> Result<Enumerated, Diagnostic> {
        let declarations = &self.program.declarations;
        let global = *self.globals.get(name.text).ok_or_else(|| self.unknown(name))?;
        if let Global::Declared(lender) = global {
            let declared = &declarations[lender];
            let columns =
                || declared.columns().iter().filter(|&&column| declarations[column].item == Type::Member(id));
            let is_whole = |dimension: &Dimension| matches!(dimension.extent, Extent::Listed(List { kind: ListKind::Declared(whole), .. }) if whole == id);
            let dimension = declared.dimensions.iter().position(is_whole).filter(|_| declared.takes_data());
            let column = columns().next().map(|&column| Enumerated::Column(column));
            if let Some(source) =
                column.or(dimension.map(|dimension| Enumerated::Headings(lender, dimension)))
            {
                return Ok(source);
            }
        }
        let own = &declarations[id].name.text;
        let error =
            Diagnostic::error(format!("`{}` has no column and no headings of the type `{own}`", name.text));
        let advice = format!("an enum comes from data such as `table t({own} name, ...)` or `int a[{own}]`");
        Err(error.at(name.span).related(self.first_definition(global), "declared here").help(advice))
    }

    fn declare_table(&mut self, name: Name<'s>, columns: &'s [ast::Column<'s>], rows: Option<&'s Expr<'s>>) {
        let (table, rows) = (self.next_id(), self.own_value(name, rows));
        let mut checked = Vec::new();
        for (position, column) in columns.iter().enumerate() {
            if let Some(first) = columns[..position].iter().find(|first| first.name.text == column.name.text)
            {
                self.report(declared_twice(column.name, first.name.span));
            }
            checked.push(self.column(
                table,
                column,
                rows.map_or_else(Vec::new, |rows| quoted_in(rows, position)),
            ));
        }
        let rows = rows.map(|rows| self.rows(rows, &checked));
        let ids = (1..=columns.len()).map(|position| DeclarationId::new(table.index() + position)).collect();
        self.add(name, plain(name, Type::Row(table), DeclarationKind::Table(ids, rows)));
        checked.into_iter().for_each(|column| _ = self.program.declarations.push(column));
    }

    fn column(
        &mut self,
        table: DeclarationId,
        column: &'s ast::Column<'s>,
        quoted: Vec<program::Name>,
    ) -> Declaration {
        let (item, is_set) = (self.item_type(&column.holds), column.holds.is_set);
        if is_set && item == Type::Boolean {
            self.report(
                Diagnostic::error("a set holds numbers or members, not Booleans").at(column.name.span),
            );
        }
        if let Some(factor) = column.factor.as_ref().filter(|_| !matches!(item, Type::Number | Type::Unknown))
        {
            self.report(Diagnostic::error("only a column of numbers can be multiplied").at(factor.span));
        }
        let kind = DeclarationKind::Column(Box::new(Column {
            table,
            heading: column.heading.unwrap_or(column.name).unquoted().into(),
            factor: column.factor.as_ref().map(|factor| self.number(factor)),
            default: column.default.as_ref().map(|default| self.data_value(default, is_set, item)),
            quoted,
        }));
        Declaration { is_set, ..plain(column.name, item, kind) }
    }

    /// Where a row is written out, each cell is held against its column.
    fn rows(&mut self, rows: &'s Expr<'s>, columns: &[Declaration]) -> List {
        let list = |expr: &Expr, kind| List::new(expr.span, Type::Number, kind);
        let row = |this: &mut Self, row: &'s Expr<'s>| match &row.kind {
            ExprKind::List(cells) if cells.len() <= columns.len() => {
                let cell = |(cell, column): (&'s Expr<'s>, &Declaration)| {
                    let value = this.data_value(cell, column.is_set, column.item);
                    // A bare range would add its items to the row.
                    if column.is_set { list(cell, ListKind::Items(vec![value])) } else { value }
                };
                list(row, ListKind::Items(cells.iter().zip(columns).map(cell).collect()))
            }
            _ => this.member(row, Type::Number),
        };
        match &rows.kind {
            ExprKind::List(all) => {
                list(rows, ListKind::Items(all.iter().map(|one| row(self, one)).collect()))
            }
            ExprKind::Each(one, generators) => {
                let (generators, one) = self.under(generators, |this| row(this, one));
                list(rows, ListKind::Each(Box::new(one), generators))
            }
            _ => self.list(rows, Type::Number),
        }
    }
}

/// The members in quotes that rows which are written out have in one column.
fn quoted_in(rows: &Expr, column: usize) -> Vec<program::Name> {
    fn items<'a, 's>(expr: &'a Expr<'s>) -> &'a [Expr<'s>] {
        if let ExprKind::List(items) = &expr.kind { items } else { std::slice::from_ref(expr) }
    }
    let cells = items(rows).iter().filter_map(|row| items(row).get(column)).flat_map(items);
    cells
        .filter_map(|cell| if let ExprKind::Text(text) = cell.kind { Some(text.into()) } else { None })
        .collect()
}
