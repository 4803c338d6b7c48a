//! What to say about spellings that come from other languages, or were pasted from slides.

use super::lexer::Token;
use crate::base::diagnostic::Diagnostic;
use crate::lang::wording::quoted;

/// The message for text that is no token, and the token that lets the parse go on as if it had been right.
pub(super) fn explain_symbol(text: &str) -> (Diagnostic, Token) {
    let foreign = |advice: &str| {
        Diagnostic::error(format!("{} is not part of the language", quoted(text))).help(advice)
    };
    if let Some((ours, token)) = our_spelling(text) {
        return (foreign(&format!("write {ours}")), token);
    }
    if text.starts_with("/*") {
        return (Diagnostic::error("this comment is never closed").help("end it with `*/`"), Token::Invalid);
    }
    if text.ends_with(|last: char| last.is_ascii_digit()) {
        let message = Diagnostic::error(format!("{} is not an integer", quoted(text)))
            .help("all numbers are integers: for weights of 0.5 and 2, say, write 1 and 4");
        return (message, Token::Number(1));
    }
    let message = match text.chars().next().unwrap_or_default() {
        '"' => Diagnostic::error("this quotation is never closed").help("end it with `\"` on the same line"),
        '\'' | '“' | '”' | '„' | '‘' | '’' | '`' => {
            foreign("a member of an enum stands in plain double quotes, as in `\"Ann Lee\"`")
        }
        '^' | '*' | '²' => foreign("write a power as a product, `x * x`, and exclusive or as `Xor`"),
        '=' => foreign("write `Implies` for an implication, or `>=` for a comparison"),
        '?' => foreign("write a choice as `If_Then_Else(condition)(a)(b)`"),
        '∀' => foreign("write `Forall(i in [1..n]) { ... }`"),
        '∃' => foreign("write `Any([... | i in [1..n]])`"),
        '∑' => foreign("write `Sum([... | i in [1..n]])`"),
        '.' => foreign("a range has two dots, `[1..n]`, and a statement ends with `;`"),
        other if other.is_ascii_graphic() => foreign("remove it, or put it in a comment after `%`"),
        other => {
            Diagnostic::error(format!("the character U+{:04X} is not part of the language", u32::from(other)))
        }
    };
    (message, Token::Invalid)
}

fn our_spelling(text: &str) -> Option<(&'static str, Token)> {
    Some(match text {
        "/\\" | "&&" | "&" | "∧" => ("`And`", Token::And),
        "\\/" | "||" | "∨" => ("`Or`", Token::Or),
        "!" | "~" | "¬" => ("`Not`", Token::Not),
        "->" | "==>" | "→" | "⇒" => ("`Implies`", Token::Implies),
        "<->" | "<=>" | "↔" | "⇔" => ("`Iff`", Token::Iff),
        "⊕" => ("`Xor`", Token::Xor),
        "/" | "÷" => ("`Div`, which divides integers and rounds toward zero", Token::Div),
        "≤" | "⩽" => ("`<=`", Token::AtMost),
        "≥" | "⩾" => ("`>=`", Token::AtLeast),
        "≠" | "/=" => ("`<>`", Token::Unequal),
        "−" | "–" | "—" | "‐" => ("the plain minus sign, `-`", Token::Minus),
        "×" | "·" | "⋅" | "∗" => ("`*`", Token::Star),
        "∈" => ("`in`", Token::In),
        "…" | "..." => ("two dots, `..`", Token::Dots),
        _ => return None,
    })
}

/// Advice on a word that is a keyword elsewhere, and was used as one here.
pub(in crate::lang) fn explain_word(word: &str) -> Option<&'static str> {
    Some(match word.to_ascii_lowercase().as_str() {
        "constraint" => {
            "no keyword starts a constraint: under `Constraints`, write the formula alone, as in `x < y;`"
        }
        "var" => "declare variables under `Variables`, as in `IntVar x :: [1..9];` or `BoolVar b;`",
        "array" => {
            "an array has its sizes after its name, as in `int cost[n, m];` or `IntVar x[n] :: [1..9];`"
        }
        "par" | "const" => "declare constants under `Data`, as in `int n = 8;`",
        "let" | "function" | "predicate" | "def" => "name an expression as in `Define twice(e) = 2 * e;`",
        "set" => "declare a set under `Data`, as in `set of int odd = [1, 3];`",
        "enum" => "declare an enum under `Data`, as in `enum Shift = [Early, Late];`",
        "float" | "double" | "real" => "data is `int`, `bool` or an enum",
        "string" => "names are the members of an enum, as in `enum Nurse = [\"Ann Lee\", Bo];`",
        "solve" | "satisfy" => "there is no solve item: write `Minimize e;`, `Maximize e;` or nothing",
        "minimise" | "maximise" => "write `Minimize e;` or `Maximize e;`",
        "include" | "import" => "there is nothing to include: every function is built in",
        "output" | "print" => {
            "every variable is shown, unless there are outputs such as `Output total = Sum(x);`"
        }
        "where" => "a condition follows the generators after a comma, as in `i in [1..n], i <> k`",
        "for" | "foreach" => "a loop is `Forall(i in [1..n]) { ... }`, and a list is `[x[i] | i in [1..n]]`",
        "exists" => "write `Any([... | i in [1..n]])`",
        "elseif" | "elif" => "write `Else If`",
        "bool2int" => "a Boolean already counts as 0 or 1 where a number is wanted",
        "disjunctive" => "write `NoOverlap(starts, durations)`",
        _ => return None,
    })
}
