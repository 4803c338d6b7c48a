//! Reads OPB and WBO into a model whose outputs are its Boolean variables.

use super::tokens::{Token, Tokens, is_name, number_in_name};
use super::variables::Variables;
use crate::base::diagnostic::{Diagnostic, Failure};
use crate::base::limits::{Limit, Limits};
use crate::base::source::{FileId, Sources, Span};
use crate::base::stop::Stop;
use crate::formats::words::Piece;
use crate::model::{ExprId, Exprs, Model, Objective, Origin, Sense};

struct Reader<'a> {
    limits: &'a Limits,
    stop: &'a Stop,
    /// Those after `token`.
    tokens: Tokens<'a>,
    token: Token<'a>,
    previous: Piece<'a>,
    /// The first word of the statement that is being read.
    first: Piece<'a>,
    /// Without any, each statement is one line.
    has_semicolons: bool,
    model: Model,
    variables: Variables<'a>,
    /// WBO's `soft:` statement, and the cost that it says a solution must stay below.
    soft_heading: Option<(Span, Option<i128>)>,
}

pub(crate) fn read(sources: &Sources, file: FileId, limits: &Limits, stop: &Stop) -> Result<Model, Failure> {
    let whole = Piece::whole(sources, file);
    if let Some(error) = whole.emptiness() {
        return Err(error.into());
    }
    let mut reader = Reader::new(whole, limits, stop)?;
    if let Some((count, word)) = promised(whole, "#variable=") {
        reader.variables.declare(count, word, &mut reader.model.exprs, limits)?;
    }
    while !reader.token.word.text.is_empty() {
        reader.statement()?;
    }
    let Reader { mut model, variables, soft_heading, .. } = reader;
    let found = model.constraints.len();
    if let Some((count, word)) = promised(whole, "#constraint=").filter(|&(count, _)| count > found as u128) {
        let error = word.error(format!("the header promises {count} constraints, but the file has {found}"));
        return Err(error.help("the file may be truncated; if it is whole, correct the header").into());
    }
    if let Some((span, top)) = soft_heading {
        keep_cost_below(top, span, &mut model)?;
    }
    if let Some(objective) = model.objectives.first().filter(|_| model.has_soft_constraints()) {
        let error = Diagnostic::error("a file with soft constraints cannot have an objective too");
        return Err(error.at(objective.origin.span).help("write its terms as soft constraints").into());
    }
    model.outputs = variables.into_outputs();
    Ok(model)
}

/// The number after `key` in the comment on the first line.
fn promised<'a>(mut whole: Piece<'a>, key: &str) -> Option<(u128, Piece<'a>)> {
    let mut line = whole.line().filter(|line| line.text.starts_with('*'))?;
    line.take(line.text.find(key)? + key.len());
    let word = line.word()?;
    Some((word.integer()?.try_into().ok()?, word))
}

fn keep_cost_below(top: Option<i128>, span: Span, model: &mut Model) -> Result<(), Diagnostic> {
    let exprs = &mut model.exprs;
    let softs = model.constraints.iter().filter_map(|soft| Some((exprs.fixed(soft.weight?)?, soft.formula)));
    let softs: Vec<(i64, ExprId)> = softs.collect();
    let total: i128 = softs.iter().map(|&(weight, _)| i128::from(weight)).sum();
    if let Some(top) = top.filter(|&top| top <= total) {
        // A constraint that costs the top by itself is hard, and so need not swell the sum.
        let (hard, soft): (Vec<_>, Vec<_>) =
            softs.iter().partition(|&&(weight, _)| i128::from(weight) >= top);
        let charges: Vec<_> =
            soft.into_iter().map(|(weight, formula)| (weight, exprs.not(formula))).collect();
        let cost = exprs.linear(charges, 0).map_err(|_| overflow("the cost", span))?;
        let most = exprs.constant(i64::try_from(top - 1).unwrap_or(i64::MAX));
        let is_below = exprs.le(cost, most);
        let formula = exprs.and(hard.into_iter().map(|(_, formula): (i64, _)| formula).chain([is_below]));
        model.require(formula, Origin::at(span));
    }
    if softs.is_empty() {
        // It is still a problem with a cost, and its answer an optimum.
        let nothing = model.exprs.constant(0);
        model.wish(Exprs::truth(true), nothing, Origin::at(span));
    }
    Ok(())
}

fn overflow(what: &str, span: Span) -> Diagnostic {
    Diagnostic::error(format!("{what} can overflow: its values must fit in 64 bits")).at(span).unsupported()
}

impl<'a> Reader<'a> {
    /// Looks through the file for the two habits that decide how all of it is read.
    fn new(whole: Piece<'a>, limits: &'a Limits, stop: &'a Stop) -> Result<Self, Failure> {
        let (mut tokens, mut has_semicolons, mut has_names) = (Tokens::new(whole), false, false);
        while let word = tokens.take().word
            && !word.text.is_empty()
        {
            stop.check()?;
            has_semicolons |= word.text == ";";
            has_names |= is_name(word.text) && number_in_name(word).is_none() && !tokens.is_before(':');
        }
        let variables =
            if has_names { Variables::Named(Default::default()) } else { Variables::Numbered(Vec::new()) };
        let mut tokens = Tokens::new(whole);
        let (token, model) = (tokens.take(), Model::default());
        let (previous, first) = (token.word, token.word);
        Ok(Self {
            limits,
            stop,
            tokens,
            token,
            previous,
            first,
            has_semicolons,
            model,
            variables,
            soft_heading: None,
        })
    }

    /// Moves on by one token, and returns the one that it leaves.
    fn advance(&mut self) -> Piece<'a> {
        self.previous = std::mem::replace(&mut self.token, self.tokens.take()).word;
        self.previous
    }

    /// The next token, or nothing if the statement cannot go on.
    fn ahead(&self) -> &'a str {
        let is_first = self.token.word.span() == self.first.span();
        if self.token.starts_line && !self.has_semicolons && !is_first { "" } else { self.token.word.text }
    }

    fn accept(&mut self, text: &str) -> bool {
        let found = self.ahead() == text;
        if found {
            self.advance();
        }
        found
    }

    fn expected(&self, what: &str) -> Diagnostic {
        let ended = |place: &str| self.previous.error(format!("expected {what}, but the {place} ends here"));
        match (self.token.word.text, self.ahead()) {
            ("", _) => ended("file").help("it may be truncated"),
            (_, "") => ended("line").help("in a file without `;`, each line is a whole statement"),
            _ => self.token.word.error(format!("expected {what}, found {}", self.token.word.quoted())),
        }
    }

    fn since(&self, first: Piece) -> Span {
        Span { end: self.previous.span().end, ..first.span() }
    }

    fn statement(&mut self) -> Result<(), Failure> {
        self.first = self.token.word;
        if !self.tokens.is_before(':') {
            return self.constraint();
        }
        let sense = match self.first.text.to_ascii_lowercase().as_str() {
            "min" => Some(Sense::Minimize),
            "max" => Some(Sense::Maximize),
            "soft" => None,
            _ => return Err(self.expected("`min`, `max` or `soft` before `:`").into()),
        };
        self.advance();
        self.advance();
        match sense {
            Some(sense) => self.objective(sense),
            None => Ok(self.soft_heading()?),
        }
    }

    fn objective(&mut self, sense: Sense) -> Result<(), Failure> {
        if let Some(earlier) = self.model.objectives.first() {
            return Err(self
                .first
                .error("a second objective")
                .related(earlier.origin.span, "the first is here")
                .into());
        }
        let expr = self.sum()?;
        let origin = self.end(self.token.starts_line && !self.has_semicolons)?;
        self.model.objectives.push(Objective { sense, expr, origin });
        Ok(())
    }

    fn soft_heading(&mut self) -> Result<(), Diagnostic> {
        if let Some((earlier, _)) = self.soft_heading {
            return Err(self.first.error("a second `soft:`").related(earlier, "the first is here"));
        }
        self.accept("+");
        let top = self.size()?;
        self.soft_heading = Some((self.end(self.token.starts_line && !self.has_semicolons)?.span, top));
        Ok(())
    }

    fn constraint(&mut self) -> Result<(), Failure> {
        let follows_semicolon = self.previous.text == ";";
        // VeriPB's label.
        if self.ahead().starts_with('@') {
            self.advance();
        }
        let weight = self.weight()?;
        let sum = self.sum()?;
        let relation: fn(&mut Exprs, ExprId, ExprId) -> ExprId = match self.ahead() {
            ">=" | "≥" => |exprs, sum, bound| exprs.le(bound, sum),
            ">" => |exprs, sum, bound| exprs.lt(bound, sum),
            "<=" | "≤" => Exprs::le,
            "<" => Exprs::lt,
            "=" | "==" => Exprs::eq,
            "!=" | "≠" => Exprs::ne,
            _ => return Err(self.expected("a term, `>=`, `<=` or `=`").into()),
        };
        self.advance();
        let sign = self.sign().unwrap_or(1);
        let bound = self.number(sign)?.ok_or_else(|| self.expected("a whole number"))?;
        let bound = self.model.exprs.constant(bound);
        let formula = relation(&mut self.model.exprs, sum, bound);
        // A last row that alone lacks its `;` may have lost digits with it.
        let is_only_row = self.token.starts_line && self.model.constraints.is_empty();
        let is_last = self.token.word.text.is_empty();
        let origin =
            self.end(if is_last { !follows_semicolon || is_only_row } else { self.token.starts_line })?;
        let count = self.model.constraints.len() as u128 + 1;
        self.limits.check(Limit::Clauses, count, "this file").map_err(|refusal| refusal.at(origin.span))?;
        match weight {
            Some(weight) => self.model.wish(formula, weight, origin),
            None => self.model.require(formula, origin),
        };
        Ok(())
    }

    /// The `[3]` before a soft constraint.
    fn weight(&mut self) -> Result<Option<ExprId>, Diagnostic> {
        if !self.accept("[") {
            return Ok(None);
        }
        self.accept("+");
        let weight = self.number(1)?.ok_or_else(|| self.expected("a weight of 0 or more"))?;
        if self.accept("]") { Ok(Some(self.model.exprs.constant(weight))) } else { Err(self.expected("`]`")) }
    }

    fn end(&mut self, may_lack_semicolon: bool) -> Result<Origin, Diagnostic> {
        if self.accept(";") || may_lack_semicolon {
            return Ok(Origin::at(self.since(self.first)));
        }
        Err(self.expected("`;`").related(self.first.span(), "the statement starts here"))
    }

    fn sum(&mut self) -> Result<ExprId, Failure> {
        let first = self.token.word;
        let mut terms = Vec::new();
        while let Some(term) = self.term(terms.is_empty())? {
            self.stop.check()?;
            terms.push(term);
        }
        let span = self.since(first);
        self.model.exprs.linear(terms, 0).map_err(|_| overflow("this sum", span).into())
    }

    fn term(&mut self, is_first: bool) -> Result<Option<(i64, ExprId)>, Failure> {
        let sign = self.sign();
        let coefficient = self.number(sign.unwrap_or(1))?;
        let is_bare = sign.is_none() && coefficient.is_none();
        if is_bare && !(is_first && self.at_literal()) {
            return Ok(None);
        }
        let stands_apart = coefficient.is_some() && self.previous.span().end < self.token.word.span().start;
        let is_starred = coefficient.is_some() && self.accept("*");
        let mut factors = vec![self.literal()?];
        let mut hyphenated = Some(self.previous).filter(|name| name.text.contains('-'));
        // With free names any words would do for a product, so a title must not run into the row below it.
        let is_free = matches!(self.variables, Variables::Named(_));
        while self.accept("*") || self.at_literal() && !(is_free && self.token.starts_line) {
            factors.push(self.literal()?);
            hyphenated = hyphenated.or(Some(self.previous).filter(|name| name.text.contains('-')));
        }
        if is_free && is_bare && self.token.starts_line {
            return Err(self
                .previous
                .error("this is no whole statement")
                .help("a comment starts with `*`")
                .into());
        }
        if let Some(name) = hyphenated.filter(|_| !stands_apart || is_starred || factors.len() > 1) {
            let error = name.error(format!("{} may be one name or a difference", name.quoted()));
            return Err(error
                .help("put blanks around a minus; a name with `-` stands alone after its coefficient")
                .into());
        }
        Ok(Some((coefficient.or(sign).unwrap_or(1), self.model.exprs.and(factors))))
    }

    /// Some writers put a `+` between terms whose coefficients have signs of their own.
    fn sign(&mut self) -> Option<i64> {
        let plus = self.accept("+");
        if self.accept("-") { Some(-1) } else { (self.accept("+") || plus).then_some(1) }
    }

    /// A number without a sign, however large.
    fn size(&mut self) -> Result<Option<i128>, Diagnostic> {
        if !self.ahead().starts_with(|first: char| first.is_ascii_digit()) {
            return Ok(None);
        }
        let word = self.advance();
        word.integer().map(Some).ok_or_else(|| word.error(format!("{} is not a whole number", word.quoted())))
    }

    fn number(&mut self, sign: i64) -> Result<Option<i64>, Diagnostic> {
        let value = self.size()?.map(|size| i64::try_from(size * i128::from(sign))).transpose();
        let word = self.previous;
        value.map_err(|_| word.error(format!("{} does not fit in 64 bits", word.quoted())).unsupported())
    }

    fn at_literal(&self) -> bool {
        self.ahead() == "~" || is_name(self.ahead())
    }

    fn literal(&mut self) -> Result<ExprId, Failure> {
        let negated = self.accept("~");
        if !is_name(self.ahead()) {
            return Err(self.expected("a variable").help("a name starts with a letter, as in `x1`").into());
        }
        let name = self.advance();
        let variable = self.variables.get(name, &mut self.model.exprs, self.limits)?;
        Ok(if negated { self.model.exprs.not(variable) } else { variable })
    }
}
