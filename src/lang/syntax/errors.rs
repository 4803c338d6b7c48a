//! Turns the parser's "one of these tokens was expected" into a sentence, with advice where the tokens
//! around the place show what was meant.

use std::convert::Infallible;

use lalrpop_util::ParseError;

use super::habits::explain_word;
use super::lexer::{Token, reserved_words};
use super::{Lexeme, keywords};
use crate::base::diagnostic::Diagnostic;
use crate::base::source::{FileId, Span};
use crate::lang::wording::{did_you_mean, one_of, quoted};

/// The place at which the parser could not go on.
struct Impasse<'a> {
    text: &'a str,
    file: FileId,
    before: &'a [Lexeme],
    /// `None` at the end of the file.
    found: Option<Lexeme>,
    expected: Vec<String>,
}

/// `None` when the lexer has explained the place, or when an earlier error probably caused this one.
pub(super) fn explain(
    text: &str,
    file: FileId,
    tokens: &[Lexeme],
    error: ParseError<usize, Token, Infallible>,
    after_another: bool,
) -> Option<Diagnostic> {
    let (found, expected) = match error {
        ParseError::UnrecognizedToken { token, expected } => (Some(token), expected),
        ParseError::ExtraToken { token } => (Some(token), Vec::new()),
        ParseError::UnrecognizedEof { expected, .. } => (None, expected),
        ParseError::InvalidToken { .. } | ParseError::User { .. } => (None, Vec::new()),
    };
    let before =
        &tokens[..found.map_or(tokens.len(), |found| tokens.partition_point(|token| token.0 < found.0))];
    let impasse = Impasse { text, file, before, found, expected };
    match impasse.token() {
        Some(Token::Invalid) => None,
        None | Some(Token::CloseCurly | Token::Else) if after_another => None,
        _ => Some(impasse.diagnostic()),
    }
}

impl Impasse<'_> {
    fn token(&self) -> Option<Token> {
        self.found.map(|(_, token, _)| token)
    }

    fn span(&self, (start, _, end): Lexeme) -> Span {
        Span::new(self.file, start, end)
    }

    fn spelling(&self, (start, _, end): Lexeme) -> &str {
        &self.text[start..end]
    }

    fn expects(&self, terminal: &str) -> bool {
        self.expected.iter().any(|quoted| quoted.trim_matches('"') == terminal)
    }

    /// The tokens of the current statement so far.
    fn statement(&self) -> &[Lexeme] {
        let mut start = self.before.len();
        while start > 0 {
            match self.before[..start] {
                [.., (_, Token::At, _), (_, Token::OpenCurly, _)] => {}
                [.., (_, Token::At, _), _, _, (_, Token::CloseCurly, _)] => {}
                [.., (_, Token::Semicolon | Token::OpenCurly | Token::CloseCurly | Token::Header(_), _)] => {
                    break;
                }
                _ => {}
            }
            start -= 1;
        }
        &self.before[start..]
    }

    /// What stands between the last good token and the one found.
    fn gap(&self) -> &str {
        &self.text
            [self.before.last().map_or(0, |last| last.2)..self.found.map_or(self.text.len(), |found| found.0)]
    }

    fn diagnostic(&self) -> Diagnostic {
        if let Some(diagnostic) = self.misplaced_word().or_else(|| self.known_mistake()) {
            return diagnostic;
        }
        let last = self.before.last().copied();
        let ends_here = self.gap().contains('\n') || matches!(self.token(), None | Some(Token::CloseCurly));
        let (mut error, place) = match self.found {
            _ if self.expects(";") && !self.expects("Forall") && ends_here => {
                (Diagnostic::error("a `;` is missing after this"), last)
            }
            Some(found) => {
                let message =
                    format!("expected {}, but found {}", self.wanted(), quoted(self.spelling(found)));
                (Diagnostic::error(message), Some(found))
            }
            None if self.expects("}") => (Diagnostic::error("the file ends where a `}` is missing"), last),
            None => (Diagnostic::error(format!("expected {}, but the file ends", self.wanted())), last),
        };
        error.span = Some(place.map_or(Span::new(self.file, 0, 0), |place| self.span(place)));
        error.help.extend(self.advice().map(String::from));
        match self.unclosed_bracket() {
            Some(open) if error.help.is_empty() => {
                error.related(self.span(open), "this bracket is still open")
            }
            _ => error,
        }
    }

    /// A few words for the set of tokens that could have come next. Operators go without saying.
    fn wanted(&self) -> String {
        if self.expects("Forall") {
            return if self.expects("IntVar") {
                "a declaration or a constraint"
            } else {
                "a constraint or `}`"
            }
            .into();
        }
        if self.expects("number") {
            return "an expression".into();
        }
        if self.expects("name") {
            return "a name".into();
        }
        let closers = [",", ";", ")", "]", "}", ":", "::", "Then"];
        let mut marks: Vec<_> = closers.into_iter().filter(|mark| self.expects(mark)).collect();
        if marks.is_empty() {
            marks.extend(["{", "(", "[", "=", "If"].into_iter().filter(|mark| self.expects(mark)));
        }
        one_of(&marks.iter().map(|mark| format!("`{mark}`")).collect::<Vec<_>>())
    }

    fn unclosed_bracket(&self) -> Option<Lexeme> {
        let stops = matches!(self.token(), None | Some(Token::Semicolon | Token::OpenCurly | Token::At));
        if !stops && self.token().is_some_and(|token| token.nesting() >= 0) {
            return None;
        }
        let mut depth = 0;
        let open = self.before.iter().rev().find(|(_, token, _)| {
            depth += token.nesting();
            depth > 0
        })?;
        let closer = match open.1 {
            Token::OpenRound => ")",
            Token::OpenSquare => "]",
            _ => "}",
        };
        self.expects(closer).then_some(*open)
    }

    /// A statement that starts with another language's keyword, or with one of ours misspelt.
    fn misplaced_word(&self) -> Option<Diagnostic> {
        let &[first @ (_, Token::Name, _), ref rest @ ..] = self.statement() else { return None };
        let word = self.spelling(first);
        let takes_block = self.token() == Some(Token::OpenCurly);
        let stands_alone = rest.is_empty() && !(self.gap().contains('\n') && word.len() < 4);
        let advice = match explain_word(word) {
            Some(advice) if rest.is_empty() || takes_block || word == "array" => advice.to_owned(),
            _ if stands_alone || takes_block => {
                let enums = self.before.windows(2).filter(|pair| pair[0].1 == Token::Enum);
                let words = reserved_words().chain(keywords::STATEMENTS).filter(|known| known.len() > 2);
                did_you_mean(
                    word,
                    enums.map(|pair| self.spelling(pair[1])).chain(words.map(|word| -> &str { word })),
                )?
            }
            _ => return None,
        };
        Some(
            Diagnostic::error(format!("{} is not a keyword", quoted(word))).at(self.span(first)).help(advice),
        )
    }

    fn known_mistake(&self) -> Option<Diagnostic> {
        let (found, last) = (self.found?, self.before.last()?.1);
        let word = self.spelling(found);
        let (message, advice) = match found.1 {
            token if token.is_comparison() && self.expects("And") => {
                ("comparisons cannot be chained".into(), "join them with `And`, as in `1 < x And x < y`")
            }
            Token::OpenSquare if last == Token::CloseSquare && self.gap().is_empty() => {
                ("all indices stand in one pair of brackets".into(), "write `x[i, j]`, not `x[i][j]`")
            }
            Token::Semicolon if self.expects("::") => {
                ("an `IntVar` needs a domain".into(), "give its values, as in `IntVar x :: [1..9];`")
            }
            token
                if token != Token::Name
                    && token == Token::of_word(word)
                    && self.expects("name")
                    && !self.expects("number") =>
            {
                (format!("`{word}` is a reserved word, and cannot be a name"), "choose another name")
            }
            _ => return None,
        };
        Some(Diagnostic::error(message).at(self.span(found)).help(advice))
    }

    fn advice(&self) -> Option<&'static str> {
        let comment = self.gap().lines().next().unwrap_or("").trim();
        if comment.starts_with(['%', '/']) && comment.ends_with([';', '{']) {
            return Some(
                "`%` and `//` start a comment: a remainder is `a Mod b`, and a quotient is `a Div b`",
            );
        }
        let (found, last) = (self.found?, self.before.last()?.1);
        let first = self.statement().first().map(|&(_, token, _)| token);
        Some(match (last, found.1) {
            _ if first == Some(Token::Enum) => {
                "write `enum E = [A, \"two words\"];`, or `enum E;` or `enum E from table;` to take them from the data"
            }
            _ if first == Some(Token::Table) => {
                "a column is written as in `int minutes from \"Hours\" * 60 = 0`, where all after its name may be left out"
            }
            (Token::At, _) => "a weight stands in braces, as in `(x < y) @ {3};`",
            (_, Token::Name) if first == Some(Token::Hash) && self.expects(":") => {
                "`#` starts a label, as in `#name: x < y;`, and `%` starts a comment"
            }
            (Token::Number(_), Token::Name) if self.gap().is_empty() => {
                "a product needs its `*`, as in `2 * x`"
            }
            (_, Token::Name) if !self.gap().contains('\n') => return explain_word(self.spelling(found)),
            (Token::Int | Token::Bool, Token::Colon) => "no colon follows the type: write `int n = 8;`",
            (Token::Header(_), Token::Colon | Token::Semicolon | Token::OpenCurly) => {
                "a section's name stands alone, and only `Problem` takes a colon"
            }
            (Token::Name, Token::Colon) if self.statement().len() == 1 => {
                "a label starts with `#`, as in `#name: x < y;`"
            }
            (_, Token::DoubleColon) if first == Some(Token::BoolVar) => "a `BoolVar` takes no domain",
            (_, Token::DoubleColon) => "a decision variable is declared with `IntVar`, under `Variables`",
            _ if self.expects("::") => "a domain follows `::`, as in `IntVar x :: [1..9];`",
            _ if self.expects("Then") => "write `If (condition) Then { ... } Else { ... }`",
            _ if self.expects("{") => "the body stands in braces, as in `Forall(i in [1..n]) { x[i] > 0; }`",
            (_, Token::If) => "inside an expression, write `If_Then_Else(condition)(a)(b)`",
            (_, Token::Forall) if self.expects("number") => {
                "inside a formula, write `All([... | i in [1..n]])`"
            }
            (_, Token::OpenCurly) if self.expects("number") => {
                "a list stands in square brackets, as in `[1, 3, 5]`"
            }
            (_, Token::Not) if self.expects("number") => "put the negation in brackets, as in `a = (Not b)`",
            (_, Token::Not) => "write `Not (x in list)`",
            (_, Token::Bar) if self.expects("number") => {
                "write `Abs(x)` for |x|, and `[[1, 2], [3, 4]]` for a matrix"
            }
            (_, Token::Bar) => "write `Or` for a disjunction, and a comprehension in square brackets",
            (_, Token::Dots) => "a range stands in square brackets, as in `[1..n]`",
            (Token::CloseRound, Token::OpenRound) if !self.gap().contains('\n') => {
                "a function takes a list, as in `Sum([x[i] | i in [1..n]])`"
            }
            _ => return None,
        })
    }
}
