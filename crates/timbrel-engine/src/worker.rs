//! The thread that infers how notes go on, and loads instruments that a parameter chooses.

use std::sync::Arc;
use std::thread::{self, JoinHandle};

use rtrb::{Consumer, Producer, RingBuffer};

use crate::depot::{Depot, Lease};
use crate::error::{Error, Result};
use crate::sound::{LaterFrames, Strike};

/// The most notes that are with the worker at a time. The others ask again at the next hop.
const IN_FLIGHT: usize = 16;

pub(crate) struct Request {
    /// Names the note in the reply.
    pub ticket: u64,
    pub lease: Arc<Lease>,
    pub strike: Strike,
}

type Reply = (u64, LaterFrames);

/// The audio thread's end of the worker. Dropping it ends the thread.
pub(crate) struct Worker {
    requests: Option<Producer<Request>>,
    replies: Consumer<Reply>,
    in_flight: usize,
    has_news: bool,
    thread: Option<JoinHandle<()>>,
}

impl Worker {
    pub(crate) fn spawn(depot: Arc<Depot>) -> Result<Self> {
        let (requests, their_requests) = RingBuffer::new(IN_FLIGHT);
        let (their_replies, replies) = RingBuffer::new(IN_FLIGHT);
        let work = move || work(&depot, their_requests, their_replies);
        let thread =
            thread::Builder::new().name("timbrel-worker".to_owned()).spawn(work).map_err(Error::Worker)?;
        Ok(Self { requests: Some(requests), replies, in_flight: 0, has_news: false, thread: Some(thread) })
    }

    /// Tells whether there was room for the request.
    pub(crate) fn ask(&mut self, request: Request) -> bool {
        let has_room = self.in_flight < IN_FLIGHT;
        let is_sent = has_room && self.requests.as_mut().is_some_and(|ring| ring.push(request).is_ok());
        self.in_flight += usize::from(is_sent);
        self.has_news |= is_sent;
        is_sent
    }

    pub(crate) fn collect(&mut self, mut receive: impl FnMut(u64, &LaterFrames)) {
        while let Ok((ticket, frames)) = self.replies.pop() {
            receive(ticket, &frames);
            self.in_flight -= 1;
        }
    }

    /// Notes that the depot has something to load or to free.
    pub(crate) fn notify(&mut self) {
        self.has_news = true;
    }

    /// Unparking takes no lock and does not block.
    pub(crate) fn wake_if_needed(&mut self) {
        if let (true, Some(thread)) = (std::mem::take(&mut self.has_news), &self.thread) {
            thread.thread().unpark();
        }
    }

    pub(crate) fn is_alive(&self) -> bool {
        !self.replies.is_abandoned()
    }
}

impl Drop for Worker {
    fn drop(&mut self) {
        self.requests = None;
        if let Some(thread) = self.thread.take() {
            thread.thread().unpark();
            let _ = thread.join();
        }
    }
}

fn work(depot: &Depot, mut requests: Consumer<Request>, mut replies: Producer<Reply>) {
    while !requests.is_abandoned() {
        let request = requests.pop();
        depot.shelf().sweep();
        if let Ok(Request { ticket, lease, strike }) = request {
            // There is always room, as the audio thread counts what it has asked for.
            let _ = replies.push((ticket, lease.later_frames(&strike)));
        } else if !depot.prepare_wanted() {
            thread::park();
        }
    }
}
