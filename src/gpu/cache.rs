//! Keeps what a Vulkan driver has compiled between runs, in a file for each kernel. The other backends offer no such
//! thing, and their drivers keep caches of their own. If the folder cannot be used, kernels are compiled each time.

use std::fs;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

/// The folder keeps the newest so many.
const MOST_FILES: usize = 512;
/// A file that is no longer than this has only headers: its driver keeps no code.
const HEADER_BYTES: u64 = 256;
const EXTENSION: &str = "kernel";

pub struct Cache {
    folder: PathBuf,
    /// The adapter and its driver.
    compiler: String,
}

fn digest(value: impl Hash) -> u64 {
    let mut hasher = DefaultHasher::new();
    value.hash(&mut hasher);
    hasher.finish()
}

/// `None` if the user wants no cache, or has no place for one.
fn folder() -> Option<PathBuf> {
    if let Some(named) = std::env::var_os("BOXWOOD_CACHE") {
        return (!named.is_empty()).then(|| named.into());
    }
    let variable = |name: &str| std::env::var_os(name).map(PathBuf::from).filter(|path| path.is_absolute());
    let caches = variable("XDG_CACHE_HOME").or_else(|| variable("LOCALAPPDATA"));
    Some(caches.or_else(|| Some(variable("HOME")?.join(".cache")))?.join("boxwood"))
}

impl Cache {
    pub fn of(device: &wgpu::Device) -> Option<Self> {
        let info = device.adapter_info();
        let compiler = format!("{} {} {}", wgpu::util::pipeline_cache_key(&info)?, info.driver, info.driver_info);
        let is_offered = device.features().contains(wgpu::Features::PIPELINE_CACHE);
        Some(Self { folder: folder().filter(|_| is_offered && !cfg!(test))?, compiler })
    }

    /// Whether the pipeline of that `text` will probably be made at once.
    pub fn has_code_for(&self, text: &str) -> bool {
        fs::metadata(self.path(self.key(text))).is_ok_and(|file| file.len() > HEADER_BYTES)
    }

    /// Has `compile` make the pipeline of that `text`, with what the driver has kept of it.
    pub fn pipeline(
        &self,
        device: &wgpu::Device,
        text: &str,
        compile: impl FnOnce(Option<&wgpu::PipelineCache>) -> wgpu::ComputePipeline,
    ) -> wgpu::ComputePipeline {
        let key = self.key(text);
        let kept = self.read(key);
        let descriptor = wgpu::PipelineCacheDescriptor { label: None, data: kept.as_deref(), fallback: true };
        #[allow(unsafe_code)]
        // SAFETY: the checksum shows that the data are what `get_data` gave for this adapter and driver.
        let cache = unsafe { device.create_pipeline_cache(&descriptor) };
        let pipeline = compile(Some(&cache));
        if let Some(data) = cache.get_data().filter(|data| Some(data) != kept.as_ref()) {
            _ = self.write(key, &data);
        }
        pipeline
    }

    fn key(&self, text: &str) -> u64 {
        digest((&self.compiler, text))
    }

    fn path(&self, key: u64) -> PathBuf {
        self.folder.join(format!("{key:016x}.{EXTENSION}"))
    }

    /// A file is a checksum of the key and the data, and then the data.
    fn read(&self, key: u64) -> Option<Vec<u8>> {
        let bytes = fs::read(self.path(key)).ok()?;
        let (&checksum, data) = bytes.split_first_chunk()?;
        (u64::from_le_bytes(checksum) == digest((key, data))).then(|| data.to_vec())
    }

    fn write(&self, key: u64, data: &[u8]) -> io::Result<()> {
        fs::create_dir_all(&self.folder)?;
        let mut draft = tempfile::NamedTempFile::new_in(&self.folder)?;
        draft.write_all(&[&digest((key, data)).to_le_bytes(), data].concat())?;
        draft.persist(self.path(key))?;
        remove_the_oldest(&self.folder)
    }
}

/// Of the cache's own files: the user may have named a folder that has others.
fn remove_the_oldest(folder: &Path) -> io::Result<()> {
    let is_own = |path: &PathBuf| {
        let key = path.file_name().and_then(|name| name.to_str()?.strip_suffix(EXTENSION)?.strip_suffix('.'));
        key.is_some_and(|key| key.len() == 16 && u64::from_str_radix(key, 16).is_ok())
    };
    let mut paths: Vec<PathBuf> = fs::read_dir(folder)?.flatten().map(|entry| entry.path()).filter(is_own).collect();
    let surplus = paths.len().saturating_sub(MOST_FILES);
    if surplus > 0 {
        paths.sort_by_cached_key(|path| fs::metadata(path).and_then(|metadata| metadata.modified()).ok());
    }
    paths[..surplus].iter().try_for_each(fs::remove_file)
}

#[cfg(test)]
mod tests {
    use std::fs;

    use super::{Cache, MOST_FILES};

    #[test]
    fn only_what_was_written_for_a_key_is_read() {
        let folder = tempfile::tempdir().unwrap();
        let cache = Cache { folder: folder.path().join("new"), compiler: String::new() };
        cache.write(1, b"compiled").unwrap();
        assert_eq!(cache.read(1).unwrap(), b"compiled");

        let whole = fs::read(cache.path(1)).unwrap();
        fs::write(cache.path(2), &whole).unwrap();
        assert_eq!(cache.read(2), None);
        for length in 0..whole.len() {
            fs::write(cache.path(1), &whole[..length]).unwrap();
            assert_eq!(cache.read(1), None);
        }
    }

    #[test]
    fn a_header_alone_promises_no_quick_start() {
        let folder = tempfile::tempdir().unwrap();
        let cache = Cache { folder: folder.path().to_owned(), compiler: String::new() };
        cache.write(cache.key("kept"), &[1; 4000]).unwrap();
        cache.write(cache.key("header"), &[1; 96]).unwrap();
        assert_eq!(["kept", "header", "new"].map(|text| cache.has_code_for(text)), [true, false, false]);
    }

    #[test]
    fn the_folder_stays_small_and_keeps_other_files() {
        let folder = tempfile::tempdir().unwrap();
        fs::write(folder.path().join("my.kernel"), "").unwrap();
        let cache = Cache { folder: folder.path().to_owned(), compiler: String::new() };
        for key in 0..MOST_FILES as u64 + 5 {
            cache.write(key, b"compiled").unwrap();
        }
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), MOST_FILES + 1);
        assert!(folder.path().join("my.kernel").exists());
    }
}
