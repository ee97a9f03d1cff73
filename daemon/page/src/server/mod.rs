//! The HTTP server, on a thread of its own.
//!
//! Nothing is pushed, so nothing queues up for a browser that has stalled: it asks for the state
//! when it is ready for more. A connection holds one answer at most, and they are few and brief.

mod assets;
mod guard;
mod routes;

use std::collections::VecDeque;
use std::convert::Infallible;
use std::io;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use hyper::server::conn::http1;
use hyper::service::service_fn;
use hyper_util::rt::TokioIo;
use tokio::net::{TcpListener, TcpStream};
use tokio::sync::{oneshot, watch};
use tokio::task::JoinHandle;
use tokio::time::{sleep, timeout};

use self::guard::Guard;
use self::routes::Routes;
use crate::board::Board;

const MOST_CONNECTIONS: usize = 64;
const LONGEST_CONNECTION: Duration = Duration::from_secs(60);
const LARGEST_REQUEST: usize = 64 << 10;

/// The verifier and the emitter recurse as deeply as the model does.
const STACK_BYTES: usize = 64 << 20;

/// Dropping it ends the server.
pub struct Server {
    _stop: oneshot::Sender<()>,
}

struct Connection {
    task: JoinHandle<()>,
    has_token: Arc<AtomicBool>,
}

impl Server {
    pub fn start(
        listener: std::net::TcpListener,
        token: &str,
        board: watch::Receiver<Board>,
    ) -> io::Result<Self> {
        let routes = Arc::new(Routes::new(Guard::new(token)?, board));
        let runtime = tokio::runtime::Builder::new_current_thread()
            .enable_all()
            .thread_stack_size(STACK_BYTES)
            .build()?;
        listener.set_nonblocking(true)?;
        let listener = runtime.block_on(async { TcpListener::from_std(listener) })?;
        runtime.spawn(accept(listener, routes));
        let (stop, stopped) = oneshot::channel();
        std::thread::Builder::new().spawn(move || {
            let _ = runtime.block_on(stopped);
            runtime.shutdown_background();
        })?;
        Ok(Self { _stop: stop })
    }
}

async fn accept(listener: TcpListener, routes: Arc<Routes>) {
    let mut open: VecDeque<Connection> = VecDeque::new();
    loop {
        let Ok((stream, _)) = listener.accept().await else {
            // Out of descriptors, most likely.
            sleep(Duration::from_millis(100)).await;
            continue;
        };
        open.retain(|connection| !connection.task.is_finished());
        if open.len() == MOST_CONNECTIONS {
            // The oldest stranger makes way, so that idle sockets cannot lock the user out.
            let is_stranger = |it: &Connection| !it.has_token.load(Ordering::Relaxed);
            let oldest = open.iter().position(is_stranger).unwrap_or(0);
            open.remove(oldest).iter().for_each(|it| it.task.abort());
        }
        let has_token = Arc::new(AtomicBool::new(false));
        let task = tokio::spawn(serve(stream, Arc::clone(&routes), Arc::clone(&has_token)));
        open.push_back(Connection { task, has_token });
        // Lets it read its request before a flood of others can push it out.
        tokio::task::yield_now().await;
    }
}

async fn serve(stream: TcpStream, routes: Arc<Routes>, has_token: Arc<AtomicBool>) {
    let service = service_fn(|request| {
        let (routes, has_token) = (&routes, &has_token);
        async move { Ok::<_, Infallible>(routes.answer(request, has_token).await) }
    });
    let connection = http1::Builder::new()
        .keep_alive(false)
        .max_buf_size(LARGEST_REQUEST)
        .serve_connection(TokioIo::new(stream), service);
    let _ = timeout(LONGEST_CONNECTION, connection).await;
}
