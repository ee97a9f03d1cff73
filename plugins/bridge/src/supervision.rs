//! Checkpoints on behalf of a solver that cannot make them itself.

use std::sync::mpsc::{RecvTimeoutError, channel};
use std::thread;
use std::time::{Duration, Instant};

use crate::Monitor;

const CHECKPOINT_INTERVAL: Duration = Duration::from_millis(4);

/// A checkpoint that outlasts two of these is taken to be a pause. One alone may have passed while
/// the whole process was suspended.
const PATIENCE: Duration = Duration::from_millis(40);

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
            let mut silences = 0_u64;
            loop {
                match answers.recv_timeout(PATIENCE) {
                    Ok(Ok(())) if std::mem::take(&mut silences) >= 2 => obey(Order::Resume),
                    Ok(Ok(())) => {}
                    Ok(Err(_)) => obey(Order::Stop),
                    Err(RecvTimeoutError::Timeout) => {
                        silences += 1;
                        if silences >= 2 {
                            obey(Order::Pause);
                        }
                    }
                    Err(RecvTimeoutError::Disconnected) => return,
                }
            }
        });
        let _working = working;
        work()
    })
}

#[cfg(test)]
mod tests {
    use std::sync::Mutex;

    use terpd_plugin_api::{Flow, Host, Program, Progress};

    use super::*;

    /// Paused for as long as the lock is held.
    struct Turnstile(Mutex<Flow>);

    impl Host for Turnstile {
        fn checkpoint(&self) -> Flow {
            *self.0.lock().unwrap()
        }

        fn progress(&self, _: Progress) {}

        fn offer(&self, _: &Program) -> Flow {
            Flow::Continue
        }
    }

    #[test]
    fn the_solver_hears_of_a_pause_of_its_end_and_of_a_stop() {
        let host = Turnstile(Mutex::new(Flow::Continue));
        let (sender, orders) = channel();
        let pause = host.0.lock().unwrap();
        let obey = move |order| sender.send(order).unwrap();
        supervise(&Monitor::new(&host, &[]), obey, || {
            assert_eq!(orders.recv(), Ok(Order::Pause));
            drop(pause);
            assert!(orders.iter().any(|order| order == Order::Resume));
            *host.0.lock().unwrap() = Flow::Stop;
            assert!(orders.iter().any(|order| order == Order::Stop));
        });
    }
}
