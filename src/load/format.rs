//! Which language an input is in: its ending says so, and failing that its first words.

use crate::base::diagnostic::Diagnostic;
use crate::base::source::SourceFile;

/// The language of an input.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// A WSimply model.
    Wsy,
    /// FlatZinc, as text or as JSON.
    FlatZinc,
    /// Weighted clauses, with or without a `p wcnf` line.
    Wcnf,
    /// DIMACS clauses without weights.
    Cnf,
    /// Pseudo-Boolean constraints, also with the soft ones of WBO.
    Opb,
}

impl Format {
    /// The file endings, which `--from` takes too.
    pub(crate) const ENDINGS: &[(&str, Self)] = &[
        ("wsy", Self::Wsy),
        ("fzn", Self::FlatZinc),
        ("wcnf", Self::Wcnf),
        ("cnf", Self::Cnf),
        ("opb", Self::Opb),
        ("wbo", Self::Opb),
    ];

    pub(crate) fn from_ending(name: &str) -> Option<Self> {
        let ending = ending(name);
        Self::ENDINGS.iter().find(|(own, _)| *own == ending).map(|&(_, format)| format)
    }

    pub(super) fn of(file: &SourceFile) -> Result<Self, Diagnostic> {
        if let Some(format) = Self::from_ending(&file.name) {
            return Ok(format);
        }
        let name = &file.name;
        let data = || {
            Diagnostic::error(format!("{name} looks like data, but there is no model"))
                .help(format!("name the model first: `wsimply MODEL.wsy {name}`"))
        };
        match (ending(name).as_str(), Self::from_content(&file.text)) {
            ("mzn", _) => Err(Diagnostic::error(format!(
                "{name} is MiniZinc, which must be flattened first"
            ))
            .help(format!("run `wsimply minizinc install` once, then `minizinc --solver wsimply {name}`"))),
            ("dzn" | "csv" | "tsv", _) => Err(data()),
            (_, Some(format)) => Ok(format),
            _ if file.text.trim_start().starts_with('{') => Err(data()),
            _ if file.text.trim().is_empty() => Err(Diagnostic::error(format!("{name} is empty"))),
            _ => Err(Diagnostic::error(format!("cannot tell what kind of input {name} is"))
                .help("say which with `--from wsy`, `fzn`, `wcnf`, `cnf`, `opb` or `wbo`")),
        }
    }

    fn from_content(text: &str) -> Option<Self> {
        let mut only_comments = None;
        for line in text.lines().map(str::trim_start).filter(|line| !line.is_empty()) {
            let word = line.split(|c: char| !c.is_alphanumeric()).next().unwrap_or_default();
            let format = match (line.as_bytes()[0], word) {
                (b'%', _) => continue,
                (b'/', _) | (_, "Problem" | "Data" | "Domains" | "Variables" | "Constraints") => Self::Wsy,
                (b'{', _) => return text.contains("\"solve\"").then_some(Self::FlatZinc),
                (_, "predicate" | "var" | "array" | "constraint" | "solve") => Self::FlatZinc,
                (_, "int" | "bool" | "float" | "set") if line.contains(':') => Self::FlatZinc,
                (b'*' | b'[' | b'~' | b'@', _) | (_, "min" | "max" | "soft") => Self::Opb,
                (_, "p") if line.split_whitespace().nth(1) == Some("cnf") => Self::Cnf,
                (_, "p" | "h") => Self::Wcnf,
                (b'c', _) => {
                    only_comments = Some(Self::Wcnf);
                    continue;
                }
                (b'0'..=b'9' | b'+' | b'-', _) if line.contains(['x', '=', ';', '<', '>', '≤', '≥']) => {
                    Self::Opb
                }
                // Only WCNF may go without a `p` line.
                (b'0'..=b'9' | b'-', _) => Self::Wcnf,
                _ => return None,
            };
            return Some(format);
        }
        only_comments
    }
}

const ARCHIVES: [&str; 3] = [".gz", ".xz", ".zst"];

pub(super) fn is_packed(name: &str) -> bool {
    ARCHIVES.iter().any(|packed| name.to_lowercase().ends_with(packed))
}

/// The file ending in lower case, less that of an archive. `.fzn.json` counts as `fzn`.
pub(crate) fn ending(name: &str) -> String {
    let name = name.to_lowercase();
    let name = ARCHIVES.iter().find_map(|packed| name.strip_suffix(packed)).unwrap_or(&name);
    let name = name.strip_suffix(".json").filter(|stem| stem.ends_with(".fzn")).unwrap_or(name);
    name.rsplit_once('.').map_or("", |(_, ending)| ending).to_owned()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn endings_count_in_any_case_and_under_an_archive() {
        assert_eq!(Format::from_ending("a.b/Roster.WSY"), Some(Format::Wsy));
        assert_eq!(Format::from_ending("a.Fzn.JSON.zst"), Some(Format::FlatZinc));
        assert_eq!(Format::from_ending("a.wcnf.XZ"), Some(Format::Wcnf));
        assert_eq!(Format::from_ending("a.wcnf/cnf"), None);
        assert_eq!(Format::from_ending("a.json"), None);
    }

    #[test]
    fn the_first_words_tell_the_format() {
        let cases = [
            ("% a model\n\n  Variables BoolVar b;", Some(Format::Wsy)),
            ("/* var */ Problem: p", Some(Format::Wsy)),
            ("% flattened\nvar 1..3: x;", Some(Format::FlatZinc)),
            ("constraint bool_eq(true, true); solve satisfy;", Some(Format::FlatZinc)),
            ("{\"variables\": {}, \"solve\": {}}", Some(Format::FlatZinc)),
            ("cc x = 1;\np cnf 1 1\n1 0", Some(Format::Cnf)),
            ("c Variables\np wcnf 1 1 2\n2 1 0", Some(Format::Wcnf)),
            ("h 1 0", Some(Format::Wcnf)),
            ("3 -1 0", Some(Format::Wcnf)),
            ("* #variable= 1", Some(Format::Opb)),
            ("min: +1 x1 ;", Some(Format::Opb)),
            ("1 x1 >= 1 ;", Some(Format::Opb)),
            ("1 a 1 b > 1", Some(Format::Opb)),
            ("soft: ;", Some(Format::Opb)),
            ("{\"n\": 3}", None),
            ("Dear reader", None),
            ("", None),
        ];
        for (text, format) in cases {
            assert_eq!(Format::from_content(text), format, "{text}");
        }
    }
}
