//! The text form. Each item is parsed on its own, so that the parser's memory does not grow with the file.

use pest::Parser;
use pest::error::InputLocation;

use super::builder::{Builder, Declaration, Notes, Restriction};
use super::program::{INFINITY, Shape, Term, Type};
use crate::base::diagnostic::{Diagnostic, Failure};
use crate::base::limits::Limit;
use crate::base::stop::Stop;
use crate::model::{Domain, Sense};

#[derive(pest_derive::Parser)]
#[grammar = "grammar/flatzinc.pest"]
struct Grammar;

type Pair<'a> = pest::iterators::Pair<'a, Rule>;

/// Well above what the generated parser takes for one level of brackets.
const STACK_PER_LEVEL: usize = 32 * 1024;

pub(super) fn read(builder: &mut Builder, stop: &Stop) -> Result<(), Failure> {
    let mut rest = skip_blank(builder.source);
    while !rest.is_empty() {
        stop.check()?;
        if !rest.starts_with(|first: char| first.is_ascii_alphanumeric() || "{-+".contains(first)) {
            return Err(Reader(builder).unexpected(rest, 0).into());
        }
        let Some((item, depth)) = first_item(rest) else {
            let error = builder.error(first_token(rest), "the file ends inside this item, before its `;`");
            return Err(error.help("it may have been cut short").into());
        };
        let checked = builder.limits.check(Limit::Nesting, depth as u128, "this item");
        checked.map_err(|refusal| refusal.at(builder.span(first_token(item))))?;
        let stack = (depth + 2) * STACK_PER_LEVEL;
        stacker::maybe_grow(stack, stack, || Reader(builder).item(item))?;
        rest = skip_blank(&rest[item.len()..]);
    }
    Ok(())
}

/// The length of the comment with which `text` starts, if it does.
fn comment_length(text: &str) -> Option<usize> {
    match text.as_bytes() {
        [b'%', ..] => Some(text.find('\n').unwrap_or(text.len())),
        [b'/', b'*', ..] => text[2..].find("*/").map(|end| end + 4),
        _ => None,
    }
}

fn skip_blank(text: &str) -> &str {
    let mut text = text.trim_start();
    while let Some(length) = comment_length(text) {
        text = text[length..].trim_start();
    }
    text
}

/// The text up to the first `;` outside strings and comments, and the depth of its brackets.
fn first_item(text: &str) -> Option<(&str, usize)> {
    let (bytes, mut at, mut depth, mut deepest) = (text.as_bytes(), 0, 0_usize, 0);
    loop {
        match bytes.get(at)? {
            b';' => return Some((&text[..=at], deepest)),
            b'(' | b'[' | b'{' => {
                depth += 1;
                deepest = deepest.max(depth);
            }
            b')' | b']' | b'}' => depth = depth.saturating_sub(1),
            b'%' => at += comment_length(&text[at..])? - 1,
            b'/' if bytes.get(at + 1) == Some(&b'*') => at += comment_length(&text[at..])? - 1,
            b'"' => {
                at += 1;
                while *bytes.get(at)? != b'"' {
                    at += if bytes[at] == b'\\' { 2 } else { 1 };
                }
            }
            _ => {}
        }
        at += 1;
    }
}

/// A word, or else one character.
fn first_token(text: &str) -> &str {
    let word = text.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(text.len());
    &text[..word.max(text.chars().next().map_or(0, char::len_utf8))]
}

/// A pair's parts, whose number the grammar fixes.
fn parts<const N: usize>(pair: Pair) -> [Option<Pair>; N] {
    let mut inner = pair.into_inner();
    std::array::from_fn(|_| inner.next())
}

/// The name of an annotation, and its first argument.
fn annotation(pair: Pair<'_>) -> Option<(&str, Option<Pair<'_>>)> {
    let reference = pair.into_inner().next().filter(|inner| inner.as_rule() == Rule::reference)?;
    let [name, arguments] = parts(reference);
    Some((name?.as_str(), arguments.and_then(|arguments| arguments.into_inner().next())))
}

/// A number as an end of a range of floats, where the largest double stands for `infinity`.
fn as_end(number: Term) -> Option<f64> {
    match number {
        Term::Int(value) if value.unsigned_abs() == INFINITY as u64 => Some(f64::MAX.copysign(value as f64)),
        _ => number.float(),
    }
}

struct Reader<'a, 'b>(&'b mut Builder<'a>);

impl<'a> Reader<'a, '_> {
    fn item(&mut self, item: &'a str) -> Result<(), Diagnostic> {
        let parsed = Grammar::parse(Rule::item, item).map_err(|error| {
            let (InputLocation::Pos(at) | InputLocation::Span((at, _))) = error.location;
            self.unexpected(item, at)
        })?;
        for pair in parsed {
            match pair.as_rule() {
                Rule::constraint => self.constraint(pair, item)?,
                Rule::declaration => self.declaration(pair, item)?,
                Rule::solve => self.solve(pair, item)?,
                _ => {}
            }
        }
        Ok(())
    }

    fn unexpected(&self, item: &str, at: usize) -> Diagnostic {
        let token = first_token(item[at..].trim_start());
        let form = match first_token(item) {
            "constraint" => "a constraint is written `constraint name(arguments);`",
            "solve" => "the goal is written `solve satisfy;`, `solve minimize x;` or `solve maximize x;`",
            "var" | "array" | "int" | "bool" | "float" | "set" => {
                "a declaration is written `var 1..9: x;` or `array [1..2] of int: a = [4, 5];`"
            }
            _ => "an item is a declaration, or starts with `predicate`, `constraint` or `solve`",
        };
        let error = self.0.error(token, format!("unexpected `{token}` in a FlatZinc item")).help(form);
        error.help("a MiniZinc model must be flattened first: `minizinc -c --solver wsimply`")
    }

    fn constraint(&mut self, pair: Pair<'a>, item: &str) -> Result<(), Diagnostic> {
        let (mut name, mut arguments, mut notes) = (item, Vec::new(), Notes::default());
        for part in pair.into_inner() {
            match part.as_rule() {
                Rule::name => name = part.as_str(),
                Rule::arguments => arguments = self.terms(part)?,
                Rule::annotation => match annotation(part) {
                    Some(("defines_var", Some(variable))) => {
                        notes.defines = self.0.named(variable.as_str()).ok()
                    }
                    Some((kind, Some(text))) if text.as_rule() == Rule::string => {
                        notes.label(kind, text.as_str())
                    }
                    _ => {}
                },
                _ => {}
            }
        }
        self.0.constrain(name, &arguments, notes, item)
    }

    fn solve(&mut self, pair: Pair<'a>, item: &str) -> Result<(), Diagnostic> {
        let (mut sense, mut goal) = (None, None);
        for part in pair.into_inner() {
            match (part.as_rule(), sense) {
                (Rule::minimize, _) => sense = Some(Sense::Minimize),
                (Rule::maximize, _) => sense = Some(Sense::Maximize),
                (_, Some(sense)) => goal = Some((sense, self.term(part)?)),
                _ => {}
            }
        }
        self.0.solve(goal, item)
    }

    fn declaration(&mut self, pair: Pair<'a>, item: &'a str) -> Result<(), Diagnostic> {
        let mut declared = Declaration {
            name: item,
            item: self.0.span(item),
            kind: Type::Int,
            is_variable: false,
            restriction: Restriction::None,
            shape: Vec::new(),
            is_array: false,
            value: None,
        };
        let mut parts = pair.into_inner();
        for part in parts.by_ref() {
            match (part.as_rule(), part.as_str()) {
                (Rule::dimensions, _) => {
                    declared.is_array = true;
                    if part.clone().into_inner().all(|index| index.as_rule() != Rule::base_type) {
                        declared.shape = self.shape(part.into_inner())?;
                    }
                }
                (Rule::var, _) => declared.is_variable = true,
                (Rule::set_of, _) => declared.kind = Type::Set,
                (Rule::base_type, "int") => {}
                (Rule::base_type, "bool") if declared.kind != Type::Set => declared.kind = Type::Bool,
                (Rule::base_type, "float") if declared.kind != Type::Set => declared.kind = Type::Float,
                (Rule::base_type, text) => {
                    return Err(self.0.error(text, format!("sets of {text} are not supported")));
                }
                (Rule::name, name) => {
                    declared.name = name;
                    break;
                }
                _ => self.domain(part, &mut declared)?,
            }
        }
        let (mut is_shown, mut shown_shape) = (false, None);
        for part in parts {
            if part.as_rule() != Rule::annotation {
                declared.value = Some(self.term(part)?);
            } else if let Some(("output_var" | "output_array", index_sets)) = annotation(part) {
                is_shown = true;
                shown_shape = index_sets.map(|sets| self.shape(sets.into_inner())).transpose()?;
            }
        }
        let name = declared.name;
        let term = self.0.declare(declared)?;
        if let Some(shape) = shown_shape {
            self.0.reshape(term, shape, name)?;
        }
        if is_shown {
            self.0.show(name, term);
        }
        Ok(())
    }

    fn domain(&mut self, pair: Pair<'a>, declared: &mut Declaration) -> Result<(), Diagnostic> {
        let is_range = pair.as_rule() == Rule::range;
        if declared.kind != Type::Set && (is_range || pair.as_str().contains(['.', 'e', 'E'])) {
            let numbers = self.terms(pair.clone())?;
            if numbers.iter().any(|number| matches!(number, Term::Float(_)))
                && let Some(floats) = numbers.into_iter().map(as_end).collect::<Option<Vec<_>>>()
            {
                let ends = floats
                    .into_iter()
                    .flat_map(|float| std::iter::repeat_n(float, if is_range { 1 } else { 2 }));
                (declared.kind, declared.restriction) = (Type::Float, self.0.floats(ends, pair.as_str())?);
                return Ok(());
            }
        }
        let set = self.set(pair)?;
        declared.restriction = Restriction::Integers(self.0.program.add_set(set));
        Ok(())
    }

    fn shape(&mut self, index_sets: impl Iterator<Item = Pair<'a>>) -> Result<Shape, Diagnostic> {
        let ends = index_sets.map(|pair| {
            let text = pair.as_str();
            match self.set(pair)?.runs() {
                [] => Ok((1, 0)),
                [run] => Ok((run.min, run.max)),
                _ => Err(self.0.error(text, "an index set must be a range")),
            }
        });
        ends.collect()
    }

    fn set(&mut self, pair: Pair<'a>) -> Result<Domain, Diagnostic> {
        let text = pair.as_str();
        let set = match pair.as_rule() {
            Rule::range => match parts(pair) {
                [Some(min), Some(max)] => {
                    Some(Domain::range(self.0.integer(min.as_str())?, self.0.integer(max.as_str())?))
                }
                _ => None,
            },
            Rule::set => {
                let members: Option<Vec<_>> = self.terms(pair)?.into_iter().map(Term::integer).collect();
                members.map(Domain::from_values)
            }
            _ => None,
        };
        set.ok_or_else(|| {
            self.0.error(text, "expected a set of fixed integers (floats are not supported here)")
        })
    }

    fn terms(&mut self, list: Pair<'a>) -> Result<Vec<Term>, Diagnostic> {
        let mut terms = Vec::new();
        for element in list.into_inner() {
            if element.as_rule() == Rule::words {
                for word in element.as_str().split(',') {
                    terms.push(self.word(word.trim_start())?);
                }
            } else {
                terms.push(self.term(element)?);
            }
        }
        Ok(terms)
    }

    fn word(&self, word: &str) -> Result<Term, Diagnostic> {
        match word.as_bytes() {
            b"true" => Ok(Term::Bool(true)),
            b"false" => Ok(Term::Bool(false)),
            [b'-' | b'+' | b'0'..=b'9', ..] => self.0.number(word),
            _ => self.0.named(word),
        }
    }

    fn term(&mut self, pair: Pair<'a>) -> Result<Term, Diagnostic> {
        let text = pair.as_str();
        match pair.as_rule() {
            Rule::number => self.0.number(text),
            Rule::words => self.word(text),
            Rule::range | Rule::set => self.set(pair).map(|set| Term::Set(self.0.program.add_set(set))),
            Rule::array => self.terms(pair).and_then(|cells| self.0.array(&cells, text)),
            Rule::reference => match parts(pair) {
                [Some(name), Some(index)] if index.as_rule() == Rule::number => {
                    self.cell(name.as_str(), index.as_str())
                }
                [Some(name), Some(arguments)] => self.shaped_array(name.as_str(), arguments),
                [name, _] => self.word(name.map_or(text, |name| name.as_str())),
            },
            _ => Err(self.0.error(text, "a string can stand only in an annotation")),
        }
    }

    /// `a[i]`, which older files use. It counts from 1, whatever `output_array` says.
    fn cell(&self, name: &str, index: &str) -> Result<Term, Diagnostic> {
        let array @ Term::Array(_) = self.0.named(name)? else {
            return Err(self.0.error(name, format!("`{name}` is not an array")));
        };
        let cells = self.0.program.cells(&array);
        let cell = usize::try_from(self.0.integer(index)? - 1).ok().and_then(|at| cells.get(at));
        cell.copied()
            .ok_or_else(|| self.0.error(index, format!("`{name}` has the indices 1..{}", cells.len())))
    }

    /// `array2d(1..2, 0..1, [a, b, c, d])` and its kin.
    fn shaped_array(&mut self, name: &str, arguments: Pair<'a>) -> Result<Term, Diagnostic> {
        let mut arguments = arguments.into_inner();
        match arguments.next_back() {
            Some(cells) if name == format!("array{}d", arguments.len()) && cells.as_rule() == Rule::array => {
                let (array, shape) = (self.term(cells)?, self.shape(arguments)?);
                self.0.reshape(array, shape, name).map(|()| array)
            }
            _ => {
                Err(self.0.error(name, format!("FlatZinc has no nested calls, such as this one of `{name}`")))
            }
        }
    }
}
