//! Checkpoints on behalf of a solver that cannot make them itself.

use std::sync::mpsc::{RecvTimeoutError, channel};
use std::thread;
use std::time::{Duration, Instant};

use crate::Monitor;

const CHECKPOINT_INTERVAL: Duration = Duration::from_millis(4);

/// A checkpoint that has not returned after this long is taken to be a pause.
const PAUSE_AFTER: Duration = Duration::from_millis(60);

/// What the host wants of a solver.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Order {
    /// Leave the core to others.
    Pause,
    /// Go on after a pause.
    Resume,
    /// End. It is repeated until the work has ended.
    Stop,
}

/// Runs `work`, while another thread passes the host's orders to `obey`. The measure `seconds`
/// is how long it has been at it.
pub fn supervise<T>(
    monitor: &Monitor,
    mut obey: impl FnMut(Order) + Send,
    work: impl FnOnce() -> T,
) -> T {
    let (answer, answers) = channel();
    let (working, work_ended) = channel::<()>();
    let started = Instant::now();
    thread::scope(|scope| {
        scope.spawn(move || {
            while work_ended.recv_timeout(CHECKPOINT_INTERVAL) == Err(RecvTimeoutError::Timeout) {
                let _ = answer.send(monitor.checkpoint());
                monitor.measure("seconds", started.elapsed().as_secs() as f64);
            }
        });
        scope.spawn(move || {
            let mut is_paused = false;
            loop {
                match answers.recv_timeout(PAUSE_AFTER) {
                    Ok(Ok(())) if std::mem::take(&mut is_paused) => obey(Order::Resume),
                    Ok(Ok(())) => {}
                    Ok(Err(_)) => obey(Order::Stop),
                    Err(RecvTimeoutError::Timeout) => {
                        is_paused = true;
                        obey(Order::Pause);
                    }
                    Err(RecvTimeoutError::Disconnected) => return,
                }
            }
        });
        let _working = working;
        work()
    })
}
