//! Running the driver without the GIL, and raising its errors.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use dustfit_driver::{Error, Fault, Progress};
use pyo3::prelude::*;

pyo3::import_exception!(dustfit._errors, InputError);
pyo3::import_exception!(dustfit._errors, JobError);

/// How often Python's signal handlers get their turn.
const POLL: Duration = Duration::from_millis(50);

pub fn exception(error: Error) -> PyErr {
    match error.fault() {
        Fault::Input => InputError::new_err(error.to_string()),
        _ => JobError::new_err(error.to_string()),
    }
}

#[derive(Default)]
struct Interrupt(AtomicBool);

impl Progress for Interrupt {
    fn is_cancelled(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}

/// Runs a job on other threads, since only this one can notice Ctrl-C. It has ended on return.
///
/// Each job has its own pool: rayon's global one would hang a process that `multiprocessing` forks.
pub fn run<T: Send>(
    py: Python,
    threads: Option<usize>,
    job: impl FnOnce(&dyn Progress) -> Result<T, Error> + Send,
) -> PyResult<T> {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads.unwrap_or(0)).build();
    let pool = pool
        .map_err(|cause| JobError::new_err(format!("threads: {cause}\n  remedy: ask for fewer")))?;
    let (interrupt, mut outcome) = (Interrupt::default(), None);
    py.detach(|| {
        pool.in_place_scope(|scope| {
            let (running, ended) = mpsc::channel::<()>();
            scope.spawn(|_| {
                let _running = running;
                outcome = Some(job(&interrupt));
            });
            while ended.recv_timeout(POLL) == Err(RecvTimeoutError::Timeout) {
                Python::attach(|py| py.check_signals())
                    .inspect_err(|_| interrupt.0.store(true, Ordering::Relaxed))?;
            }
            PyResult::Ok(())
        })
    })?;
    outcome.expect("the scope waits for the job").map_err(exception)
}
