//! Writes files so that the old one stays whole until the new one is.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use super::input::shown;
use crate::error::Error;
use crate::report::plot::Picture;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Format {
    Json,
    Csv,
    Cov,
    Picture(Picture),
}

pub const RESULTS: [(&str, Format); 3] = [("json", Format::Json), ("csv", Format::Csv), ("cov", Format::Cov)];
pub const PICTURES: [(&str, Format); 3] = [
    ("svg", Format::Picture(Picture::Svg)),
    ("png", Format::Picture(Picture::Png)),
    ("html", Format::Picture(Picture::Html)),
];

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

pub struct Target {
    pub path: PathBuf,
    pub format: Format,
}

impl Target {
    /// Makes sure that the path has one of the extensions and can be written, and leaves it untouched.
    pub fn new(path: &Path, formats: [(&str, Format); 3]) -> Result<Self, Error> {
        let refusal = |why: String| Error::input(format!("cannot write {}: {why}", shown(path)));
        let known =
            formats.into_iter().find(|(name, _)| path.extension().is_some_and(|own| own.eq_ignore_ascii_case(name)));
        let [a, b, c] = formats.map(|format| format.0);
        let target = Self {
            path: path.to_owned(),
            format: known.ok_or_else(|| refusal(format!("its name must end in .{a}, .{b} or .{c}")))?.1,
        };
        match path.metadata() {
            Ok(there) if there.is_dir() => Err(refusal("it is a folder".to_owned())),
            Ok(there) if there.permissions().readonly() => Err(refusal("it is read-only".to_owned())),
            Ok(there) if !there.is_file() => Ok(target),
            _ => target
                .draft()
                .map_err(|error| refusal(error.kind().to_string() + " (its folder must exist and be writable)"))
                .map(|_| target),
        }
    }

    pub fn is_json(&self) -> bool {
        self.format == Format::Json
    }

    /// Refuses to be the `input`, which is `what`.
    pub fn spare(&self, input: &Path, what: &str) -> Result<(), Error> {
        let input = if input.as_os_str() == "-" { Path::new("/dev/stdin") } else { input };
        if self.path.is_file() && is_same_file(&self.path, input) {
            return Err(Error::input(format!("cannot write {}: it is {what}; choose another name", shown(&self.path))));
        }
        Ok(())
    }

    /// What a link points to.
    fn real_path(&self) -> PathBuf {
        self.path.canonicalize().unwrap_or_else(|_| self.path.clone())
    }

    fn draft(&self) -> io::Result<NamedTempFile> {
        let (path, mut builder) = (self.real_path(), tempfile::Builder::new());
        let folder = path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."));
        let draft = builder.prefix(".boxwood-").suffix(".part").make_in(folder, |path| File::create_new(path))?;
        path.metadata().into_iter().for_each(|old| _ = draft.as_file().set_permissions(old.permissions()));
        Ok(draft)
    }

    pub fn save(&self, write: impl FnOnce(&mut BufWriter<&File>) -> io::Result<()>) -> Result<(), Error> {
        let fill = |file: &File| {
            let mut out = BufWriter::with_capacity(1 << 16, file);
            write(&mut out).and_then(|()| out.flush())
        };
        let saved = match self.path.metadata() {
            // A pipe or a device cannot be replaced.
            Ok(there) if !there.is_file() => File::create(&self.path).and_then(|file| fill(&file)),
            _ => self.draft().and_then(|draft| {
                fill(draft.as_file())?;
                draft.as_file().sync_all()?;
                draft.persist(self.real_path()).map(drop).map_err(|error| error.error)
            }),
        };
        saved.map_err(|error| Error::machine(format!("cannot write {}: {error}", shown(&self.path))))
    }
}
