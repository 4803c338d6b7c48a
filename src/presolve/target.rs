//! What a search optimises.

use crate::model::Model;
use crate::sat::Cost;

/// Something to optimise.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Target {
    /// One of the model's objectives, by position.
    Objective(usize),
    Cost,
}

impl Target {
    /// In the order of their rank.
    pub(crate) fn all(model: &Model) -> impl Iterator<Item = Self> + use<> {
        (0..model.objectives.len()).map(Self::Objective).chain([Self::Cost])
    }

    /// The factor that makes less better. The compiler speaks only of targets with their sign.
    pub(crate) fn sign(self, model: &Model) -> Cost {
        match self {
            Self::Objective(index) => model.objectives[index].sense.sign(),
            Self::Cost => 1,
        }
    }
}
