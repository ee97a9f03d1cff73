//! Watches a folder with backends in worker processes, until Enter is pressed.
//!
//!     cargo build --release
//!     cargo run --release -p terpd-engine --example watch -- target/release/terpd models

use std::{env, io, thread};

use terpd_engine::{Cancel, Engine, WatchEvent};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let arguments: Vec<_> = env::args_os().skip(1).collect();
    let [terpd, folder] = arguments.as_slice() else {
        return Err("usage: watch TERPD_BINARY FOLDER".into());
    };

    let cancel = Cancel::new();
    let token = cancel.clone();
    thread::spawn(move || {
        let _ = io::stdin().read_line(&mut String::new());
        token.cancel();
    });

    let engine = Engine::new().workers(terpd);
    let watch = engine.watch(folder).cancel_with(&cancel);
    let watch = watch.on_event(|event| match event {
        WatchEvent::Result(report) => println!("{:?}: {:?}", report.task, report.status),
        WatchEvent::Notice(diagnostic) => eprintln!("{diagnostic}"),
        _ => {}
    });
    Ok(watch.run()?)
}
