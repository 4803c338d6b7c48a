//! Text to syntax tree, with every syntax error that one pass can find.

pub(super) mod ast;
mod errors;
pub(super) mod habits;
mod keywords;
mod lexer;

use std::cell::{Cell, RefCell};
use std::convert::Infallible;

use lalrpop_util::ParseError;
use logos::Logos;

use super::wording::MOST_ERRORS;
use crate::base::diagnostic::{Diagnostic, Failure};
use crate::base::limits::{Limit, Limits};
use crate::base::source::{FileId, Span};
use crate::base::stop::Stop;
use lexer::Token;

lalrpop_util::lalrpop_mod!(
    #[allow(clippy::all, reason = "generated code")]
    grammar,
    "/wsimply.rs"
);

/// The steps of [`Limit::Unrolled`] that a token counts for: its share of the trees takes about 100 bytes.
const STEPS_A_TOKEN: u128 = 10;

/// A token between its byte offsets.
type Lexeme = (usize, Token, usize);

type Recover<'a> = &'a dyn Fn(ParseError<usize, Token, Infallible>);

/// The items of a model. Mistakes whose meaning is plain, such as `&&`, go to `errors` and leave a whole tree.
pub(super) fn parse<'s>(
    text: &'s str,
    file: FileId,
    limits: &Limits,
    stop: &Stop,
    errors: &mut Vec<Diagnostic>,
) -> Result<Vec<ast::Item<'s>>, Failure> {
    run(text, file, limits, stop, errors, |recovered, input| {
        grammar::ModelParser::new().parse(text, file, recovered, input)
    })
}

/// A text that is one expression.
pub(super) fn parse_formula<'s>(
    text: &'s str,
    file: FileId,
    limits: &Limits,
    stop: &Stop,
    errors: &mut Vec<Diagnostic>,
) -> Result<ast::Expr<'s>, Failure> {
    run(text, file, limits, stop, errors, |recovered, input| {
        grammar::FormulaParser::new().parse(text, file, recovered, input)
    })
}

fn run<T>(
    text: &str,
    file: FileId,
    limits: &Limits,
    stop: &Stop,
    errors: &mut Vec<Diagnostic>,
    parser: impl FnOnce(
        Recover,
        &mut dyn Iterator<Item = Lexeme>,
    ) -> Result<T, ParseError<usize, Token, Infallible>>,
) -> Result<T, Failure> {
    let mut tokens = tokenize(text, file, limits, stop, errors)?;
    keywords::mark(text, &mut tokens);
    let (broken, failures) = (RefCell::new(Vec::new()), Cell::new(0));
    let recovered = |error| {
        let earlier = failures.replace(failures.get() + 1);
        broken.borrow_mut().extend(errors::explain(text, file, &tokens, error, earlier > 0));
    };
    let mut input = tokens.iter().copied().take_while(|_| failures.get() < MOST_ERRORS && !stop.is_stopped());
    let items = parser(&recovered, &mut input).map_err(&recovered);
    stop.check()?;
    match items {
        Ok(items) if failures.get() == 0 => Ok(items),
        _ => Err(Failure::Input(errors.drain(..).chain(broken.take()).collect())),
    }
}

fn tokenize(
    text: &str,
    file: FileId,
    limits: &Limits,
    stop: &Stop,
    errors: &mut Vec<Diagnostic>,
) -> Result<Vec<Lexeme>, Failure> {
    let (mut tokens, mut brackets, mut prefixes) = (Vec::new(), 0_u64, 0);
    for (token, range) in Token::lexer(text).spanned() {
        stop.check()?;
        let span = Span::new(file, range.start, range.end);
        let token = match token {
            Ok(Token::Name) => Token::of_word(&text[range.clone()]),
            Err(()) if &text[range.clone()] == "." && text[range.end..].starts_with(starts_name) => {
                Token::Dot
            }
            Ok(Token::Invalid) | Err(()) => {
                let written = &text[range.clone()];
                let (error, meant) = habits::explain_symbol(written);
                let end = if written.starts_with("/*") { range.start + 2 } else { range.end };
                errors.push(error.at(Span::new(file, range.start, end)));
                if errors.len() >= MOST_ERRORS {
                    return Err(Failure::Input(std::mem::take(errors)));
                }
                meant
            }
            Ok(token) => token,
        };
        brackets = brackets.saturating_add_signed(token.nesting());
        prefixes = if matches!(token, Token::Not | Token::Minus) { prefixes + 1 } else { 0 };
        tokens.push((range.start, token, range.end));
        limits
            .check(Limit::Nesting, u128::from(brackets) + prefixes, "this statement")
            .and_then(|()| limits.check(Limit::Unrolled, tokens.len() as u128 * STEPS_A_TOKEN, "this model"))
            .map_err(|refusal| refusal.at(span))?;
    }
    Ok(tokens)
}

fn starts_name(letter: char) -> bool {
    letter.is_alphabetic() || letter == '_'
}
