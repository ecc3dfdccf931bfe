//! Writing a file so that it appears whole or not at all.

use std::fs::{self, File, TryLockError};
use std::io;
use std::path::{Path, PathBuf};

use same_file::Handle;

use crate::error::{Error, Result};

const PARTIAL_EXTENSION: &str = "tilepdb-partial";

/// The right to write one file. The bytes go to a partial file beside it, and a lock on that file
/// keeps other writers out. The system drops the lock when its owner dies, so a partial file that
/// can be locked is litter.
pub(crate) struct AtomicFile {
    file: File,
    partial: PathBuf,
    target: PathBuf,
    is_committed: bool,
}

impl AtomicFile {
    /// Waits for any other writer of `target`, and calls `on_wait` first if there is one.
    pub(crate) fn claim(target: &Path, on_wait: &dyn Fn()) -> Result<Self> {
        let mut partial = target.as_os_str().to_owned();
        partial.push(format!(".{PARTIAL_EXTENSION}"));
        let partial = PathBuf::from(partial);
        let claim = || loop {
            // Renaming would put a file in the place of a device or a pipe.
            if target.exists() && !target.is_file() {
                return Err(io::Error::other("it is not a regular file"));
            }
            let file = File::options()
                .read(true)
                .write(true)
                .create(true)
                .truncate(false)
                .open(&partial)?;
            match file.try_lock() {
                Ok(()) => {}
                Err(TryLockError::Error(cause)) => return Err(cause),
                Err(TryLockError::WouldBlock) => {
                    on_wait();
                    file.lock()?;
                }
            }
            // The last owner may have renamed or removed the file that we opened.
            if is_at(&file, &partial)? {
                file.set_len(0)?;
                return Ok(file);
            }
        };
        Ok(Self {
            file: claim().map_err(|cause| Error::io("write", target, &cause))?,
            partial,
            target: target.to_owned(),
            is_committed: false,
        })
    }

    /// The partial file, for a writer that fills it bit by bit before it commits.
    pub(crate) fn draft(&self) -> &File {
        &self.file
    }

    /// Fills the file, waits until the disk has it, and gives it its name.
    pub(crate) fn commit<T>(mut self, fill: impl FnOnce(&File) -> io::Result<T>) -> Result<T> {
        let filled = fill(&self.file)
            .and_then(|filled| self.file.sync_all().map(|()| filled))
            .and_then(|filled| fs::rename(&self.partial, &self.target).map(|()| filled))
            .map_err(|cause| Error::io("write", &self.target, &cause))?;
        self.is_committed = true;
        Ok(filled)
    }

    /// Removes the partial files in `folder` whose writers are dead, as far as we are allowed to.
    pub(super) fn sweep(folder: &Path) {
        for entry in fs::read_dir(folder).into_iter().flatten().flatten() {
            let path = entry.path();
            if path.extension().is_some_and(|extension| extension == PARTIAL_EXTENSION)
                && path.is_file()
                && let Ok(file) = File::options().read(true).write(true).open(&path)
                && file.try_lock().is_ok()
                && is_at(&file, &path).unwrap_or(false)
            {
                let _ = fs::remove_file(&path);
            }
        }
    }
}

impl Drop for AtomicFile {
    fn drop(&mut self) {
        if !self.is_committed {
            let _ = fs::remove_file(&self.partial);
        }
    }
}

fn is_at(file: &File, path: &Path) -> io::Result<bool> {
    match Handle::from_path(path) {
        Ok(named) => Ok(named == Handle::from_file(file.try_clone()?)?),
        Err(cause) if cause.kind() == io::ErrorKind::NotFound => Ok(false),
        Err(cause) => Err(cause),
    }
}
