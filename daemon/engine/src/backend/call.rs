//! One request to a backend outside a race, which the caller can walk away from.

use std::sync::Arc;
use std::time::Instant;

use super::control::Control;
use super::fault::Fault;
use crate::system::cancel::Cancel;
use crate::system::threads::{Background, Threads};

/// Dropping it ends the backend.
pub(crate) struct Call<T> {
    answer: Result<Background<Result<T, Fault>>, String>,
    control: Arc<Control>,
}

impl<T: Send + 'static> Call<T> {
    pub fn start(
        threads: &Arc<Threads>,
        work: impl FnOnce(&Arc<Control>) -> Result<T, Fault> + Send + 'static,
    ) -> Self {
        let control = Control::new(true);
        let theirs = Arc::clone(&control);
        let answer = Background::start(threads, move || work(&theirs));
        Self { answer, control }
    }

    /// The answer, unless the deadline or a cancellation comes first.
    pub fn wait(self, deadline: Option<Instant>, cancel: &Cancel) -> Result<T, Fault> {
        let answer = self
            .answer
            .as_ref()
            .map_err(|cause| Fault::Crashed(cause.clone()))?;
        let answer = answer.wait(deadline, cancel);
        let silent = || Err(Fault::Crashed("it did not answer in time".into()));
        let printed = self.control.process().and_then(|process| process.printed());
        match (answer.unwrap_or_else(silent), printed) {
            (Err(Fault::Crashed(cause)), Some(text)) => {
                Err(Fault::Crashed(format!("{cause}; it printed: {text}")))
            }
            (answer, _) => answer,
        }
    }
}

impl<T> Drop for Call<T> {
    fn drop(&mut self) {
        self.control.cut();
    }
}
