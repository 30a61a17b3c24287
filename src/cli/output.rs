//! Writes files so that the old one stays whole until the new one is.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use tempfile::NamedTempFile;

use super::input::{is_standard_input, shown};
use crate::budget::machine;
use crate::error::Error;
use crate::model::Problem;
use crate::report::plot::{self, Picture, View};
use crate::report::{Outcome, cov, csv, json};

const PAUSE_BETWEEN_SYNCS: Duration = Duration::from_millis(30);

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Format {
    Json,
    Csv,
    Cov,
    Picture(Picture),
}

impl Format {
    fn extension(self) -> &'static str {
        match self {
            Self::Json => "json",
            Self::Csv => "csv",
            Self::Cov => "cov",
            Self::Picture(Picture::Svg) => "svg",
            Self::Picture(Picture::Png) => "png",
            Self::Picture(Picture::Html) => "html",
        }
    }
}

pub const RESULTS: &[Format] = &[Format::Json, Format::Csv, Format::Cov];
pub const PICTURES: &[Format] =
    &[Format::Picture(Picture::Svg), Format::Picture(Picture::Png), Format::Picture(Picture::Html)];

/// As in ".svg, .png or .html".
fn alternatives(formats: &[Format]) -> String {
    let endings: Vec<String> = formats.iter().map(|format| format!(".{}", format.extension())).collect();
    match endings.split_last() {
        Some((last, others)) if !others.is_empty() => format!("{} or {last}", others.join(", ")),
        _ => endings.concat(),
    }
}

/// Whether both exist, and are one file under any names.
pub fn is_same_file(a: &Path, b: &Path) -> bool {
    #[cfg(unix)]
    let identity = |path: &Path| {
        use std::os::unix::fs::MetadataExt;
        path.metadata().ok().map(|file| (file.dev(), file.ino()))
    };
    #[cfg(not(unix))]
    let identity = |path: &Path| path.canonicalize().ok();
    identity(a).is_some_and(|a| Some(a) == identity(b))
}

/// While a large file is filled, another thread sends what it has to the disk, so that little is left for the end.
fn fill_and_sync(file: &File, fill: impl FnOnce(&File) -> io::Result<()>) -> io::Result<()> {
    // The system reports a failure to only one call, which may be that thread's.
    let mut synced = Ok(());
    std::thread::scope(|scope| {
        // Nothing is sent: the channel closes when the file is filled.
        let (_filling, filled) = mpsc::channel::<()>();
        let synced = &mut synced;
        let keep_syncing = move || {
            while synced.is_ok() && filled.recv_timeout(PAUSE_BETWEEN_SYNCS) == Err(RecvTimeoutError::Timeout) {
                *synced = file.sync_data();
            }
        };
        if machine::has_addresses_to_spare() {
            _ = std::thread::Builder::new().spawn_scoped(scope, keep_syncing);
        }
        fill(file)
    })?;
    synced?;
    file.sync_all()
}

/// A file that is to be written.
pub struct Target {
    pub path: PathBuf,
    pub format: Format,
}

impl Target {
    /// Makes sure that the path has the extension of one of the formats and can be written, and leaves it untouched.
    pub fn new(path: &Path, formats: &[Format]) -> Result<Self, Error> {
        let refusal = |why: &str| Error::input(format!("cannot write {}: {why}", shown(path)));
        let extension = path.extension().unwrap_or_default();
        let Some(&format) = formats.iter().find(|format| extension.eq_ignore_ascii_case(format.extension())) else {
            return Err(refusal(&format!("its name must end in {}", alternatives(formats))));
        };
        if let Ok(there) = path.metadata() {
            if there.is_dir() {
                return Err(refusal("it is a folder"));
            }
            if there.permissions().readonly() {
                return Err(refusal("it is read-only"));
            }
        }
        let target = Self { path: path.to_owned(), format };
        if !target.is_stream()
            && let Err(error) = target.draft()
        {
            return Err(refusal(&format!("{} (its folder must exist and be writable)", error.kind())));
        }
        Ok(target)
    }

    pub fn is_json(&self) -> bool {
        self.format == Format::Json
    }

    /// A pipe or a device, which cannot be replaced.
    pub fn is_stream(&self) -> bool {
        self.path.metadata().is_ok_and(|there| !there.is_file())
    }

    /// An error if this is the `input`, which the message calls `what`.
    pub fn refuse_to_replace(&self, input: &Path, what: &str) -> Result<(), Error> {
        let input = if is_standard_input(input) { Path::new("/dev/stdin") } else { input };
        if self.path.is_file() && is_same_file(&self.path, input) {
            return Err(Error::input(format!("cannot write {}: it is {what}; choose another name", shown(&self.path))));
        }
        Ok(())
    }

    /// For a target that was made with `RESULTS`.
    pub fn save_result(&self, outcome: &Outcome, problem: &Problem) -> Result<(), Error> {
        self.save(|out| match self.format {
            Format::Csv => csv::write(outcome, out),
            Format::Cov => cov::write(outcome, problem, out),
            Format::Json | Format::Picture(_) => json::write(outcome, out),
        })
    }

    /// For one that was made with `PICTURES`.
    pub fn save_picture(&self, outcome: &Outcome, title: &str, view: &View) -> Result<(), Error> {
        let picture = if let Format::Picture(picture) = self.format { picture } else { Picture::Svg };
        self.save(|out| plot::write(outcome, title, view, picture, out))
    }

    pub fn save(&self, write: impl FnOnce(&mut BufWriter<&File>) -> io::Result<()>) -> Result<(), Error> {
        let fill = |file: &File| {
            let mut out = BufWriter::with_capacity(1 << 16, file);
            write(&mut out)?;
            out.flush()
        };
        let saved =
            if self.is_stream() { File::create(&self.path).and_then(|file| fill(&file)) } else { self.replace(fill) };
        saved.map_err(|error| Error::machine(format!("cannot write {}: {error}", shown(&self.path))))
    }

    fn replace(&self, fill: impl FnOnce(&File) -> io::Result<()>) -> io::Result<()> {
        let draft = self.draft()?;
        fill_and_sync(draft.as_file(), fill)?;
        draft.persist(self.real_path()).map_err(|error| error.error)?;
        Ok(())
    }

    /// A new file in the same folder, with the old one's permissions.
    fn draft(&self) -> io::Result<NamedTempFile> {
        let path = self.real_path();
        let folder = path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."));
        let draft = tempfile::Builder::new()
            .prefix(".boxwood-")
            .suffix(".part")
            .make_in(folder, |path| File::create_new(path))?;
        if let Ok(old) = path.metadata() {
            _ = draft.as_file().set_permissions(old.permissions());
        }
        Ok(draft)
    }

    /// What a link points to.
    fn real_path(&self) -> PathBuf {
        self.path.canonicalize().unwrap_or_else(|_| self.path.clone())
    }
}
