//! All that the store asks of a file system, so that the simulator can supply one that fails.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use crate::runtime::folder;

/// Nothing is durable until it is synced: a file's bytes through its handle, and its name through
/// [`Disk::sync_name`].
pub trait Disk: Send + Sync {
    fn list(&self, directory: &Path) -> io::Result<Vec<PathBuf>>;

    /// `None` if there is no such file.
    fn read(&self, path: &Path) -> io::Result<Option<Vec<u8>>>;

    /// An empty file, in place of any other of that name.
    fn create(&self, path: &Path) -> io::Result<Box<dyn DiskFile>>;

    fn append_to(&self, path: &Path) -> io::Result<Box<dyn DiskFile>>;

    fn rename(&self, from: &Path, to: &Path) -> io::Result<()>;

    fn remove(&self, path: &Path) -> io::Result<()>;

    /// Makes the name of `path`, or its removal, durable.
    fn sync_name(&self, path: &Path) -> io::Result<()>;
}

/// A file that is written only at its end.
pub trait DiskFile: Write + Send {
    /// Makes its bytes and its length durable.
    fn sync(&mut self) -> io::Result<()>;
}

pub(super) struct FileSystem;

impl Disk for FileSystem {
    fn list(&self, directory: &Path) -> io::Result<Vec<PathBuf>> {
        fs::read_dir(directory)?.map(|entry| Ok(entry?.path())).collect()
    }

    fn read(&self, path: &Path) -> io::Result<Option<Vec<u8>>> {
        match fs::read(path) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(None),
            outcome => outcome.map(Some),
        }
    }

    fn create(&self, path: &Path) -> io::Result<Box<dyn DiskFile>> {
        Ok(Box::new(File::create(path)?))
    }

    fn append_to(&self, path: &Path) -> io::Result<Box<dyn DiskFile>> {
        Ok(Box::new(File::options().append(true).open(path)?))
    }

    fn rename(&self, from: &Path, to: &Path) -> io::Result<()> {
        fs::rename(from, to)
    }

    fn remove(&self, path: &Path) -> io::Result<()> {
        fs::remove_file(path)
    }

    fn sync_name(&self, path: &Path) -> io::Result<()> {
        folder::sync_parent(path)
    }
}

impl DiskFile for File {
    fn sync(&mut self) -> io::Result<()> {
        self.sync_data()
    }
}
