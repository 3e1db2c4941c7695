//! Accepts connections until a signal comes, and then finishes their requests.
//!
//! `axum::serve` sets no limit on the time that a request's headers may take.

use std::io;
use std::pin::pin;
use std::time::Duration;

use axum::Router;
use hyper::server::conn::http1;
use hyper_util::rt::{TokioIo, TokioTimer};
use hyper_util::server::graceful::GracefulShutdown;
use hyper_util::service::TowerToHyperService;
use tokio::net::TcpListener;

use crate::cli::messages;

/// It also closes idle connections.
const HEADER_TIMEOUT: Duration = Duration::from_secs(30);

/// Accepting fails while the process has too many open files.
const PAUSE_AFTER_ERROR: Duration = Duration::from_millis(100);

/// One thread does all of this. The work of requests runs on others.
pub fn serve(listener: std::net::TcpListener, router: Router) -> io::Result<()> {
    listener.set_nonblocking(true)?;
    let runtime = tokio::runtime::Builder::new_current_thread()
        .enable_all()
        .build()?;
    runtime.block_on(async {
        let connections = GracefulShutdown::new();
        let listener = TcpListener::from_std(listener)?;
        let mut stop = pin!(stop_signal()?);
        messages::note(format_args!(
            "listening on http://{}",
            listener.local_addr()?
        ));
        tokio::select! {
            () = accept_all(listener, router, &connections) => {}
            () = &mut stop => {}
        }
        messages::note("finishing the running requests; a second signal ends them");
        tokio::select! {
            () = connections.shutdown() => {}
            () = stop_signal()? => {}
        }
        Ok(())
    })
}

async fn accept_all(listener: TcpListener, router: Router, connections: &GracefulShutdown) {
    let mut http = http1::Builder::new();
    http.timer(TokioTimer::new())
        .header_read_timeout(HEADER_TIMEOUT);
    loop {
        let Ok((stream, _)) = listener.accept().await else {
            tokio::time::sleep(PAUSE_AFTER_ERROR).await;
            continue;
        };
        // It only saves a little time, so a failure does not matter.
        let _ = stream.set_nodelay(true);
        let service = TowerToHyperService::new(router.clone());
        tokio::spawn(connections.watch(http.serve_connection(TokioIo::new(stream), service)));
    }
}

/// SIGTERM or Ctrl-C. They are caught from the call on, and not only once it is awaited.
#[cfg(unix)]
fn stop_signal() -> io::Result<impl Future<Output = ()>> {
    use tokio::signal::unix::{SignalKind, signal};
    let mut terminate = signal(SignalKind::terminate())?;
    let mut interrupt = signal(SignalKind::interrupt())?;
    Ok(async move {
        tokio::select! {
            _ = terminate.recv() => {}
            _ = interrupt.recv() => {}
        }
    })
}

#[cfg(windows)]
fn stop_signal() -> io::Result<impl Future<Output = ()>> {
    let mut interrupt = tokio::signal::windows::ctrl_c()?;
    Ok(async move {
        interrupt.recv().await;
    })
}
