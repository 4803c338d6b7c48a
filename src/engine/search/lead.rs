//! The share of a worker that deserves a core of its own for as long as it brings news.

use super::{Search, Work};

/// The factors on its first share: enough to keep a core whoever else leads, and the least.
const STANDING: (f64, f64) = (30.0, 0.1);
/// The effort without news that takes the factor to a quarter. A timetable's outline needs about 2 s after its last core.
const PATIENCE: f64 = 2e9;

pub(crate) struct Lead {
    share: f64,
    last_news: Work,
}

impl Lead {
    pub(crate) fn new(search: &mut Search) -> Self {
        let mut lead = Self { share: search.share, last_news: 0 };
        lead.report(true, search);
        lead
    }

    pub(crate) fn report(&mut self, has_news: bool, search: &mut Search) {
        self.last_news = if has_news { search.spent() } else { self.last_news };
        let freshness = PATIENCE / (PATIENCE + (search.spent() - self.last_news) as f64);
        search.share = self.share * (STANDING.0 * freshness * freshness).max(STANDING.1);
    }
}
