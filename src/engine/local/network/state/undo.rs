//! Keeping changes, and taking them back.

use super::{Mark, State};

impl State<'_> {
    #[inline]
    pub(in crate::engine) fn mark(&self) -> Mark {
        let logs = [self.log.len(), self.moved.len(), self.switched.len(), self.untold.len()];
        Mark { logs, cost: self.cost, broken: self.broken, clashes: self.clashes, harm: self.harm }
    }

    /// The changes must have been priced.
    pub(in crate::engine) fn commit(&mut self) {
        debug_assert!(self.untold.is_empty());
        self.log.clear();
        self.moved.clear();
        self.switched.clear();
        self.harm = 0.0;
        self.committed = self.mark();
    }

    #[inline]
    pub(in crate::engine) fn undo(&mut self) {
        self.go_back_to(&{ self.committed });
    }

    pub(in crate::engine) fn go_back_to(&mut self, mark: &Mark) {
        for &(gate, total, value) in self.log[mark.logs[0]..].iter().rev() {
            let cell = &mut self.cells[gate];
            (cell.total, cell.value) = (total, value);
        }
        self.log.truncate(mark.logs[0]);
        for at in (mark.logs[1]..self.moved.len()).rev() {
            let (gate, old, new) = self.moved[at];
            self.cells[gate].value = old;
            self.recolour(gate, new, old);
            self.restore_ranks(gate, if mark.logs[3] == 0 { 2 } else { 1 });
        }
        self.moved.truncate(mark.logs[1]);
        for at in (mark.logs[2]..self.switched.len()).rev() {
            self.watch(self.switched[at].0, self.switched[at].1);
        }
        self.switched.truncate(mark.logs[2]);
        self.untold.truncate(mark.logs[3]);
        (self.cost, self.broken, self.clashes, self.harm) = (mark.cost, mark.broken, mark.clashes, mark.harm);
    }
}
