//! The degree of `Cumulative` and `NoOverlap`.

use super::Values;
use crate::model::{ExprId, Task};
use crate::presolve::interval::saturate;

/// What the tasks use beyond the capacity, summed over time.
pub(super) fn overload(tasks: &[Task], capacity: i64, of: Values) -> i64 {
    let mut events = Vec::with_capacity(2 * tasks.len());
    for task in tasks {
        let read = |expr: ExprId| of(expr).max(0);
        let (start, duration, usage) = (of(task.start), read(task.duration), read(task.usage));
        if duration > 0 && usage > 0 {
            events.extend([(start, usage), (start.saturating_add(duration), -usage)]);
        }
    }
    events.sort_unstable_by_key(|event| event.0);
    // A capacity below 0 fails even without tasks.
    let (mut spare, mut area) = (i128::from(capacity.max(0)), -i128::from(capacity.min(0)));
    for pair in events.windows(2) {
        spare -= i128::from(pair[0].1);
        area = area.saturating_add((-spare).max(0).saturating_mul(pair[1].0.abs_diff(pair[0].0).into()));
    }
    saturate(area)
}
