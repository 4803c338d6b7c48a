//! One instance of a constraint in its author's own words: the text, with each constant part at its value.

use super::{Unroller, Value};
use crate::base::source::Span;
use crate::lang::depth::deeper;
use crate::lang::program::{DeclarationId, List, ListKind, Part, Term, TermKind, Type};
use crate::lang::syntax::ast::Connective;
use crate::lang::wording::indexed;
use crate::model::{Citation, ConstraintId, Sentence, headings_of};

/// A longer list of constants reads better by its name.
const MOST_ITEMS: usize = 8;
const MOST_CITATIONS: usize = 1000;

/// A sentence that is being put together.
struct Draft {
    /// How many loops the statement stands in. The slots after them belong to comprehensions.
    outer: usize,
    fillings: Vec<(Span, String)>,
}

/// Whether it reads a loop variable in these slots.
fn reads(part: Part, slots: &std::ops::Range<usize>) -> bool {
    match part {
        Part::Term(Term { kind: TermKind::Loop(slot), .. }) => slots.contains(slot),
        _ => !slots.is_empty() && part.parts().into_iter().any(|inner| deeper(|| reads(inner, slots))),
    }
}

impl<'p> Unroller<'p> {
    /// `None` for a constraint that no statement of its own stands behind.
    pub(super) fn sentence(&mut self, id: ConstraintId, has_solution: bool) -> Option<Sentence> {
        let &(site, start) = self.found.instances.get(crate::base::ids::Id::index(id))?;
        let constraint = &self.program.sites[site];
        self.loops = constraint.loops.iter().zip(self.found.turns[start..].iter().copied()).collect();
        let (formula, mut draft) =
            (&constraint.formula, Draft { outer: self.loops.len(), fillings: Vec::new() });
        // All of it is worked out once, for the data that it reads.
        self.scoped(|this| this.value(formula)).ok()?;
        let reads = std::mem::take(&mut self.replay.as_mut()?.reads);
        let data =
            reads.iter().take(MOST_CITATIONS).filter_map(|&(id, cell)| self.citation(id, cell)).collect();
        self.fill_parts(Part::Term(formula), &mut draft);
        let value = if has_solution { self.open_side(formula) } else { None };
        Some(Sentence { text: self.filled_in(constraint.words, draft.fillings), value, data })
    }

    fn filled_in(&self, whole: Span, mut fillings: Vec<(Span, String)>) -> String {
        fillings.sort_by_key(|&(span, _)| span.start);
        let (mut text, mut at) = (String::new(), whole.start);
        for (span, filling) in fillings {
            if span.start >= at {
                push_code(&mut text, self.sources.snippet(Span { start: at, end: span.start, ..whole }));
                text += &filling;
                at = span.end;
            }
        }
        push_code(&mut text, self.sources.snippet(Span { start: at, ..whole }));
        text
    }

    fn fill_parts(&mut self, whole: Part<'p>, draft: &mut Draft) {
        if let Part::Term(Term { kind: TermKind::Connected(connective, operands), .. }) = whole {
            // What a constant leaves without effect is struck out, with its connective.
            let telling = self.telling(*connective, operands, draft.outer);
            let ends = |at: usize| operands[at].span;
            for at in (0..operands.len()).filter(|at| !telling.contains(at)) {
                let is_trailing = telling.last().is_some_and(|&last| last < at);
                let (start, end) = if is_trailing {
                    (ends(at - 1).end, ends(at).end)
                } else {
                    (ends(at).start, ends(at + 1).start)
                };
                draft.fillings.push((Span { start, end, ..ends(at) }, String::new()));
            }
            return telling.into_iter().for_each(|at| deeper(|| self.fill(Part::Term(&operands[at]), draft)));
        }
        let outside = self.loops.len();
        for part in whole.parts() {
            match part {
                // Its value is never read.
                Part::Binder(binder) => self.loops.push((binder, 0)),
                _ => deeper(|| self.fill(part, draft)),
            }
        }
        self.loops.truncate(outside);
    }

    /// The positions of the operands that have a bearing on the result, or of the last if none has.
    fn telling(&mut self, connective: Connective, operands: &'p [Term], outer: usize) -> Vec<usize> {
        let last = operands.len() - 1;
        let idle = |at: usize| match connective {
            Connective::And => Some(1),
            Connective::Or => Some(0),
            Connective::Implies if at < last => Some(1),
            _ => None,
        };
        let is_idle = |this: &mut Self, at: usize| {
            !reads(Part::Term(&operands[at]), &(outer..this.loops.len()))
                && idle(at).is_some_and(|idle| {
                    this.scoped(|this| this.value(&operands[at]))
                        .is_ok_and(|value| value == Value::Const(idle))
                })
        };
        let telling: Vec<_> = (0..=last).filter(|&at| !is_idle(self, at)).collect();
        if telling.is_empty() { vec![last] } else { telling }
    }

    fn fill(&mut self, part: Part<'p>, draft: &mut Draft) {
        let filling = match part {
            _ if reads(part, &(draft.outer..self.loops.len())) => None,
            Part::Term(Term { kind: TermKind::Const(_), of: Type::Number | Type::Boolean, .. }) => return,
            Part::Term(term) => {
                let value = self.scoped(|this| this.value(term)).ok().and_then(Value::as_const);
                value.map(|value| (term.span, self.word(term.of, value)))
            }
            Part::List(list) => self.short_list(list).map(|text| (list.span, text)),
            Part::Binder(_) => None,
        };
        match filling {
            Some(filling) => draft.fillings.push(filling),
            None => self.fill_parts(part, draft),
        }
    }

    fn word(&self, of: Type, value: i64) -> String {
        match of {
            Type::Boolean | Type::Label => if value != 0 { "True" } else { "False" }.into(),
            _ => self.spell(of, value).to_string(),
        }
    }

    /// A few constants that are not written out already, and have no name of their own.
    fn short_list(&mut self, list: &'p List) -> Option<String> {
        if !matches!(list.kind, ListKind::Slice(..) | ListKind::Call(_)) {
            return None;
        }
        let values =
            self.scoped(|this| this.values(list)).ok().filter(|values| values.len() <= MOST_ITEMS)?;
        let words = values.into_iter().map(|value| Some(self.word(list.of, value.as_const()?)));
        Some(format!("[{}]", words.collect::<Option<Vec<_>>>()?.join(", ")))
    }

    /// `is Night`, or where both sides of a comparison are open, `is 5 against 3`.
    fn open_side(&mut self, mut formula: &'p Term) -> Option<String> {
        loop {
            formula = match &formula.kind {
                TermKind::Not(inner) => inner,
                TermKind::Connected(Connective::Implies, operands) => operands.last()?,
                TermKind::Connected(connective, operands) => {
                    match self.telling(*connective, operands, self.loops.len())[..] {
                        [only] => &operands[only],
                        _ => return None,
                    }
                }
                _ => break,
            };
        }
        let sides = match &formula.kind {
            TermKind::Compare(_, sides) => &sides[..],
            TermKind::In(parts) => std::slice::from_ref(&parts.0),
            _ => return None,
        };
        let mut words = Vec::new();
        for side in sides {
            let value = self.scoped(|this| this.value(side)).ok()?;
            if value.as_const().is_none() {
                words.push(
                    self.worked_out(value).map_or("undefined".into(), |value| self.word(side.of, value)),
                );
            }
        }
        (!words.is_empty()).then(|| format!("is {}", words.join(" against ")))
    }

    fn citation(&self, id: DeclarationId, cell: usize) -> Option<Citation> {
        let (declared, array) = (&self.program.declarations[id], self.array(id).ok()?);
        let value = match array.sets.get(cell) {
            Some(set) if set.size() <= MOST_ITEMS as u128 => {
                format!(
                    "[{}]",
                    set.values().map(|item| self.word(declared.item, item)).collect::<Vec<_>>().join(", ")
                )
            }
            Some(_) => "[...]".into(),
            None => self.word(declared.item, array.cells[cell].as_const()?),
        };
        let own = &declared.name.text;
        let (datum, name) = match declared.column() {
            None => (own.to_string(), indexed(own, headings_of(&array.axes, cell))),
            Some(column) => {
                let table = &self.program.declarations[column.table].name.text;
                (
                    format!("{table}.{own}"),
                    format!("{table}[{}].{own}", self.row_key(column.table, cell as i64 + 1)),
                )
            }
        };
        Some(Citation { datum, text: format!("{name} = {value}"), span: *array.places.get(cell)? })
    }
}

/// Adds source text on one line, without its comments.
fn push_code(text: &mut String, mut code: &str) {
    while let Some(letter) = code.chars().next() {
        let past = |end: &str| code.split_once(end).map_or("", |(_, rest)| rest);
        let (letter, rest) = match letter {
            _ if code.starts_with("/*") => (' ', past("*/")),
            _ if code.starts_with('%') || code.starts_with("//") => (' ', past("\n")),
            _ => (if letter.is_whitespace() { ' ' } else { letter }, &code[letter.len_utf8()..]),
        };
        if letter != ' ' || !text.ends_with(' ') {
            text.push(letter);
        }
        code = rest;
    }
}
