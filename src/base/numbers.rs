//! Integer helpers that the standard library lacks.

use std::ops::Rem;

/// The greatest common divisor of two numbers that are not negative.
pub(crate) fn gcd<T: Copy + PartialOrd + Rem<Output = T> + From<u8>>(mut a: T, mut b: T) -> T {
    while a > T::from(1) {
        (a, b) = (b % a, a);
    }
    if a == T::from(1) { a } else { b }
}
