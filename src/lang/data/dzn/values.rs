//! The values of a `.dzn` file: literals of every kind, and the arithmetic that sizes are written in.

use super::lexer::Token;
use super::{Break, Parser};
use crate::base::diagnostic::Diagnostic;
use crate::base::limits::Limit;
use crate::base::source::Span;
use crate::lang::data::datum::Operator;
use crate::lang::data::numbers::TOO_LARGE;
use crate::lang::data::{Datum, DatumKind};
use crate::lang::depth::deeper;
use crate::lang::wording::quoted;

type Read<T> = Result<T, Break>;

/// The items between brackets, each with its key if it has one.
type Items<'a> = Vec<(Option<Datum<'a>>, Datum<'a>)>;

fn operation<'a>(operator: Operator, a: Datum<'a>, b: Datum<'a>) -> Datum<'a> {
    Datum { span: Span { end: b.span.end, ..a.span }, kind: DatumKind::Operation(operator, Box::new([a, b])) }
}

fn unescaped(text: &str) -> std::borrow::Cow<'_, str> {
    let inner = &text[1..text.len() - 1];
    if inner.contains('\\') {
        serde_json::from_str::<String>(text).map_or(inner.into(), Into::into)
    } else {
        inner.into()
    }
}

impl<'a> Parser<'a> {
    fn datum(&self, start: usize, kind: DatumKind<'a>) -> Datum<'a> {
        Datum { span: self.since(start), kind }
    }

    fn is_at_word(&self, word: &str) -> bool {
        self.token == Some(Token::Name) && self.lexer.slice() == word
    }

    fn unknown(&self, start: usize) -> Break {
        let span = self.since(start);
        let text = quoted(&self.input.text[span.start as usize..span.end as usize]);
        let error = Diagnostic::error(format!("{text} is MiniZinc that cannot be worked out here")).at(span);
        Break::Fault(error.help("write the values out, or compute them in the model"))
    }

    /// Lists that are joined, and sets that are united.
    pub(super) fn expression(&mut self) -> Read<Datum<'a>> {
        let (start, mut value) = (self.start(), self.range()?);
        while self.token == Some(Token::Join) || self.is_at_word("union") {
            let is_union = self.advance() == "union";
            let mut next = self.range()?;
            match (&mut value.kind, &mut next.kind) {
                (DatumKind::List(items), DatumKind::List(more)) if !is_union => items.append(more),
                (DatumKind::Set(items), _) => items.push(next),
                _ if is_union => value = self.datum(start, DatumKind::Set(vec![value, next])),
                _ => return Err(self.unknown(start)),
            }
            value.span = self.since(start);
        }
        Ok(value)
    }

    fn range(&mut self) -> Read<Datum<'a>> {
        let (start, low) = (self.start(), self.sum()?);
        let Some(dots @ (Token::Dots | Token::DotsBelow)) = self.token else { return Ok(low) };
        self.advance();
        let mut high = self.sum()?;
        if dots == Token::DotsBelow {
            let one = Datum { span: high.span, kind: DatumKind::Integer(1) };
            high = operation(Operator::Minus, high, one);
        }
        Ok(self.datum(start, DatumKind::Range(Box::new([low, high]))))
    }

    fn sum(&mut self) -> Read<Datum<'a>> {
        let mut value = self.product()?;
        while self.is_at('+') || self.is_at('-') {
            let operator = if self.advance() == "+" { Operator::Plus } else { Operator::Minus };
            value = operation(operator, value, self.product()?);
        }
        Ok(value)
    }

    fn product(&mut self) -> Read<Datum<'a>> {
        let mut value = self.atom()?;
        loop {
            let operator = match self.lexer.slice() {
                "*" => Operator::Times,
                "div" => Operator::Div,
                "mod" => Operator::Mod,
                _ => return Ok(value),
            };
            self.advance();
            value = operation(operator, value, self.atom()?);
        }
    }

    fn check(&self, limit: Limit, amount: u128, what: &str) -> Read<()> {
        self.input.stop.check().map_err(Break::Fatal)?;
        let within = self.input.limits.check(limit, amount, what);
        within.map_err(|refusal| Break::Fatal(refusal.at(self.input.character_at(self.start())).into()))
    }

    fn nested<T>(&mut self, read: impl FnOnce(&mut Self) -> Read<T>) -> Read<T> {
        self.depth += 1;
        self.check(Limit::Nesting, self.depth, "this list")?;
        self.advance();
        let inner = deeper(|| read(self))?;
        self.depth -= 1;
        Ok(inner)
    }

    fn atom(&mut self) -> Read<Datum<'a>> {
        // The index sets of `array2d` and its kin are not cells.
        const SPARE: u128 = 16;
        let start = self.start();
        let kind = match self.token {
            Some(Token::Mark('-' | '+')) => return self.signed(),
            Some(Token::Mark('[')) => self.nested(Self::array)?,
            Some(Token::Mark('{')) => DatumKind::Set(self.nested(|this| this.values('}'))?),
            Some(Token::Mark('(')) => match self.nested(|this| this.items(')'))? {
                mut items if matches!(items[..], [(None, _)]) => return Ok(items.remove(0).1),
                items => self.keyed(items, start)?,
            },
            Some(Token::Name) => self.word(start)?,
            Some(Token::Number | Token::Digits(_)) => self.number("")?,
            Some(Token::Text) => DatumKind::Text(unescaped(self.advance())),
            Some(Token::QuotedName) => DatumKind::Text(self.advance().trim_matches('\'').into()),
            Some(Token::Absent) => {
                self.advance();
                DatumKind::Absent
            }
            _ => return Err(Break::Fault(self.expected("a value"))),
        };
        self.cells += u128::from(!matches!(kind, DatumKind::List(_)));
        self.check(Limit::Array, self.cells.saturating_sub(SPARE), "this value")?;
        Ok(self.datum(start, kind))
    }

    /// The sign is part of the number, so that the least 64-bit integer can be written.
    fn number(&mut self, sign: &str) -> Read<DatumKind<'a>> {
        Ok(match (self.token, self.advance()) {
            (Some(Token::Digits(radix)), text) => {
                i64::from_str_radix(&format!("{sign}{}", &text[2..]), radix)
                    .map_or(DatumKind::Unusable(TOO_LARGE), DatumKind::Integer)
            }
            (_, text) if sign.is_empty() => DatumKind::of_number(text),
            (_, text) => DatumKind::of_number(&format!("{sign}{text}")),
        })
    }

    fn signed(&mut self) -> Read<Datum<'a>> {
        let (start, sign) = (self.start(), self.lexer.slice());
        if matches!(self.lexer.clone().next(), Some(Ok(Token::Number | Token::Digits(_)))) {
            self.advance();
            self.cells += 1;
            return self.number(sign).map(|number| self.datum(start, number));
        }
        let zero = Datum { span: self.since(start), kind: DatumKind::Integer(0) };
        Ok(operation(
            if sign == "-" { Operator::Minus } else { Operator::Plus },
            zero,
            self.nested(Self::atom)?,
        ))
    }

    fn word(&mut self, start: usize) -> Read<DatumKind<'a>> {
        let word = self.advance();
        if !self.is_at('(') {
            return Ok(match word {
                _ if word.eq_ignore_ascii_case("true") => DatumKind::Integer(1),
                _ if word.eq_ignore_ascii_case("false") => DatumKind::Integer(0),
                "_" => DatumKind::Absent,
                _ => DatumKind::Word(word),
            });
        }
        let mut arguments = self.nested(|this| this.values(')'))?;
        let digits = word.strip_prefix("array").and_then(|rest| rest.strip_suffix('d'));
        Ok(match (word, arguments.len()) {
            (_, 1..) if digits.is_some_and(|digits| digits.parse::<u8>().is_ok()) => {
                DatumKind::Shaped(arguments)
            }
            ("anon_enum", 1) => {
                arguments.insert(0, self.datum(start, DatumKind::Integer(1)));
                DatumKind::Range(arguments.try_into().map_err(|_| self.unknown(start))?)
            }
            ("_", 1) => DatumKind::Set(arguments),
            _ => return Err(self.unknown(start)),
        })
    }

    /// Up to and with the closing mark.
    fn items(&mut self, close: char) -> Read<Items<'a>> {
        let mut items = Vec::new();
        while !self.eat(close) {
            let first = self.expression()?;
            items.push(if self.eat(':') { (Some(first), self.expression()?) } else { (None, first) });
            if self.is_at('|') && items.len() == 1 {
                return Err(self.unknown(items[0].1.span.start as usize));
            }
            if !self.eat(',') && !self.is_at(close) {
                return Err(Break::Fault(self.expected(&format!("`,` or `{close}`"))));
            }
        }
        Ok(items)
    }

    fn values(&mut self, close: char) -> Read<Vec<Datum<'a>>> {
        let start = self.start();
        let items = self.items(close)?;
        if items.iter().any(|(key, _)| key.is_some()) {
            return Err(self.unknown(start));
        }
        Ok(items.into_iter().map(|(_, value)| value).collect())
    }

    /// A list, or values by key. Where only the first has one, the others follow on from it.
    fn keyed(&self, items: Items<'a>, start: usize) -> Read<DatumKind<'a>> {
        let (keys, values): (Vec<_>, Vec<_>) = items.into_iter().unzip();
        let mut keys: Vec<_> = match keys.iter().flatten().count() {
            0 => return Ok(DatumKind::List(values)),
            1 if keys[0].is_some() => keys.into_iter().flatten().collect(),
            count if count == values.len() => keys.into_iter().flatten().collect(),
            _ => return Err(self.unknown(start)),
        };
        for step in keys.len()..values.len() {
            let (first, span) = (self.again(&keys[0])?, keys[0].span);
            keys.push(operation(
                Operator::Plus,
                first,
                Datum { span, kind: DatumKind::Integer(step as i64) },
            ));
        }
        Ok(DatumKind::Keyed(keys.into_iter().zip(values).map(Into::into).collect()))
    }

    /// A copy of a key that several values need.
    fn again(&self, key: &Datum<'a>) -> Read<Datum<'a>> {
        key.plain_copy().ok_or_else(|| self.unknown(key.span.start as usize))
    }

    /// After its `[`: a list, or a matrix `[| 1, 2 | 3, 4 |]`, which may have headings as in `[| a: b: | x: 1, 2 |]`.
    fn array(&mut self) -> Read<DatumKind<'a>> {
        let start = self.start();
        if !self.eat('|') {
            let items = self.items(']')?;
            return self.keyed(items, start);
        }
        if self.is_at('|') && self.lexer.clone().next() != Some(Ok(Token::Mark(']'))) {
            return self.nested(Self::layers);
        }
        let rows = self.rows()?;
        if !self.eat(']') {
            return Err(Break::Fault(self.expected("`,` or `]`")));
        }
        Ok(rows)
    }

    /// After `[| |`: the matrices of `[| |1, 2|3, 4|, |5, 6|7, 8| |]`.
    fn layers(&mut self) -> Read<DatumKind<'a>> {
        let mut layers = Vec::new();
        loop {
            let (start, rows) = (self.start(), self.rows()?);
            layers.push(self.datum(start, rows));
            if !(self.eat(',') && self.eat('|')) {
                break;
            }
        }
        while self.eat('|') {}
        if self.eat(']') { Ok(DatumKind::List(layers)) } else { Err(Break::Fault(self.expected("`]`"))) }
    }

    /// Rows, each with the `|` that ends it.
    fn rows(&mut self) -> Read<DatumKind<'a>> {
        let (opening, mut columns, mut rows) = (self.start(), Vec::new(), Vec::new());
        while !(self.is_at(']') || self.is_at(',') || self.eat('|')) {
            let (start, mut keys, mut cells) = (self.start(), Vec::new(), Vec::new());
            while !(self.eat('|') || self.is_at(']')) {
                let value = self.expression()?;
                if cells.is_empty() && self.eat(':') {
                    keys.push(value);
                    continue;
                }
                cells.push(value);
                if !(self.eat(',') || self.is_at('|') || self.is_at(']')) {
                    return Err(Break::Fault(self.expected("`,` or `]`")));
                }
            }
            if cells.is_empty() && rows.is_empty() {
                columns = keys;
                continue;
            }
            if keys.len() > 1 || !columns.is_empty() && columns.len() != cells.len() {
                return Err(self.unknown(start));
            }
            let span =
                Span { end: cells.last().map_or(start as u32, |last| last.span.end), ..self.since(start) };
            let column = |at: usize| columns.get(at).map(|key| self.again(key)).transpose();
            let cells = cells.into_iter().enumerate().map(|(at, cell)| Ok((column(at)?, cell)));
            rows.push((keys.pop(), Datum { span, kind: self.keyed(cells.collect::<Read<_>>()?, start)? }));
        }
        self.keyed(rows, opening)
    }
}
