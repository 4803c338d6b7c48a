//! Shares the effort among the kinds of move, by the news that each has lately brought.

use fastrand::Rng;

use crate::engine::local::moves::Move;
use crate::engine::search::Work;

/// What is left of an arm's record after each review.
const MEMORY: f64 = 0.98;
/// The part of the effort that is spread evenly, so that an arm can come back.
const EXPLORATION: f64 = 0.05;

pub(super) struct Arm {
    pub(super) kind: Move,
    reward: f64,
    effort: f64,
    pulls: f64,
}

impl Arm {
    pub(super) fn record(&mut self, reward: f64, effort: Work) {
        self.reward += reward;
        self.effort += effort as f64;
        self.pulls += 1.0;
    }
}

pub(super) struct Arms {
    arms: Vec<Arm>,
    /// The running totals of their chances.
    chances: Vec<f64>,
}

impl Arms {
    pub(super) fn new(mut kinds: Vec<Move>) -> Self {
        kinds.sort_by_key(Move::family);
        let chances = (1..=kinds.len()).map(|count| count as f64).collect();
        Self {
            arms: kinds.into_iter().map(|kind| Arm { kind, reward: 0.0, effort: 0.0, pulls: 0.0 }).collect(),
            chances,
        }
    }

    pub(super) fn pick(&mut self, random: &mut Rng) -> &mut Arm {
        let drawn = random.f64() * self.chances[self.chances.len() - 1];
        &mut self.arms[self.chances.partition_point(|&total| total < drawn).min(self.chances.len() - 1)]
    }

    /// Within a family, the effort goes by the reward. Among them it goes by its root, since each reaches what the
    /// others cannot.
    pub(super) fn review(&mut self) {
        let rate = |arm: &Arm| arm.reward / (arm.effort + 1.0);
        let mut shares = Vec::with_capacity(self.arms.len());
        for family in self.arms.chunk_by(|a, b| a.kind.family() == b.kind.family()) {
            let rates = family.iter().map(rate).sum::<f64>().max(f64::MIN_POSITIVE);
            let appeal = family.iter().map(rate).fold(0.0, f64::max).sqrt();
            shares.extend(family.iter().map(|arm| appeal * rate(arm) / rates));
        }
        let sum = shares.iter().sum::<f64>().max(f64::MIN_POSITIVE);
        let (even, mut total) = (EXPLORATION / self.arms.len() as f64, 0.0);
        for ((arm, chance), share) in self.arms.iter_mut().zip(&mut self.chances).zip(shares) {
            total += (even + share / sum) * (arm.pulls + 1e-3) / (arm.effort + 1.0);
            *chance = total;
            [&mut arm.reward, &mut arm.effort, &mut arm.pulls]
                .into_iter()
                .for_each(|record| *record *= MEMORY);
        }
    }
}
