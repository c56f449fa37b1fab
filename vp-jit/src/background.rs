//! The thread that compiles, while the host has a core to spare for it.

use std::sync::LazyLock;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc::{self, Sender};
use std::thread;

type Work = Box<dyn FnOnce() + Send>;

static CORES: LazyLock<usize> = LazyLock::new(|| thread::available_parallelism().map_or(1, usize::from));
static JOBS: AtomicUsize = AtomicUsize::new(0);
static QUEUE: LazyLock<Sender<Work>> = LazyLock::new(|| {
    let (queue, all) = mpsc::channel::<Work>();
    // Without the thread, nothing can be sent.
    _ = thread::Builder::new().name("compiler".into()).spawn(move || all.into_iter().for_each(|work| work()));
    queue
});

/// Held by each of several jobs while it runs. With one on every core, a further thread only slows them.
pub struct Job(());

impl Job {
    pub fn begin() -> Job {
        JOBS.fetch_add(1, Ordering::Relaxed);
        Job(())
    }
}

impl Drop for Job {
    fn drop(&mut self) {
        JOBS.fetch_sub(1, Ordering::Relaxed);
    }
}

/// A new thread may wait for the core of its parent, while one that is woken gets a free one. So it is started early.
pub fn start() {
    LazyLock::force(&QUEUE);
}

/// Returns whether the thread takes it.
pub fn offer(work: impl FnOnce() + Send + 'static) -> bool {
    JOBS.load(Ordering::Relaxed).max(1) < *CORES && QUEUE.send(Box::new(work)).is_ok()
}
