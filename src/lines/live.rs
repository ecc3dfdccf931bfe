//! A pipe or a terminal, read on a thread of its own so that a wait for it can be given up.

use std::io::{self, BufRead, Read};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{Receiver, RecvTimeoutError, sync_channel};
use std::time::Duration;

use super::decode::Stream;
use crate::error::Error;

pub(crate) struct Live<'a> {
    chunks: Receiver<io::Result<Vec<u8>>>,
    chunk: io::Cursor<Vec<u8>>,
    /// It ends the stream, so every later read gives it too.
    failure: Option<io::Error>,
    cancel: Option<&'a AtomicBool>,
}

impl<'a> Live<'a> {
    pub(crate) fn new(
        mut stream: impl Read + Send + 'static,
        cancel: Option<&'a AtomicBool>,
    ) -> Self {
        let (sender, chunks) = sync_channel(4);
        let thread = std::thread::Builder::new().spawn(move || {
            let mut buffer = vec![0; 1 << 16];
            loop {
                let chunk = match stream.read(&mut buffer) {
                    Ok(0) => break,
                    Err(cause) if cause.kind() == io::ErrorKind::Interrupted => continue,
                    read => read.map(|length| buffer[..length].to_vec()),
                };
                if sender.send(chunk).is_err() {
                    break;
                }
            }
        });
        let failure =
            thread.err().map(|cause| io::Error::other(format!("cannot start a thread: {cause}")));
        Self { chunks, chunk: io::Cursor::default(), failure, cancel }
    }
}

impl Stream for Live<'_> {
    fn is_ready_within(&mut self, patience: Duration) -> bool {
        if self.chunk.position() < self.chunk.get_ref().len() as u64 || self.failure.is_some() {
            return true;
        }
        match self.chunks.recv_timeout(patience) {
            Ok(Ok(chunk)) => self.chunk = io::Cursor::new(chunk),
            Ok(Err(cause)) => self.failure = Some(cause),
            Err(cause) => return cause == RecvTimeoutError::Disconnected,
        }
        true
    }
}

impl BufRead for Live<'_> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        while !self.is_ready_within(Duration::from_millis(50)) {
            // An interruption is not the end of the text: half a board must not pass for a whole.
            if self.cancel.is_some_and(|flag| flag.load(Relaxed)) {
                return Err(io::Error::other(Error::cancelled()));
            }
        }
        match &self.failure {
            Some(cause) => Err(io::Error::new(cause.kind(), cause.to_string())),
            None => self.chunk.fill_buf(),
        }
    }

    fn consume(&mut self, amount: usize) {
        self.chunk.consume(amount);
    }
}

impl Read for Live<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.fill_buf()?;
        self.chunk.read(buffer)
    }
}
