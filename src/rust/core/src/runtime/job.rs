//! Work that runs in the background while its owner stays responsive.

use super::{pool, Control};
use crate::{Error, Result};
use std::any::Any;
use std::panic::{catch_unwind, AssertUnwindSafe};
use std::sync::mpsc::{channel, Receiver, RecvTimeoutError};
use std::time::Duration;

/// A running computation. It owns its inputs, so its owner may cancel it and walk away.
pub struct Job<T> {
    control: Control,
    outcome: Receiver<Result<T>>,
}

impl<T: Send + 'static> Job<T> {
    /// Starts `work` on `threads` workers. A panic in it becomes an error.
    pub fn start(
        threads: usize,
        work: impl FnOnce(&Control) -> Result<T> + Send + 'static,
    ) -> Result<Self> {
        let control = Control::default();
        let workers_control = control.clone();
        let (sender, outcome) = channel();
        pool::spawn(threads, move || {
            let outcome = catch_unwind(AssertUnwindSafe(|| work(&workers_control)));
            // Sending fails only when nobody waits any more.
            let _ = sender.send(outcome.unwrap_or_else(|panic| Err(describe_panic(&*panic))));
        })?;
        Ok(Self { control, outcome })
    }

    /// The outcome, if it arrives within `patience`.
    pub fn wait(&self, patience: Duration) -> Option<Result<T>> {
        match self.outcome.recv_timeout(patience) {
            Ok(outcome) => Some(outcome),
            Err(RecvTimeoutError::Timeout) => None,
            Err(RecvTimeoutError::Disconnected) => Some(Err(Error::Cancelled)),
        }
    }

    pub fn control(&self) -> &Control {
        &self.control
    }
}

impl<T> Drop for Job<T> {
    fn drop(&mut self) {
        self.control.cancel();
    }
}

fn describe_panic(panic: &(dyn Any + Send)) -> Error {
    let owned = panic.downcast_ref::<String>().map(String::as_str);
    let text = owned.or_else(|| panic.downcast_ref::<&str>().copied());
    Error::Internal(text.unwrap_or("a panic without a message").to_string())
}

#[cfg(test)]
mod tests {
    use super::*;

    const LONG: Duration = Duration::from_secs(60);

    #[test]
    fn a_panic_becomes_an_error() {
        let job = Job::<()>::start(2, |_| panic!("100%s wrong")).unwrap();
        let expected = Error::Internal("100%s wrong".into());
        assert_eq!(job.wait(LONG), Some(Err(expected)));
    }

    #[test]
    fn cancelling_ends_endless_work() {
        let job = Job::<()>::start(2, |control| loop {
            control.check()?;
        })
        .unwrap();
        assert_eq!(job.wait(Duration::from_millis(5)), None);
        job.control().cancel();
        assert_eq!(job.wait(LONG), Some(Err(Error::Cancelled)));
    }
}
