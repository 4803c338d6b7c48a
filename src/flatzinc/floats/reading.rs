//! The number that a float stands for.
//!
//! MiniZinc computes with doubles and prints 16 digits, so a third arrives as `0.3333333333333333`, and
//! `110 * 1.1 - 120` as `1.000000000000014`. A float is read as a nearby fraction if that is too simple to be there
//! by chance. If none is, the float is in doubt, and its reading has an error.

use num_bigint::BigInt;
use num_rational::BigRational as Ratio;
use num_traits::{Signed, ToPrimitive, Zero};

const PRINTED_DIGITS: usize = 16;
/// A decimal of at most so many digits was written so: one rounded result in a thousand ends in three zeros.
const WRITTEN_DIGITS: usize = 13;
/// The relative error of a printed double, on average and at most.
const USUAL_ERROR: f64 = 2e-16;
const PRINTING_ERROR: f64 = 6e-16;
/// The relative errors of a few rounded operations, of a long sum, and of a difference of large numbers.
const FEW_ROUNDINGS: f64 = 4e-15;
const MANY_ROUNDINGS: f64 = 1e-12;
const CANCELLATION: f64 = 1e-9;
/// A fraction is believed if an arbitrary number is at most this likely to lie as near to one as simple.
const CHANCE: f64 = 1e-5;
/// The sizes of what rounding leaves of a zero, as in `0.1 + 0.2 - 0.3`, for operands from 0.0001 to a million.
const RESIDUES: std::ops::Range<f64> = 1e-20..1e-10;
/// A cancellation leaves a multiple of its operands' last bit. It shows once so many of the result's bits are 0.
const CLEARED_BITS: i32 = 10;
/// A result is off by at most so many of its operands' last bits, and a residue of zero by `2^CLEARED_BITS`.
const LAST_BITS_LOST: f64 = 8.0;
/// The digits kept of a float in doubt. They leave room in 64 bits for sums and products.
const KEPT_DIGITS: i32 = 12;

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Reading {
    pub(super) value: Ratio,
    /// How far off the value may be. It is 0 unless the float is in doubt.
    pub(super) error: f64,
}

pub(super) fn whole(value: impl Into<BigInt>) -> Ratio {
    Ratio::from_integer(value.into())
}

pub(super) fn power_of_ten(exponent: i32) -> Ratio {
    whole(10).pow(exponent)
}

pub(super) fn size(value: &Ratio) -> f64 {
    value.abs().to_f64().unwrap_or(f64::INFINITY)
}

/// The value if it is whole, and else the odd neighbour. So nothing is rounded to 0 or to a round number.
pub(super) fn round_to_odd(value: &Ratio) -> BigInt {
    if value.is_integer() { value.to_integer() } else { (value / whole(2)).floor().to_integer() * 2 + 1 }
}

pub(super) fn is_residue(float: f64) -> bool {
    RESIDUES.contains(&float.abs())
}

/// The float must be finite.
pub(super) fn read(float: f64) -> Reading {
    let Reading { value, error } = read_size(float.abs());
    Reading { value: if float < 0.0 { -value } else { value }, error }
}

fn read_size(float: f64) -> Reading {
    let exact = |value| Reading { value, error: 0.0 };
    if float.fract() == 0.0 && float <= (1_u64 << f64::MANTISSA_DIGITS) as f64 {
        return exact(whole(float as u64));
    }
    let decimal = Decimal::printed(float);
    let (digits, last_place) = decimal.significant();
    // No other fraction is both this near and simple enough.
    if 10_f64.powi(digits as i32) * USUAL_ERROR <= CHANCE {
        return exact(decimal.value());
    }
    // Whole cents are as written, however large the amount.
    let is_written = digits <= WRITTEN_DIGITS || (digits < PRINTED_DIGITS && (-2..0).contains(&last_place));
    let last_bit = last_bit(float).filter(|_| !is_written);
    if last_bit.is_some_and(|bit| is_residue(float) && float / bit <= 2_f64.powi(CLEARED_BITS)) {
        return exact(Ratio::zero());
    }
    let tolerance = match last_bit {
        _ if is_written => PRINTING_ERROR,
        Some(bit) => (LAST_BITS_LOST * bit / float).clamp(MANY_ROUNDINGS, CANCELLATION),
        None => MANY_ROUNDINGS,
    };
    if let Some((fraction, error)) = decimal.simplest(tolerance) {
        // `1.00000000000001` may as well be a margin that someone meant.
        let may_be_meant =
            digits < PRINTED_DIGITS - 1 || (decimal.value() - &fraction).abs() == power_of_ten(last_place);
        if error <= FEW_ROUNDINGS || digits == PRINTED_DIGITS || !may_be_meant {
            return exact(fraction);
        }
    }
    if is_written {
        return exact(decimal.value());
    }
    let unit = power_of_ten(decimal.exponent + PRINTED_DIGITS as i32 - KEPT_DIGITS);
    let value = whole(round_to_odd(&(decimal.value() / &unit))) * &unit;
    let to_fraction = decimal.simplest(CANCELLATION).map_or(0.0, |(_, error)| error);
    let relative = if is_residue(float) { 1.0 } else { to_fraction + MANY_ROUNDINGS };
    Reading { error: size(&(&value - decimal.value())) + relative * float, value }
}

/// The greatest power of two of which the float is a multiple, as far as it was printed, if that is a large one.
fn last_bit(float: f64) -> Option<f64> {
    let bits = (0..).map(|halvings| 2_f64.powi(float.log2().round() as i32 - halvings));
    let blur = float * PRINTING_ERROR;
    bits.take_while(|&bit| bit > blur * 2_f64.powi(CLEARED_BITS))
        .find(|bit| (float - (float / bit).round() * bit).abs() <= blur)
}

/// `digits * 10^exponent`, with all the printed digits.
struct Decimal {
    digits: u64,
    exponent: i32,
}

impl Decimal {
    fn printed(float: f64) -> Self {
        // The shortest form comes first, since the sixteenth digit of a short decimal need not be 0.
        let shortest = format!("{float:e}");
        let is_short = shortest.find('e').is_some_and(|length| length <= PRINTED_DIGITS + 1);
        let text = if is_short { shortest } else { format!("{float:.*e}", PRINTED_DIGITS - 1) };
        let (mantissa, exponent) = text.split_once('e').unwrap_or_default();
        Self {
            digits: format!("{:0<PRINTED_DIGITS$}", mantissa.replace('.', "")).parse().unwrap_or_default(),
            exponent: exponent.parse::<i32>().unwrap_or_default() - (PRINTED_DIGITS as i32 - 1),
        }
    }

    fn value(&self) -> Ratio {
        whole(self.digits) * power_of_ten(self.exponent)
    }

    /// How many digits it has without its final zeros, and the place of the last.
    fn significant(&self) -> (usize, i32) {
        let count = self.digits.to_string().trim_end_matches('0').len();
        (count, self.exponent + (PRINTED_DIGITS - count) as i32)
    }

    /// The least accidental fraction times a power of ten within a relative distance, and its distance.
    fn simplest(&self, tolerance: f64) -> Option<(Ratio, f64)> {
        /// With the point moved farther, a fraction's denominator is too large to be believed.
        const SHIFTS: u32 = PRINTED_DIGITS as u32 + 10;
        let (digits, mut best, mut least_chance) = (u128::from(self.digits), None, CHANCE);
        for shift in 0..=SHIFTS {
            let divisor = 10_u128.pow(shift);
            // The convergents of the continued fraction of `digits / divisor`.
            let ((mut above, mut below), mut before, mut last) = ((digits, divisor), (0, 1), (1, 0));
            while let Some(term) = above.checked_div(below) {
                (before, last) = (last, (term * last.0 + before.0, term * last.1 + before.1));
                (above, below) = (below, above % below);
                let complexity = last.0 as f64 * last.1 as f64;
                if complexity * USUAL_ERROR > least_chance {
                    break;
                }
                let error = below as f64 / (digits as f64 * last.1 as f64);
                let chance = complexity * error.max(USUAL_ERROR);
                if error <= tolerance && chance < least_chance {
                    (best, least_chance) = (Some((last, shift, error)), chance);
                }
            }
        }
        let ((numerator, denominator), shift, error) = best?;
        Some((whole(numerator) / whole(denominator) * power_of_ten(self.exponent + shift as i32), error))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::testing::seeds;

    fn as_minizinc_prints(float: f64) -> Reading {
        read(format!("{float:.15e}").parse().unwrap())
    }

    #[test]
    fn a_rounded_result_is_read_as_the_number_that_was_meant() {
        for (float, numerator, denominator, exponent) in [
            (1.0 / 3.0, 1, 3, 0),
            (-100.0 / 7.0, -100, 7, 0),
            (0.1 + 0.2, 3, 10, 0),
            (0.1 + 0.2 - 0.3, 0, 1, 0),
            (110.0 * 1.1 - 120.0, 1, 1, 0),
            (19.99 * 100.0 - 1999.0, 0, 1, 0),
            (100_000.1 - 100_000.0, 1, 10, 0),
            (123_456.78 / 7.0, 12_345_678, 700, 0),
            ((0..1000).map(|_| 0.07).sum(), 70, 1, 0),
            (1e-20, 1, 1, -20),
            (1e300 / 3.0, 1, 3, 300),
            (1.000_000_000_001, 1_000_000_000_001, 1, -12),
            (0.333_333_333_333, 333_333_333_333, 1, -12),
            (1_234_567_890_123.45, 123_456_789_012_345, 100, 0),
            (9_007_199_254_740_991.0, 9_007_199_254_740_991_i64, 1, 0),
        ] {
            let value = whole(numerator) / whole(denominator) * power_of_ten(exponent);
            assert_eq!(as_minizinc_prints(float), Reading { value, error: 0.0 }, "{float}");
        }
    }

    #[test]
    fn a_float_near_no_simple_fraction_is_in_doubt() {
        for float in
            [2_f64.sqrt(), std::f64::consts::PI, 0.333_333_333_474_754_7, 1.000_000_000_000_01, 3_f64.ln()]
        {
            let Reading { value, error } = as_minizinc_prints(float);
            assert!(error > 0.0 && (size(&value) - float).abs() <= error && error < 1e-9, "{float}");
        }
    }

    #[test]
    fn sums_of_simple_fractions_are_read_exactly() {
        for seed in seeds(2000) {
            let mut random = fastrand::Rng::with_seed(seed);
            let (mut float, mut value) = (0.0, Ratio::zero());
            for _ in 0..random.usize(1..5) {
                let (above, below) = (random.i32(-200..200), [2, 3, 4, 7, 10, 12, 100][random.usize(..7)]);
                float += f64::from(above) / f64::from(below);
                value += whole(above) / whole(below);
            }
            let reading = as_minizinc_prints(float);
            assert!(size(&(&reading.value - &value)) <= reading.error, "seed {seed}: {float} is {value}");
        }
    }
}
