//! The link between running work and whoever waits for it.

use crate::{Error, Result};
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::Arc;

/// Progress is counted in this many steps, so that it can be added atomically.
const STEPS: f64 = (1u64 << 50) as f64;

#[derive(Debug, Default)]
struct Signals {
    cancelled: AtomicBool,
    steps_done: AtomicU64,
}

/// Lets one piece of work see a cancellation and report on its share of the whole job.
#[derive(Debug, Clone)]
pub struct Control {
    signals: Arc<Signals>,
    share: f64,
}

impl Default for Control {
    fn default() -> Self {
        Self { signals: Arc::default(), share: 1.0 }
    }
}

impl Control {
    /// The control for a step that makes up `fraction` of this work.
    pub fn part(&self, fraction: f64) -> Self {
        Self { signals: Arc::clone(&self.signals), share: self.share * fraction }
    }

    /// Fails once the job is cancelled. Long loops call this every few milliseconds at least.
    #[inline]
    pub fn check(&self) -> Result<()> {
        if self.signals.cancelled.load(Relaxed) {
            return Err(Error::Cancelled);
        }
        Ok(())
    }

    /// Records that a further `fraction` of this work is done.
    pub fn advance(&self, fraction: f64) {
        let steps = (self.share * fraction * STEPS) as u64;
        if steps > 0 {
            self.signals.steps_done.fetch_add(steps, Relaxed);
        }
    }

    pub fn cancel(&self) {
        self.signals.cancelled.store(true, Relaxed);
    }

    /// The fraction of the whole job that is done.
    pub fn progress(&self) -> f64 {
        (self.signals.steps_done.load(Relaxed) as f64 / STEPS).min(1.0)
    }
}
