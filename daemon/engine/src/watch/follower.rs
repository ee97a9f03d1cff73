//! Tells a reader of a watch's files which of them have changed.

use std::collections::{BTreeMap, BTreeSet};
use std::io;
use std::path::PathBuf;
use std::thread;
use std::time::Duration;

use crossbeam::channel::{self, Receiver, Sender, select};

use super::notifier::{Interest, Notifier};
use crate::system::stamp::Stamp;

/// Follows paths on a thread of its own, until it is dropped.
pub struct Follower(Sender<Followed>);

#[derive(Default)]
struct Followed {
    folders: BTreeSet<PathBuf>,
    /// Of the folders and the files.
    stamps: BTreeMap<PathBuf, Option<Stamp>>,
}

impl Follower {
    /// `tell` gets the paths that have changed, come or gone.
    pub fn start(tell: impl Fn(Vec<PathBuf>) + Send + 'static) -> io::Result<Self> {
        let (sender, orders) = channel::unbounded();
        thread::Builder::new().spawn(move || listen(&orders, tell))?;
        Ok(Self(sender))
    }

    /// From now on, follows these files, which need not exist, and the names in these folders.
    pub fn follow(&self, files: &BTreeSet<PathBuf>, folders: &BTreeSet<PathBuf>) {
        let paths = files.iter().chain(folders);
        let stamps = paths.map(|path| (path.clone(), Stamp::of(path))).collect();
        let folders = folders.clone();
        let _ = self.0.send(Followed { folders, stamps });
    }
}

fn listen(orders: &Receiver<Followed>, tell: impl Fn(Vec<PathBuf>)) {
    let mut notifier = Notifier::listening().unwrap_or_else(|_| Notifier::polling());
    let mut followed = Followed::default();
    loop {
        select! {
            recv(orders) -> order => {
                let Ok(order) = order else { return };
                followed.replace(order);
                notifier.scan_within(Duration::ZERO);
            }
            recv(notifier.events) -> event => match event {
                Ok(event) => notifier.hear(event),
                Err(_) => {
                    notifier = Notifier::polling();
                    notifier.scan_within(Duration::ZERO);
                }
            },
            recv(notifier.due().map_or_else(channel::never, channel::at)) -> _ => {
                notifier.begin_scan();
                let changed = followed.changed();
                // If this fails, the notifier polls.
                let _ = notifier.follow(followed.interest());
                if !changed.is_empty() {
                    tell(changed);
                }
            }
        }
    }
}

impl Followed {
    /// A path that stays keeps its old stamp, or a change that is not yet told would be lost.
    fn replace(&mut self, mut new: Self) {
        for (path, stamp) in &mut new.stamps {
            *stamp = self.stamps.remove(path).unwrap_or(*stamp);
        }
        *self = new;
    }

    fn changed(&mut self) -> Vec<PathBuf> {
        let changed = self.stamps.iter_mut().filter_map(|(path, stamp)| {
            let old = std::mem::replace(stamp, Stamp::of(path));
            (old != *stamp).then(|| path.clone())
        });
        changed.collect()
    }

    fn interest(&self) -> Interest {
        let mut interest = Interest::default();
        self.stamps.keys().for_each(|path| interest.path(path));
        (self.folders.iter()).for_each(|folder| interest.task_folder(folder));
        interest
    }
}
