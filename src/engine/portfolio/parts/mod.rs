//! Solves the independent parts of a problem apart, since the effort for a whole is often their product.

mod formula;
mod model;
mod rounds;
mod standing;

pub(super) use self::formula::FormulaParts;
pub(super) use self::model::ModelParts;
pub(super) use self::rounds::optimise;
use crate::base::diagnostic::Failure;
use crate::base::ids::{IdVec, id_type};
use crate::engine::search::{Job, Outcome, Problem, Work};
use crate::sat::Cost;

id_type!(PartId);

/// Parts with fewer soft terms than this are easy, and are all solved as one.
const FEWEST_TERMS: usize = 12;

type Solution<D> = <<D as Division>::Problem as Problem>::Solution;
type Hint<D> = <<D as Division>::Problem as Problem>::Hint;

/// A problem in parts, whose costs add up to its own.
pub(super) trait Division: Sync {
    type Problem: Problem;
    /// Whether a part's workers take long to start, so that short first turns would be wasted.
    const STARTS_SLOWLY: bool;

    /// Each with a cost that none of its solutions is below.
    fn parts(&self) -> impl Iterator<Item = (&Self::Problem, Cost)>;

    /// What a hint for the whole says of each part.
    fn split(&self, hint: &[Hint<Self>]) -> IdVec<PartId, Vec<Hint<Self>>>;

    fn hint(part: &Self::Problem, solution: &Solution<Self>) -> Vec<Hint<Self>>;

    fn join(&self, whole: &Self::Problem, solutions: &IdVec<PartId, &Solution<Self>>) -> Solution<Self>;

    /// The effort of checking a solution.
    fn checking_work(whole: &Self::Problem) -> Work;

    /// Runs jobs on parts, on one set of cores.
    fn race(&self, jobs: &[Job<Self::Problem>]) -> Result<Vec<Outcome<Solution<Self>>>, Failure>;
}
