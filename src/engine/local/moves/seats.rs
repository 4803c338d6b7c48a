//! The places that at most one decision can hold, such as a room in a period, and who holds each.
//!
//! A move looks here to see whom it would push out, which is far cheaper than making it.

use crate::base::ids::{IdVec, id_type};
use crate::engine::local::network::{Form, GateId, Input, Network, Rule};
use crate::model::Bounds;

id_type!(SeatId);

/// The most pairs of a seat and a value that claims it. Further seats are left to the penalties.
const MOST_CLAIMS: usize = 4_000_000;
/// A constraint that is multiplied out to more terms than this is not examined.
const MOST_TERMS: usize = 20_000;

type Claim = (GateId, i64);

/// The seats that one value of a decision claims.
#[derive(Clone, Copy, Default)]
struct Slot {
    /// One that no other of the decision's values claims, or else the first seat, which is always empty.
    own: SeatId,
    /// The list of the others, which neighbouring values mostly share, so that it stays in the cache.
    list: u32,
}

pub(super) struct Seats {
    /// Where a decision's values begin among the slots, less its least value. None if it claims no seat.
    origins: IdVec<GateId, Option<i64>>,
    slots: Vec<Slot>,
    /// Where each list begins.
    starts: Vec<u32>,
    listed: Vec<SeatId>,
    holders: IdVec<SeatId, Option<GateId>>,
}

/// A sum with the sums in it multiplied out, if that leaves only decisions with listed values.
fn over_decisions(network: &Network, form: &Form) -> Option<(Vec<(i64, Input)>, i64)> {
    let (mut pending, mut terms, mut constant) = (form.terms.to_vec(), Vec::new(), form.constant);
    for _ in 0..MOST_TERMS {
        let Some((factor, input)) = pending.pop() else { return Some((terms, constant)) };
        let gate = &network.gates[input.gate()];
        match (&gate.rule, input) {
            (Rule::Listed(_), _) if network.is_decision(input.gate()) => terms.push((factor, input)),
            (Rule::Sum | Rule::Hard(_), Input::Value(id)) if !network.is_decision(id) => {
                constant = constant.checked_add(factor.checked_mul(gate.form.constant)?)?;
                for &(inner, input) in &gate.form.terms {
                    pending.push((factor.checked_mul(inner)?, input));
                }
            }
            _ => return None,
        }
    }
    None
}

/// The values that claim a seat, if `sign * sum <= most` says that at most one of them is taken.
fn claims(network: &Network, terms: &[(i64, Input)], sign: i128, mut most: i128) -> Option<Vec<Claim>> {
    let mut claims = Vec::new();
    for own in terms.chunk_by(|a, b| a.1.gate() == b.1.gate()) {
        let gate = own[0].1.gate();
        let amount = |value| {
            sign * own
                .iter()
                .map(|&(factor, input)| i128::from(factor) * i128::from(input.read(value)))
                .sum::<i128>()
        };
        let amounts: smallvec::SmallVec<[(i64, i128); 32]> =
            network.decisions.domains[gate].values().map(|value| (value, amount(value))).collect();
        let least = amounts.iter().map(|pair| pair.1).min()?;
        most -= least;
        for (value, amount) in amounts.into_iter().filter(|pair| pair.1 > least) {
            claims.push((amount == least + 1).then_some((gate, value))?);
        }
    }
    (most == 1 && claims.first()?.0 != claims.last()?.0).then_some(claims)
}

impl Seats {
    pub(super) fn of(network: &Network) -> Self {
        let domains = &network.decisions.domains;
        let (mut holders, mut all) = (IdVec::<SeatId, _>::filled(None, 1), Vec::new());
        for gate in network.gates.iter() {
            let Rule::Hard(bounds) = gate.rule else { continue };
            if all.len() > MOST_CLAIMS {
                break;
            }
            let mut add = |claims: Vec<Claim>| {
                let seat = holders.push(None);
                for own in claims.chunk_by(|a, b| a.0 == b.0) {
                    all.extend(own.iter().map(|&claim| (claim, own.len() > 1, seat)));
                }
            };
            if let Some((mut terms, constant)) = over_decisions(network, &gate.form) {
                terms.sort_unstable_by_key(|term| term.1.gate());
                for (sign, limit) in [(1, bounds.max), (-1, bounds.min)]
                    .into_iter()
                    .filter(|side| side.1.checked_add(side.0).is_some())
                {
                    let most = i128::from(sign) * (i128::from(limit) - i128::from(constant));
                    claims(network, &terms, sign.into(), most).into_iter().for_each(&mut add);
                }
            }
        }
        all.sort_unstable();
        let origins = IdVec::filled(None, domains.len());
        let mut seats = Self { origins, slots: Vec::new(), starts: vec![0, 0], listed: Vec::new(), holders };
        for own in all.chunk_by(|a, b| a.0 == b.0) {
            let (gate, value) = own[0].0;
            let origin = *seats.origins[gate].get_or_insert_with(|| {
                let (first, bounds) = (seats.slots.len(), domains[gate].bounds().unwrap_or(Bounds::BOOLEAN));
                seats.slots.resize(first + bounds.size() as usize, Slot::default());
                (first as i64).wrapping_sub(bounds.min)
            });
            let (sole, others) = own.split_at(usize::from(!own[0].1));
            let last = seats.starts.len() as u32 - 2;
            if !others.iter().map(|claim| &claim.2).eq(seats.list(last)) {
                seats.listed.extend(others.iter().map(|claim| claim.2));
                seats.starts.push(seats.listed.len() as u32);
            }
            let own = sole.first().map_or(SeatId::default(), |claim| claim.2);
            seats.slots[origin.wrapping_add(value) as usize] =
                Slot { own, list: seats.starts.len() as u32 - 2 };
        }
        seats
    }

    pub(super) fn size(&self) -> usize {
        self.slots.len() + self.listed.len()
    }

    pub(super) fn has_any(&self, gate: GateId) -> bool {
        self.origins[gate].is_some()
    }

    #[inline]
    fn slot(&self, gate: GateId, value: i64) -> Slot {
        self.origins[gate].map_or(Slot::default(), |origin| self.slots[origin.wrapping_add(value) as usize])
    }

    #[inline]
    fn list(&self, list: u32) -> &[SeatId] {
        &self.listed[self.starts[list as usize] as usize..self.starts[list as usize + 1] as usize]
    }

    /// Who holds the seats that this value claims. Of several that share one, only the last to come is known.
    #[inline]
    pub(super) fn holders(&self, gate: GateId, value: i64) -> impl Iterator<Item = GateId> {
        let slot = self.slot(gate, value);
        self.list(slot.list).iter().copied().chain([slot.own]).filter_map(|seat| self.holders[seat])
    }

    fn for_each_holder(&mut self, gate: GateId, value: i64, change: impl Fn(&mut Option<GateId>)) {
        let Slot { own, list } = self.slot(gate, value);
        let others =
            &self.listed[self.starts[list as usize] as usize..self.starts[list as usize + 1] as usize];
        others
            .iter()
            .chain(Some(&own).filter(|&&own| own != SeatId::default()))
            .for_each(|&seat| change(&mut self.holders[seat]));
    }

    pub(super) fn leave(&mut self, gate: GateId, value: i64) {
        self.for_each_holder(gate, value, |holder| _ = holder.take_if(|holder| *holder == gate));
    }

    pub(super) fn take(&mut self, gate: GateId, value: i64) {
        self.for_each_holder(gate, value, |holder| *holder = Some(gate));
    }

    pub(super) fn clear(&mut self) {
        self.holders.fill(None);
    }
}
