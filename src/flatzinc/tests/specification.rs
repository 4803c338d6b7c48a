//! What each predicate means, read from the FlatZinc specification and MiniZinc's definitions of the globals.
//! It shares nothing with the translation that it judges.

use std::cmp::Ordering;
use std::collections::BTreeSet;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Value {
    /// Also a Boolean, as 0 or 1.
    Int(i64),
    /// Ordered as the sorted lists of members are, which is FlatZinc's order.
    Set(BTreeSet<i64>),
    Array(Vec<Value>),
}

impl Value {
    pub(super) fn int(&self) -> i64 {
        if let Self::Int(value) = self { *value } else { panic!("{self:?} is no integer") }
    }

    fn set(&self) -> &BTreeSet<i64> {
        if let Self::Set(members) = self { members } else { panic!("{self:?} is no set") }
    }

    fn cells(&self) -> &[Self] {
        if let Self::Array(cells) = self { cells } else { panic!("{self:?} is no array") }
    }

    fn ints(&self) -> Vec<i64> {
        self.cells().iter().map(Self::int).collect()
    }

    fn at(&self, index: i64, first: i64) -> Option<&Self> {
        self.cells().get(usize::try_from(index - first).ok()?)
    }

    fn count(&self, value: i64) -> i64 {
        self.ints().into_iter().filter(|&item| item == value).count() as i64
    }
}

/// Names, with one letter for each parameter; `cases` says what the letters stand for.
const PREDICATES: &[(&str, &str)] = &[
    ("int_? int_negate int_abs", "ii"),
    ("bool_? bool_not bool_and bool_or bool_xor", "bb"),
    ("set_? set_subset set_superset", "ss"),
    ("int_lin_?", "NIn"),
    ("bool_lin_?", "NBi"),
    ("bool2int", "bi"),
    ("bool_and bool_or bool_xor", "bbb"),
    ("array_bool_and array_bool_or array_bool_xor", "B"),
    ("array_bool_and array_bool_or array_bool_xor", "Bb"),
    ("bool_clause", "BB"),
    ("int_plus int_minus int_times int_div int_mod int_pow int_min int_max", "iii"),
    ("int_pow_fixed", "ini"),
    ("array_int_minimum array_int_maximum", "iI"),
    ("array_int_element", "iNi"),
    ("array_var_int_element array_var_int_element_nonshifted", "iIi"),
    ("array_bool_element array_var_bool_element array_var_bool_element_nonshifted", "iBb"),
    ("array_set_element array_var_set_element array_var_set_element_nonshifted", "iSs"),
    ("array_var_int_element2d_nonshifted", "ii2i"),
    ("array_var_bool_element2d_nonshifted", "ii3b"),
    ("array_var_set_element2d_nonshifted", "ii4s"),
    ("set_in", "is"),
    ("set_card", "si"),
    ("set_union set_intersect set_diff set_symdiff", "sss"),
    ("fzn_all_different_int", "I"),
    ("fzn_count_eq fzn_count_neq fzn_count_leq fzn_count_lt fzn_count_geq fzn_count_gt", "Iii"),
    ("fzn_cumulative", "IIIi"),
    ("fzn_disjunctive fzn_disjunctive_strict", "II"),
    ("fzn_global_cardinality fzn_global_cardinality_closed", "INI"),
    ("fzn_global_cardinality_low_up fzn_global_cardinality_low_up_closed", "INNN"),
    ("wsimply_circuit", "In"),
    ("wsimply_inverse", "InIn"),
    ("wsimply_bin_packing_load", "InIN"),
    ("wsimply_bin_packing_capa", "NnIN"),
    ("wsimply_table", "pt"),
    ("wsimply_regular", "Iadqf"),
];

pub(super) fn predicates() -> Vec<(String, &'static str)> {
    let mut all = Vec::new();
    for &(names, parameters) in PREDICATES {
        for name in names.split(' ') {
            let endings: &[_] =
                if name.ends_with('?') { &["eq", "ne", "le", "lt", "ge", "gt"] } else { &[""] };
            all.extend(endings.iter().map(|ending| (name.replace('?', ending), parameters)));
        }
    }
    all
}

pub(super) fn holds(name: &str, arguments: &[Value]) -> bool {
    let split = || arguments.split_last().map(|(last, rest)| (last.int() == 1, rest)).unwrap();
    if let Some(base) = name.strip_suffix("_reif") {
        return split().0 == holds(base, split().1);
    }
    if let Some(base) = name.strip_suffix("_imp") {
        return !split().0 || holds(base, split().1);
    }
    let (family, ending) = name.rsplit_once('_').unwrap_or_default();
    let relation = match ending {
        "eq" => Ordering::is_eq,
        "ne" | "neq" => Ordering::is_ne,
        "le" | "leq" => Ordering::is_le,
        "lt" => Ordering::is_lt,
        "ge" | "geq" => Ordering::is_ge,
        "gt" => Ordering::is_gt,
        _ if name.starts_with("fzn_") || name.starts_with("wsimply_") => return global(name, arguments),
        _ => return builtin(name, arguments),
    };
    relation(match (family, arguments) {
        ("fzn_count", [items, value, bound]) => bound.int().cmp(&items.count(value.int())),
        (_, [factors, terms, bound]) => factors
            .ints()
            .iter()
            .zip(terms.ints())
            .map(|(factor, term)| factor * term)
            .sum::<i64>()
            .cmp(&bound.int()),
        _ => arguments[0].cmp(&arguments[1]),
    })
}

fn builtin(name: &str, a: &[Value]) -> bool {
    let int = |at: usize| a[at].int();
    let gives = |value: Option<i64>| value == Some(int(a.len() - 1));
    let decides =
        |operands: usize, truth: bool| truth == a.get(operands).is_none_or(|result| result.int() == 1);
    match name {
        "bool2int" => a[0] == a[1],
        "bool_not" => a[0] != a[1],
        "bool_and" => decides(2, int(0) + int(1) == 2),
        "bool_or" => decides(2, int(0) + int(1) > 0),
        "bool_xor" => decides(2, int(0) + int(1) == 1),
        "array_bool_and" => decides(1, a[0].count(0) == 0),
        "array_bool_or" => decides(1, a[0].count(1) > 0),
        "array_bool_xor" => decides(1, a[0].count(1) % 2 == 1),
        "bool_clause" => a[0].count(1) + a[1].count(0) > 0,
        "int_negate" => gives(Some(-int(0))),
        "int_abs" => gives(Some(int(0).abs())),
        "int_plus" => gives(Some(int(0) + int(1))),
        "int_minus" => gives(Some(int(0) - int(1))),
        "int_times" => gives(Some(int(0) * int(1))),
        "int_div" => gives(int(0).checked_div(int(1))),
        "int_mod" => gives(int(0).checked_rem(int(1))),
        "int_pow" | "int_pow_fixed" => {
            let power = int(0).saturating_pow(int(1).unsigned_abs() as u32);
            gives(if int(1) < 0 { 1_i64.checked_div(power) } else { Some(power) })
        }
        "int_min" => gives(Some(int(0).min(int(1)))),
        "int_max" => gives(Some(int(0).max(int(1)))),
        "array_int_minimum" => a[1].cells().iter().min() == Some(&a[0]),
        "array_int_maximum" => a[1].cells().iter().max() == Some(&a[0]),
        "set_in" => a[1].set().contains(&int(0)),
        "set_card" => gives(Some(a[0].set().len() as i64)),
        "set_subset" => a[0].set().is_subset(a[1].set()),
        "set_superset" => a[0].set().is_superset(a[1].set()),
        "set_union" => a[0].set() | a[1].set() == *a[2].set(),
        "set_intersect" => a[0].set() & a[1].set() == *a[2].set(),
        "set_diff" => a[0].set() - a[1].set() == *a[2].set(),
        "set_symdiff" => a[0].set() ^ a[1].set() == *a[2].set(),
        _ if name.contains("element2d") => {
            let cells = [(-1, 1), (-1, 2), (-1, 3), (0, 1), (0, 2), (0, 3)].into_iter().zip(a[2].cells());
            cells.into_iter().any(|(index, cell)| index == (int(0), int(1)) && *cell == a[3])
        }
        _ if name.contains("element") => a[1].at(int(0), 1) == Some(&a[2]),
        _ => panic!("{name} has no meaning here"),
    }
}

fn global(name: &str, a: &[Value]) -> bool {
    let (x, each) = (a[0].ints(), 0..a[0].cells().len());
    let pairs = || each.clone().flat_map(|i| (0..i).map(move |j| (i, j)));
    match name {
        "fzn_all_different_int" => pairs().all(|(i, j)| x[i] != x[j]),
        "fzn_cumulative" => {
            let (d, r) = (a[1].ints(), a[2].ints());
            let load = |time: i64| {
                each.clone().filter(|&i| (x[i]..x[i] + d[i]).contains(&time)).map(|i| r[i]).sum::<i64>()
            };
            each.clone().all(|i| d[i] >= 0 && r[i] >= 0 && load(x[i]) <= a[3].int())
        }
        "fzn_disjunctive" | "fzn_disjunctive_strict" => {
            let (d, strict) = (a[1].ints(), name.ends_with("strict"));
            let apart = |(i, j): (usize, usize)| {
                x[i] + d[i] <= x[j] || x[j] + d[j] <= x[i] || (!strict && (d[i] == 0 || d[j] == 0))
            };
            d.iter().all(|&duration| duration >= 0) && pairs().all(apart)
        }
        "wsimply_circuit" => {
            let first = a[1].int();
            let tour = std::iter::successors(Some(first), |&node| a[0].at(node, first).map(Value::int));
            let tour: Vec<_> = tour.take(x.len() + 1).collect();
            x.len() != 1
                && tour.get(x.len()) == Some(&first)
                && BTreeSet::from_iter(&tour[1..]).len() == x.len()
        }
        "wsimply_inverse" => [(0, 2), (2, 0)].into_iter().all(|(f, g)| {
            let mut images = (a[f + 1].int()..).zip(a[f].ints());
            images.all(|(i, image)| a[g].at(image, a[g + 1].int()) == Some(&Value::Int(i)))
        }),
        "wsimply_bin_packing_load" | "wsimply_bin_packing_capa" => {
            let (first, bins, weights) = (a[1].int(), a[2].ints(), a[3].ints());
            let load = |bin: i64| {
                bins.iter().zip(&weights).map(|(&at, weight)| weight * i64::from(at == bin)).sum::<i64>()
            };
            let fits = |(bin, &limit)| load(bin) == limit || (name.ends_with("capa") && load(bin) < limit);
            bins.iter().all(|&bin| a[0].at(bin, first).is_some()) && (first..).zip(&x).all(fits)
        }
        "wsimply_table" => a[1].ints().chunks(2).any(|row| row == x),
        "wsimply_regular" => {
            let step = |state: i64, symbol: &i64| {
                let column = a[1].set().iter().position(|known| known == symbol)?;
                Some(a[2].ints()[(state as usize - 1) * 2 + column]).filter(|&next| next != 0)
            };
            x.iter().try_fold(a[3].int(), step).is_some_and(|state| a[4].set().contains(&state))
        }
        _ if name.contains("cardinality") => {
            let (cover, least, most) = (a[1].ints(), a[2].ints(), a[a.len() - 1].ints());
            each.clone().all(|i| (least[i]..=most[i]).contains(&a[0].count(cover[i])))
                && (!name.ends_with("closed") || x.iter().all(|value| cover.contains(value)))
        }
        _ => panic!("{name} has no meaning here"),
    }
}
