//! Starting jobs, waiting for them and cancelling them.

use crate::errors::describe;
use crate::value::Value;
use extendr_api::prelude::{extendr, extendr_module, ExternalPtr, Robj};
use std::time::Duration;
use stipple_core::runtime::{Control, Job, Stream};
use stipple_core::{Error, Result};

/// A job, or the reason why it could not start.
struct Handle(Result<Job<Value>>);

/// Runs `work` on a copy of `request` in the background, and returns a handle to it.
pub fn start(request: &Robj, work: fn(Value, &Control) -> Result<Value>) -> Robj {
    let mut request = Value::copy_of(request);
    let threads = request.number("threads");
    let job = threads
        .and_then(|threads| Job::start(threads as usize, move |control| work(request, control)));
    ExternalPtr::new(Handle(job)).into()
}

pub fn stream(request: &mut Value) -> Result<Stream> {
    let join = |seed: u64, part: &f64| seed << 16 | *part as u64;
    Ok(Stream::new(request.array::<4>("seed")?.iter().fold(0, join)))
}

/// Waits briefly. Gives a list with the job's `value`, its `error`, or its `progress` so far.
#[extendr]
fn job_wait(job: Robj) -> Robj {
    const PATIENCE: Duration = Duration::from_millis(50);
    let state = match ExternalPtr::<Handle>::try_from(job).as_deref() {
        Ok(Handle(Ok(job))) => match job.wait(PATIENCE) {
            Some(Ok(value)) => ("value", value),
            Some(Err(error)) => ("error", describe(&error)),
            None => ("progress", job.control().progress().into()),
        },
        Ok(Handle(Err(error))) => ("error", describe(error)),
        Err(_) => ("error", describe(&Error::Cancelled)),
    };
    Value::record([state]).into_r()
}

/// Tells a job's workers to stop.
#[extendr]
fn job_cancel(job: Robj) {
    if let Ok(Handle(Ok(job))) = ExternalPtr::<Handle>::try_from(job).as_deref() {
        job.control().cancel();
    }
}

extendr_module! {
    mod runtime;
    fn job_wait;
    fn job_cancel;
}
