//! The values that flags take: durations, sizes, counts and names.

use std::time::Duration;

use clap::builder::{PossibleValuesParser, TypedValueParser};

/// A number that is not negative, times the factor of its unit.
fn quantity(text: &str, units: &[(&str, f64)]) -> Option<f64> {
    let text = text.trim().to_lowercase().replace('_', "");
    let number = text.trim_end_matches(char::is_alphabetic);
    let &(_, factor) = units.iter().find(|(unit, _)| *unit == &text[number.len()..])?;
    number.trim_end().parse::<f64>().ok().filter(|number| *number >= 0.0).map(|number| number * factor)
}

pub(super) fn duration(text: &str) -> Result<Duration, &'static str> {
    let units = [("", 1.0), ("ms", 1.0), ("s", 1e3), ("sec", 1e3), ("m", 6e4), ("min", 6e4), ("h", 3.6e6)];
    let milliseconds = quantity(text, &units).ok_or("write a time as 500ms, 10s, 2m or 1h")?;
    Ok(Duration::from_millis(milliseconds.ceil() as u64))
}

/// In bytes. A bare number is megabytes, since no useful limit is written in bytes.
pub(super) fn memory(text: &str) -> Result<u64, &'static str> {
    let [kilo, mega, giga] = [10, 20, 30].map(|bits| f64::from(1 << bits));
    let units = [("", mega), ("k", kilo), ("m", mega), ("g", giga)];
    let text = text.to_lowercase();
    let short = ["ib", "b"]
        .iter()
        .find_map(|end| text.strip_suffix(end).filter(|rest| rest.ends_with(['k', 'm', 'g'])));
    let bytes = quantity(short.unwrap_or(&text), &units).filter(|&bytes| bytes >= 1.0);
    bytes.map(|bytes| bytes as u64).ok_or("write a size as 500M or 2G")
}

pub(super) fn count(text: &str) -> Result<u64, &'static str> {
    let count =
        quantity(text, &[("", 1.0), ("k", 1e3), ("m", 1e6), ("g", 1e9)]).filter(|count| count.fract() == 0.0);
    count.map(|count| count as u64).ok_or("write a whole number, such as 2000000 or 2M")
}

/// MiniZinc passes seeds with and without a sign.
pub(super) fn seed(text: &str) -> Result<u64, &'static str> {
    text.parse().or_else(|_| text.parse().map(i64::cast_unsigned)).map_err(|_| "write a whole number")
}

pub(super) fn definition(text: &str) -> Result<String, &'static str> {
    if text.contains('=') { Ok(text.to_owned()) } else { Err("write name=value, such as n=8") }
}

/// The words of a command.
#[derive(Clone, Debug)]
pub(super) struct Words(pub(super) Vec<String>);

pub(super) fn words(text: &str) -> Result<Words, &'static str> {
    match shlex::split(text) {
        None => Err("a quotation is not closed"),
        Some(words) if words.is_empty() => Err("the command is empty"),
        Some(words) => Ok(Words(words)),
    }
}

/// One of `all`, by its name.
pub(super) fn one_of<T: Copy + Send + Sync>(
    all: &'static [T],
    name: fn(T) -> &'static str,
) -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(all.iter().map(|&value| name(value))).map(move |chosen| {
        *all.iter()
            .find(|&&value| name(value).eq_ignore_ascii_case(&chosen))
            .expect("a name that was offered")
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn units_scale_their_numbers() {
        let times = ["250", "250ms", "1.5s", "2 m", "1H"].map(|text| duration(text).unwrap().as_millis());
        assert_eq!(times, [250, 250, 1500, 120_000, 3_600_000]);
        assert_eq!(["3", "3M", "3mb", "3MiB", "3072k"].map(memory), [Ok(3 << 20); 5]);
        assert_eq!(["2000000", "2_000_000", "2M", "2e6"].map(count), [Ok(2_000_000); 4]);
    }

    #[test]
    fn anything_else_is_refused() {
        for text in ["", "s", "-1", "ten", "1,5", "nan", "inf", "5x", "é", "5b"] {
            assert!(duration(text).is_err() && memory(text).is_err() && count(text).is_err(), "{text}");
        }
    }
}
