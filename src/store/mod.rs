//! Tables on disk: the file format, mapping, archives, verification and the folder.

mod archive;
mod atomic;
mod damage;
mod folder;
mod format;
mod options;
mod proof;
mod residual;
mod table;

pub(crate) use archive::{Archive, Label, pack};
pub(crate) use atomic::AtomicFile;
pub(crate) use folder::Demand;
pub use folder::Store;
pub(crate) use format::Header;
pub(crate) use options::Missing;
pub use options::{BuildProgress, TableOptions};
pub(crate) use proof::prove;
pub(crate) use table::Table;
