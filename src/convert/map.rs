//! The variable map: what a converted file says, in its comments, about the model that it came from.
//!
//! Users keep these files, so the map is a promise; `docs/formats.md` states it. A reader ignores fields that
//! it does not know, so one may be added freely. Any other change needs a new version, and the old reader stays.

use serde::{Deserialize, Serialize};

use crate::base::diagnostic::{Diagnostic, Failure};
use crate::base::source::Span;
use crate::formats::words::Piece;
use crate::model::Recipe;
use crate::sat::Cost;

const HEADING: &str = "wsimply-map";
const VERSION: &str = "1";
const LINE_MARK: &str = "map";
/// Some solvers read a comment into a buffer of fixed size.
const LINE_WIDTH: usize = 100;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum SourceKind {
    Wsy,
    FlatZinc,
    Opb,
}

/// A constant, and then pairs of a weight and a literal. Its value is the constant plus the true literals' weights.
pub(super) type Reading = Vec<Cost>;

#[derive(Debug, Serialize, Deserialize)]
pub(super) struct Map {
    pub(super) source: SourceKind,
    pub(super) file: String,
    pub(super) narrowed: bool,
    pub(super) variables: usize,
    /// How many the file was written with. The current WCNF has no header that would show a truncation.
    pub(super) clauses: usize,
    /// At an optimum, `sign * the file's cost + offset` is the objectives and the cost, each times its factor.
    pub(super) sign: Cost,
    pub(super) offset: Cost,
    pub(super) cost_factor: Cost,
    pub(super) scale: i64,
    pub(super) objectives: Vec<Objective>,
    /// The float to show for a FlatZinc objective, whose integer then only ranks the solutions.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) float_objective: Option<Cell>,
    pub(super) outputs: Vec<Output>,
    pub(super) softs: Vec<Soft>,
    pub(super) statements: Vec<Statement>,
    /// Of a `.wsy` model with enums or outputs. Its names, outputs and sentences come from building it again.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) recipe: Option<Recipe>,
}

#[derive(Debug, Serialize, Deserialize)]
pub(super) struct Objective {
    pub(super) maximize: bool,
    pub(super) factor: Cost,
    pub(super) statement: usize,
    pub(super) value: Reading,
}

#[derive(Debug, Serialize, Deserialize)]
pub(super) struct Output {
    pub(super) name: String,
    pub(super) ranges: Vec<(i64, i64)>,
    pub(super) cells: Vec<Cell>,
}

#[derive(Debug, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Cell {
    Int(Reading),
    Bool(Reading),
    Set(Vec<(i64, Reading)>),
    Float(Reading),
    /// A scale such as `1/3`, a numerator and a denominator.
    Fraction(String, Reading, Reading),
    Text(String),
}

#[derive(Debug, Serialize, Deserialize)]
pub(super) struct Soft {
    pub(super) statement: usize,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) label: Option<Box<str>>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) loops: Option<Box<str>>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub(super) ranked: bool,
    pub(super) holds: Reading,
    pub(super) weight: Reading,
}

#[derive(Debug, Serialize, Deserialize)]
pub(super) struct Statement {
    pub(super) line: usize,
    pub(super) text: String,
}

impl Map {
    /// The sign, the offset and the factors, for a person.
    pub(super) fn objective_note(&self) -> String {
        let objectives = (1..).zip(&self.objectives);
        let named = objectives.map(|(number, objective)| (objective.factor, format!("objective {number}")));
        let mut score = String::new();
        for (factor, name) in
            named.chain([(self.cost_factor, "cost".to_owned())]).filter(|&(factor, _)| factor != 0)
        {
            let times = if factor.abs() == 1 { String::new() } else { format!("{} * ", factor.abs()) };
            score += &format!(" {} {times}{name}", if factor < 0 { '-' } else { '+' });
        }
        let (score, sign) = (score.trim_start_matches(" +"), if self.sign < 0 { '-' } else { '+' });
        format!("the model's{score} = {} {sign} this file's optimum", self.offset)
    }

    pub(super) fn comments(&self) -> Result<Vec<String>, Failure> {
        let json = serde_json::to_string(self).map_err(|error| Failure::Internal(error.to_string()))?;
        let mut comments = vec![format!("{HEADING} {VERSION}"), self.objective_note()];
        let mut rest = &ascii(&json)[..];
        while !rest.is_empty() {
            let line;
            (line, rest) = rest.split_at(line_length(rest));
            comments.push(format!("{LINE_MARK} {line}"));
        }
        Ok(comments)
    }

    /// The map in a file's `c` lines, and the place of its heading.
    pub(super) fn read(mut file: Piece) -> Result<(Self, Span), Diagnostic> {
        let (mut heading, mut json) = (None, String::new());
        for line in file.lines().filter(|line| line.text.starts_with('c')) {
            let mut rest = line;
            match [rest.word(), rest.word()].map(|word| word.map_or("", |word| word.text)) {
                ["c", HEADING] if heading.is_some() => {
                    return Err(line.error("this file has a second variable map"));
                }
                ["c", HEADING] if rest.text.trim() == VERSION => heading = Some(line),
                ["c", HEADING] => {
                    let error =
                        line.error(format!("this wsimply reads variable maps of version {VERSION} only"));
                    return Err(error.help("decode the answer with the release that wrote the file"));
                }
                ["c", LINE_MARK] if heading.is_some() => json += rest.text.trim(),
                _ => {}
            }
        }
        let Some(heading) = heading else {
            return Err((file.take(0).error("this file has no variable map")).help(
                "`wsimply convert` writes one into the comments when it converts a model to WCNF or CNF",
            ));
        };
        let map = serde_json::from_str(&json).map_err(|error| damaged(heading.span(), &error.to_string()))?;
        Ok((map, heading.span()))
    }
}

pub(super) fn damaged(heading: Span, reason: &str) -> Diagnostic {
    Diagnostic::error(format!("the variable map is damaged: {reason}"))
        .at(heading)
        .help("convert the model again")
}

/// Escapes all that a solver, or a change of encoding, might stumble over. In JSON, that stands only in strings.
fn ascii(json: &str) -> String {
    let mut text = String::with_capacity(json.len());
    for letter in json.chars() {
        if letter.is_ascii_graphic() || (letter == ' ' && !text.ends_with(' ')) {
            text.push(letter);
        } else {
            letter.encode_utf16(&mut [0; 2]).iter().for_each(|unit| text += &format!("\\u{unit:04x}"));
        }
    }
    text
}

/// A line ends after a comma if it can, and never beside a space, which an editor might trim.
fn line_length(text: &str) -> usize {
    let bytes = text.as_bytes();
    if bytes.len() <= LINE_WIDTH {
        return bytes.len();
    }
    let clean = |&end: &usize| bytes[end - 1] != b' ' && bytes[end] != b' ';
    let after = |mark: &str| (1..=LINE_WIDTH).rev().filter(clean).find(|&end| text[..end].ends_with(mark));
    let anywhere = || (1..bytes.len()).skip(LINE_WIDTH - 1).find(clean);
    after("},").or_else(|| after(",")).or_else(anywhere).unwrap_or(bytes.len())
}
