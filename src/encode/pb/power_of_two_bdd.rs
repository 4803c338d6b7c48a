//! A BDD of polynomial size for any weights (Abío, Nieuwenhuis, Oliveras, Rodríguez-Carbonell and
//! Mayer-Eichberger): a literal is tested once for each bit of its weight, low bits first.

use super::PseudoBoolean;
use super::bdd::Bdd;
use crate::encode::size::record_limit;
use crate::encode::sum::Sum;
use crate::sat::{Cost, Group, Sink, Soft};

pub(in crate::encode) struct PowerOfTwoBdd {
    split: Sum,
    diagram: Bdd,
}

impl PseudoBoolean for PowerOfTwoBdd {
    fn plan(sum: &Sum, cap: u64) -> Option<Self> {
        let summands: Vec<Soft> = sum.groups.iter().flat_map(Group::summands).collect();
        if summands.iter().map(|soft| u64::from(soft.weight.count_ones())).sum::<u64>() > record_limit(cap) {
            return None;
        }
        let powers = (0..Cost::BITS - 1).map(|bit| 1 << bit).take_while(|&power| power <= sum.bound);
        let groups = powers.flat_map(|weight: Cost| {
            let having = summands.iter().filter(move |soft| soft.weight & weight != 0);
            having.map(move |soft| Group { levels: vec![Soft { lit: soft.lit, weight }], ordered: true })
        });
        let split = Sum { groups: groups.collect(), ..*sum };
        let diagram = Bdd::in_order(&split, &Vec::from_iter(0..split.groups.len()), cap)?;
        Some(Self { split, diagram })
    }

    fn clauses(&self) -> u64 {
        self.diagram.clauses()
    }

    fn emit(&mut self, sink: &mut dyn Sink, _sum: &Sum) {
        self.diagram.emit(sink, &self.split);
    }
}
