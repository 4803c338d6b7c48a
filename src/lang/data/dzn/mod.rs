//! MiniZinc data files and `-D`: the items, each of which is `name = value;`.

mod lexer;
mod values;

use logos::{Lexer, Logos};

use super::{Datum, DatumKind, Entry, Input};
use crate::base::diagnostic::{Diagnostic, Failure};
use crate::base::source::Span;
use lexer::Token;

/// A place in the text, with the token that comes next.
#[derive(Clone)]
struct Parser<'a> {
    input: Input<'a>,
    lexer: Lexer<'a, Token>,
    /// `None` at the end.
    token: Option<Token>,
    /// Of the token before it.
    last_end: usize,
    /// The brackets that are open, and the cells so far, in the current item.
    depth: u128,
    cells: u128,
}

/// Why a value was not read to its end.
enum Break {
    /// A matter for whoever wants the value.
    Fault(Diagnostic),
    /// A limit or a stop.
    Fatal(Failure),
}

pub(super) fn entries(input: Input<'_>) -> Result<Vec<Entry<'_>>, Failure> {
    let lexer = Token::lexer(input.text);
    let mut parser = Parser { input, lexer, token: None, last_end: 0, depth: 0, cells: 0 };
    parser.advance();
    let mut entries = Vec::new();
    while parser.token.is_some() {
        if !parser.eat(';') {
            entries.push(parser.item()?);
        }
    }
    Ok(entries)
}

/// MiniZinc lets the last `;` be left out, so a file that was cut inside its last number still parses.
pub(super) fn suspect_end(input: Input, last: &Entry) -> Option<Diagnostic> {
    let at_end = last.value.span.end as usize == input.text.len();
    (at_end && input.text.ends_with(|last: char| last.is_ascii_digit())).then(|| {
        let warning = Diagnostic::warning("the file ends in a number, with no `;`, so it may be truncated");
        warning.at(last.value.span).help("if the number is whole, add the `;`")
    })
}

impl<'a> Parser<'a> {
    /// Gives the text of the token that it passes.
    fn advance(&mut self) -> &'a str {
        let passed = self.lexer.slice();
        self.last_end = self.lexer.span().end;
        self.token = self.lexer.next().map(|token| token.unwrap_or(Token::Mark(char::REPLACEMENT_CHARACTER)));
        passed
    }

    fn is_at(&self, mark: char) -> bool {
        self.token == Some(Token::Mark(mark))
    }

    fn eat(&mut self, mark: char) -> bool {
        self.is_at(mark) && !self.advance().is_empty()
    }

    fn start(&self) -> usize {
        self.lexer.span().start
    }

    fn since(&self, start: usize) -> Span {
        Span::new(self.input.file, start, self.last_end.max(start))
    }

    fn expected(&self, wanted: &str) -> Diagnostic {
        let message = match self.token {
            None => format!("expected {wanted}, but the text ends"),
            Some(Token::OpenComment) => "this comment is never closed".into(),
            Some(_) => format!("expected {wanted} here"),
        };
        Diagnostic::error(message)
            .at(self.input.character_at(self.start()))
            .help("data is given as in `n = 8;` or `cost = [1, 2, 3];`")
    }

    fn item(&mut self) -> Result<Entry<'a>, Failure> {
        if !matches!(self.token, Some(Token::Name | Token::QuotedName)) {
            return Err(self.expected("a name").into());
        }
        let name = self.advance();
        if !self.eat('=') {
            return Err(self.expected("`=`").into());
        }
        (self.depth, self.cells) = (0, 0);
        let (opening, start) = (self.clone(), self.start());
        let read = self.expression().and_then(|value| match self.token {
            None | Some(Token::Mark(';')) => Ok(value),
            // In `if n = 3`, the `if` has been read as a name.
            _ if self.starts_item() && !matches!(value.kind, DatumKind::Word(_)) => {
                Err(Break::Fatal(self.missing_semicolon()))
            }
            _ => Err(Break::Fault(self.expected("`;`"))),
        });
        let value = match read {
            Ok(value) => value,
            Err(Break::Fatal(failure)) => return Err(failure),
            Err(Break::Fault(fault)) => {
                *self = opening;
                if !self.skip_value()? {
                    return Err(fault.into());
                }
                Datum { span: self.since(start), kind: DatumKind::Faulty(Box::new(fault)) }
            }
        };
        Ok(Entry { name: name.trim_matches('\'').into(), span: self.input.span(name), value })
    }

    fn starts_item(&self) -> bool {
        self.token == Some(Token::Name) && self.lexer.clone().next() == Some(Ok(Token::Mark('=')))
    }

    fn missing_semicolon(&self) -> Failure {
        let place = self.input.character_at(self.last_end.saturating_sub(1));
        Diagnostic::error("a `;` is missing after the value").at(place).into()
    }

    /// Passes over any value. False if there is none, or the file ends inside it.
    fn skip_value(&mut self) -> Result<bool, Failure> {
        let (start, mut depth, mut first_end) = (self.start(), 0_u64, None);
        while let Some(token) = self.token {
            self.input.stop.check()?;
            let starts_line = || self.input.text[self.last_end..self.start()].contains('\n');
            match token {
                Token::Mark(';') if depth == 0 => break,
                Token::Mark(';') => _ = first_end.get_or_insert_with(|| self.clone()),
                Token::Mark('(' | '[' | '{') => depth += 1,
                Token::Mark(')' | ']' | '}') => depth = depth.saturating_sub(1),
                Token::OpenComment => return Ok(false),
                _ if depth == 0 && starts_line() && self.starts_item() => {
                    return Err(self.missing_semicolon());
                }
                _ => {}
            }
            self.advance();
        }
        // A bracket that is never closed must not swallow the items after it.
        if let Some(first_end) = first_end.filter(|_| depth > 0) {
            (*self, depth) = (first_end, 0);
        }
        Ok(depth == 0 && self.last_end > start)
    }
}
