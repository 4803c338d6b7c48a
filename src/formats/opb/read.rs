//! Reads OPB into a model whose one output is the Boolean array `x`.

use crate::diagnostic::{Diagnostic, Failure};
use crate::formats::words::Piece;
use crate::limits::{Limit, Limits};
use crate::model::{Cell, ExprId, Model, Objective, Origin, Output, Sense};
use crate::source::{FileId, Sources, Span};
use crate::stop::Stop;

struct Reader<'a> {
    limits: &'a Limits,
    stop: &'a Stop,
    /// The text after `token`.
    rest: Piece<'a>,
    /// The next token, which is empty at the end of the file.
    token: Piece<'a>,
    previous: Piece<'a>,
    model: Model,
    /// `x1`, `x2` and so on.
    variables: Vec<ExprId>,
}

pub(crate) fn read(sources: &Sources, file: FileId, limits: &Limits, stop: &Stop) -> Result<Model, Failure> {
    let whole = Piece::whole(sources, file);
    if let Some(error) = whole.emptiness() {
        return Err(error.into());
    }
    let mut rest = whole;
    let start = rest.take(0);
    let model = Model::default();
    let mut reader =
        Reader { limits, stop, rest, token: start, previous: start, model, variables: Vec::new() };
    if let Some((count, word)) = promised(whole, "#variable=") {
        reader.declare(count, word)?;
    }
    reader.advance();
    while !reader.token.text.is_empty() {
        reader.statement()?;
    }
    let Reader { mut model, variables, .. } = reader;
    let found = model.constraints.len();
    if let Some((count, word)) = promised(whole, "#constraint=").filter(|&(count, _)| count > found as u128) {
        let error = word.error(format!("the header promises {count} constraints, but the file has {found}"));
        return Err(error.help("the file may be truncated; if it is whole, correct the header").into());
    }
    let ranges = vec![(1, variables.len() as i64)];
    model.outputs.push(Output {
        name: "x".into(),
        ranges,
        cells: variables.into_iter().map(Cell::Bool).collect(),
    });
    Ok(model)
}

/// The number after `key` in the comment on the first line.
fn promised<'a>(mut whole: Piece<'a>, key: &str) -> Option<(u128, Piece<'a>)> {
    let mut line = whole.line().filter(|line| line.text.starts_with('*'))?;
    line.take(line.text.find(key)? + key.len());
    let word = line.word()?;
    Some((word.integer()?.try_into().ok()?, word))
}

fn is_word_byte(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'.') || !byte.is_ascii()
}

impl<'a> Reader<'a> {
    /// Moves on by one token, and returns the one that it leaves.
    fn advance(&mut self) -> Piece<'a> {
        self.previous = self.token;
        // A `*` multiplies inside a statement's line, and starts a comment anywhere else.
        let mut may_comment = matches!(self.previous.text, "" | ";");
        loop {
            may_comment |= self.rest.take_while(|byte| byte.is_ascii_whitespace()).text.contains('\n');
            if !(may_comment && self.rest.text.starts_with('*')) {
                break;
            }
            self.rest.line();
        }
        self.token = match self.rest.text.bytes().next() {
            None => self.rest,
            Some(b'0'..=b'9') => self.rest.take_while(|byte| is_word_byte(byte) && byte != b'x'),
            Some(b'<' | b'>' | b'=') => self.rest.take_while(|byte| matches!(byte, b'<' | b'>' | b'=')),
            Some(byte) if is_word_byte(byte) => self.rest.take_while(is_word_byte),
            Some(_) => self.rest.take(1),
        };
        self.previous
    }

    fn accept(&mut self, text: &str) -> bool {
        let found = self.token.text == text;
        if found {
            self.advance();
        }
        found
    }

    fn expected(&self, what: &str) -> Diagnostic {
        if self.token.text.is_empty() {
            return self
                .previous
                .error(format!("expected {what}, but the file ends here"))
                .help("it may be truncated");
        }
        self.token.error(format!("expected {what}, found {}", self.token.quoted()))
    }

    fn since(&self, first: Piece) -> Span {
        Span { end: self.previous.span().end, ..first.span() }
    }

    fn statement(&mut self) -> Result<(), Failure> {
        let first = self.token;
        let sense = match first.text {
            "min" | "Min" | "MIN" => Sense::Minimize,
            "max" | "Max" | "MAX" => Sense::Maximize,
            "soft" | "[" => {
                let error = first.error("soft constraints in the WBO format are not supported");
                return Err(error
                    .help("give each a new variable that excuses it, and minimise their weighted sum")
                    .into());
            }
            _ => return self.constraint(),
        };
        if let Some(earlier) = self.model.objectives.first() {
            return Err(first
                .error("a second objective")
                .related(earlier.origin.span, "the first is here")
                .into());
        }
        self.advance();
        if !self.accept(":") {
            return Err(self.expected("`:`").into());
        }
        let expr = self.sum()?;
        let origin = self.end(first)?;
        self.model.objectives.push(Objective { sense, expr, origin });
        Ok(())
    }

    fn constraint(&mut self) -> Result<(), Failure> {
        let first = self.token;
        let sum = self.sum()?;
        if !matches!(self.token.text, ">=" | "<=" | "=" | "==" | ">" | "<") {
            return Err(self.expected("a term, `>=`, `<=` or `=`").into());
        }
        let relation = self.advance().text;
        let sign = self.sign().unwrap_or(1);
        let bound = self.number(sign)?.ok_or_else(|| self.expected("a whole number"))?;
        let exprs = &mut self.model.exprs;
        let bound = exprs.constant(bound);
        let formula = match relation {
            ">=" => exprs.le(bound, sum),
            "<=" => exprs.le(sum, bound),
            ">" => exprs.lt(bound, sum),
            "<" => exprs.lt(sum, bound),
            _ => exprs.eq(sum, bound),
        };
        let origin = self.end(first)?;
        let count = self.model.constraints.len() as u128 + 1;
        self.limits.check(Limit::Clauses, count, "this file").map_err(|refusal| refusal.at(origin.span))?;
        self.model.require(formula, origin);
        Ok(())
    }

    fn end(&mut self, first: Piece) -> Result<Origin, Diagnostic> {
        if self.accept(";") {
            return Ok(Origin::at(self.since(first)));
        }
        Err(self.expected("`;`").related(first.span(), "the statement starts here"))
    }

    fn sum(&mut self) -> Result<ExprId, Failure> {
        let first = self.token;
        let mut terms = Vec::new();
        loop {
            self.stop.check()?;
            let sign = self.sign();
            let coefficient = self.number(sign.unwrap_or(1))?;
            if sign.is_none() && coefficient.is_none() && !self.at_literal() {
                break;
            }
            if coefficient.is_some() {
                self.accept("*");
            }
            let mut factors = vec![self.literal()?];
            while self.accept("*") || self.at_literal() {
                factors.push(self.literal()?);
            }
            terms.push((coefficient.or(sign).unwrap_or(1), self.model.exprs.and(factors)));
        }
        let span = self.since(first);
        let overflow =
            |_| Diagnostic::error("this sum can overflow: its values must fit in 64 bits").at(span).into();
        self.model.exprs.linear(terms, 0).map_err(overflow)
    }

    /// Some writers put a `+` between terms whose coefficients have signs of their own.
    fn sign(&mut self) -> Option<i64> {
        let plus = self.accept("+");
        if self.accept("-") { Some(-1) } else { (self.accept("+") || plus).then_some(1) }
    }

    fn number(&mut self, sign: i64) -> Result<Option<i64>, Diagnostic> {
        if !self.token.text.starts_with(|first: char| first.is_ascii_digit()) {
            return Ok(None);
        }
        let word = self.advance();
        let size =
            word.integer().ok_or_else(|| word.error(format!("{} is not a whole number", word.quoted())))?;
        let value = i64::try_from(size * i128::from(sign));
        value.map(Some).map_err(|_| word.error(format!("{} does not fit in 64 bits", word.quoted())))
    }

    fn at_literal(&self) -> bool {
        self.token.text.starts_with(|first: char| first == '~' || first.is_alphabetic())
    }

    fn literal(&mut self) -> Result<ExprId, Failure> {
        let negated = self.accept("~");
        let mut digits = self.token;
        let named = digits.take_while(|byte| byte == b'x').text == "x";
        let Some(index) = digits.integer().filter(|&index| named && index > 0) else {
            return Err(self.expected("a variable").help("variables are named `x1`, `x2` and so on").into());
        };
        let word = self.advance();
        self.declare(index as u128, word)?;
        let variable = self.variables[index as usize - 1];
        Ok(if negated { self.model.exprs.not(variable) } else { variable })
    }

    /// Makes sure that the variables up to `count` exist.
    fn declare(&mut self, count: u128, word: Piece) -> Result<(), Failure> {
        for limit in [Limit::Array, Limit::Variables] {
            self.limits
                .check(limit, count, "the number of variables")
                .map_err(|refusal| refusal.at(word.span()))?;
        }
        while self.variables.len() < count as usize {
            self.stop.check()?;
            self.variables.push(self.model.exprs.boolean_variable());
        }
        Ok(())
    }
}
