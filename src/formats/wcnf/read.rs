//! Reads clause files. Whatever suggests that a part is missing is an error, since the rest would still solve.

use crate::base::diagnostic::{Diagnostic, Failure, Severity};
use crate::base::limits::{Limit, Limits};
use crate::base::source::{FileId, Sources};
use crate::base::stop::Stop;
use crate::formats::words::Piece;
use crate::sat::{Lit, Wcnf};

/// What the text of a file cannot say about itself.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Reading {
    /// The file is said to be CNF, so that without a `p` line its clauses have no weights.
    pub(crate) cnf: bool,
    /// Clauses without weights are hard. Otherwise each is soft, with weight 1.
    pub(crate) hard: bool,
    /// The text came out of an archive, whose checks show that it was not cut off on its way.
    pub(crate) is_sealed: bool,
}

struct Header<'a> {
    line: Piece<'a>,
    weighted: bool,
    variables: usize,
    clauses: u128,
    /// A clause of this weight or more is hard.
    top: Option<i128>,
}

#[derive(Clone, Copy)]
enum Weight {
    Hard,
    Soft(u64),
}

struct Reader<'a> {
    reading: Reading,
    limits: &'a Limits,
    stop: &'a Stop,
    header: Option<Header<'a>>,
    wcnf: Wcnf,
    clauses: u128,
    /// The weight of the clause that has begun and not yet ended.
    open: Option<Weight>,
    literals: Vec<Lit>,
    /// The last word of the first line that ended inside a clause.
    first_break: Option<Piece<'a>>,
}

pub(crate) fn read(
    sources: &Sources,
    file: FileId,
    reading: Reading,
    limits: &Limits,
    stop: &Stop,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Wcnf, Failure> {
    let mut reader = Reader {
        reading,
        limits,
        stop,
        header: None,
        wcnf: Wcnf::default(),
        clauses: 0,
        open: None,
        literals: Vec::new(),
        first_break: None,
    };
    let mut rest = Piece::whole(sources, file);
    let mut last_word = rest;
    if let Some(error) = rest.emptiness() {
        // The current WCNF has no header, so an empty file is an instance too.
        if reading.cnf {
            return Err(error.into());
        }
        warnings.push(Diagnostic { severity: Severity::Warning, ..error });
    }
    while let Some(line) = rest.line() {
        stop.check()?;
        match line.text.as_bytes()[0] {
            b'c' | b'C' => {}
            b'p' | b'P' => reader.read_header(line)?,
            // SATLIB's files end with a `%` and a stray 0.
            b'%' if line.text.trim_end() == "%" && matches!(rest.text.trim(), "" | "0") => break,
            _ => last_word = reader.read_clauses(line)?,
        }
    }
    if reader.open.is_some() {
        return Err(unfinished(last_word).into());
    }
    warnings.extend(reader.compare_with_header()?);
    Ok(reader.wcnf)
}

fn unfinished(last_word: Piece) -> Diagnostic {
    last_word
        .error("this clause does not end with 0")
        .help("the file may be truncated; if it is whole, add the 0")
}

impl<'a> Reader<'a> {
    fn read_header(&mut self, line: Piece<'a>) -> Result<(), Diagnostic> {
        if self.header.is_some() || self.clauses > 0 {
            return Err(line.error("a `p` line may stand only once, before the first clause"));
        }
        let malformed = || {
            line.error("this header is not understood")
                .help("it is `p cnf VARIABLES CLAUSES` or `p wcnf VARIABLES CLAUSES TOP`, with whole numbers")
        };
        let words: Vec<_> = line.words().take(6).collect();
        let numbers: Option<Vec<_>> =
            words.iter().skip(2).map(|word| word.integer().filter(|&n| n >= 0)).collect();
        let kind = words.get(1).map(|word| word.text.to_ascii_lowercase());
        let (weighted, variables, clauses, top) = match (kind.as_deref(), numbers.as_deref()) {
            (Some("cnf"), Some(&[variables, clauses])) => (false, variables, clauses, None),
            (Some("wcnf"), Some(&[variables, clauses])) => (true, variables, clauses, None),
            (Some("wcnf"), Some(&[variables, clauses, top])) => (true, variables, clauses, Some(top)),
            _ => return Err(malformed()),
        };
        for (limit, amount) in [(Limit::Variables, variables), (Limit::Clauses, clauses)] {
            self.limits
                .check(limit, amount as u128, "this header")
                .map_err(|refusal| refusal.at(line.span()))?;
        }
        self.wcnf.reserve_variables(variables as usize);
        self.header =
            Some(Header { line, weighted, variables: variables as usize, clauses: clauses as u128, top });
        Ok(())
    }

    /// Returns the line's last word.
    fn read_clauses(&mut self, line: Piece<'a>) -> Result<Piece<'a>, Failure> {
        let weighted = self.header.as_ref().map_or(!self.reading.cnf, |header| header.weighted);
        let unweighted = if self.reading.hard { Weight::Hard } else { Weight::Soft(1) };
        let mut last_word = line;
        for word in line.words() {
            self.stop.check()?;
            last_word = word;
            match self.open {
                None if weighted => self.open = Some(self.weight(word)?),
                open => self.literal(word, open.unwrap_or(unweighted))?,
            }
        }
        if self.open.is_some() {
            // Only a header's count can tell a clause that goes on from one that has lost its end.
            if self.header.is_none() {
                return Err(unfinished(last_word).into());
            }
            self.first_break.get_or_insert(last_word);
        }
        Ok(last_word)
    }

    fn weight(&self, word: Piece) -> Result<Weight, Diagnostic> {
        let top = self.header.as_ref().and_then(|header| header.top);
        match word.integer() {
            None if matches!(word.text, "h" | "H") => Ok(Weight::Hard),
            None if word.text.parse::<f64>().is_ok_and(f64::is_finite) => Err(word
                .error(format!("the weight {} is not written as a whole number", word.quoted()))
                .help("multiply every weight by the same factor, so that none is fractional")),
            None => Err(word.error(format!("expected a weight or `h`, found {}", word.quoted()))),
            Some(..0) => {
                let error = word.error(format!("the weight {} is negative", word.quoted()));
                let hint = "if these clauses have no weights, add a `p cnf` line or pass `--from cnf`";
                Err(if self.header.is_none() { error.help(hint) } else { error })
            }
            Some(weight) if top.is_some_and(|top| weight >= top && top < i128::MAX) => Ok(Weight::Hard),
            Some(weight) => u64::try_from(weight).map(Weight::Soft).map_err(|_| {
                word.error(format!("the weight {} goes past the limit of {}", word.quoted(), u64::MAX))
                    .help("a clause that must hold starts with `h`")
            }),
        }
    }

    #[inline]
    fn literal(&mut self, word: Piece, weight: Weight) -> Result<(), Diagnostic> {
        let Some(number) = word.integer() else {
            let error = word.error(format!("expected a literal or the closing 0, found {}", word.quoted()));
            let misnamed = word.text == "h" && self.header.is_none() && self.reading.cnf;
            return Err(if misnamed {
                error.help("if this file is WCNF, pass `--from wcnf`")
            } else {
                error
            });
        };
        let at_word = |refusal: Diagnostic| refusal.at(word.span());
        if number != 0 {
            self.limits.check(Limit::Variables, number.unsigned_abs(), "this literal").map_err(at_word)?;
            self.wcnf.reserve_variables(number.unsigned_abs() as usize);
            self.literals.push(Lit::from_dimacs(number as i32));
            self.open = Some(weight);
            return Ok(());
        }
        self.clauses += 1;
        self.limits.check(Limit::Clauses, self.clauses, "this file").map_err(at_word)?;
        match weight {
            Weight::Hard => self.wcnf.add_hard(&self.literals),
            Weight::Soft(weight) => self.wcnf.add_soft(&self.literals, weight),
        }
        self.literals.clear();
        self.open = None;
        Ok(())
    }

    /// Too few clauses are an error, unless the file is known to be whole. A header that promises too little loses
    /// nothing, and gets a warning.
    fn compare_with_header(&self) -> Result<Option<Diagnostic>, Diagnostic> {
        let Some(header) = &self.header else { return Ok(None) };
        let mismatch = |what: &str, promised: u128, found: u128| {
            format!("the header promises {promised} {what}, but the file has {found}")
        };
        let clauses = mismatch("clauses", header.clauses, self.clauses);
        if self.clauses < header.clauses && self.reading.is_sealed && self.first_break.is_none() {
            let help = "the archive is whole, so the header is taken to be wrong; check that the file was whole when it was packed";
            return Ok(Some(Diagnostic::warning(clauses).at(header.line.span()).help(help)));
        }
        if self.clauses < header.clauses {
            let error = header
                .line
                .error(clauses)
                .help("the file may be truncated; if it is whole, correct the header");
            return Err(match self.first_break {
                Some(word) => error.related(word.span(), "this line does not end with 0"),
                None => error,
            });
        }
        let variables = self.wcnf.variables();
        let surplus = if self.clauses > header.clauses {
            Some(clauses)
        } else {
            (variables > header.variables)
                .then(|| mismatch("variables", header.variables as u128, variables as u128))
        };
        Ok(surplus
            .map(|message| Diagnostic::warning(message).at(header.line.span()).help("all of them are used")))
    }
}
