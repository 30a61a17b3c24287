//! Runs the program in a folder of its own.

use std::path::PathBuf;
use std::process::{Child, Command, Output, Stdio};
use std::time::{Duration, Instant};

use serde_json::Value;

pub const PROGRAM: &str = env!("CARGO_BIN_EXE_boxwood");
pub const ROOT: &str = env!("CARGO_MANIFEST_DIR");

pub struct Folder(tempfile::TempDir);

#[derive(Debug)]
pub struct Ran {
    pub code: i32,
    pub out: String,
    pub err: String,
}

impl From<Output> for Ran {
    fn from(output: Output) -> Self {
        let [out, err] = [output.stdout, output.stderr].map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
        Self { code: output.status.code().unwrap_or(-1), out, err }
    }
}

impl Ran {
    pub fn json(&self, code: i32) -> Value {
        assert_eq!(self.code, code, "{}", self.err);
        serde_json::from_str(&self.out).unwrap()
    }

    #[track_caller]
    pub fn says(&self, code: i32, text: &str) {
        assert!(
            self.code == code && (self.out.contains(text) || self.err.contains(text)),
            "expected {code} and `{text}`: {self:?}"
        );
    }
}

impl Folder {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    /// With `text` as m.mbx.
    pub fn with(text: &str) -> Self {
        let folder = Self::new();
        folder.write("m.mbx", text);
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        std::fs::write(self.path(name), bytes).unwrap();
    }

    pub fn text(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn json(&self, name: &str) -> Value {
        serde_json::from_str(&self.text(name)).unwrap()
    }

    /// A shell command, in which `boxwood` is the program under test.
    pub fn start(&self, line: &str) -> Child {
        let path = format!("{}:{}", PathBuf::from(PROGRAM).parent().unwrap().display(), std::env::var("PATH").unwrap());
        let mut shell = Command::new("sh");
        shell.args(["-c", line]).current_dir(self.0.path()).env("PATH", path).env("TMPDIR", self.0.path());
        shell.env("BOXWOOD_CACHE", PathBuf::from(env!("CARGO_TARGET_TMPDIR")).join("kernels"));
        shell.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap()
    }

    pub fn run(&self, line: &str) -> Ran {
        self.start(line).wait_with_output().unwrap().into()
    }

    /// Waits until the file has been written anew. False if the child ends first.
    pub fn await_change(&self, name: &str, child: &mut Child) -> bool {
        let read = || std::fs::read(self.path(name)).ok();
        let (before, start) = (read(), Instant::now());
        while read() == before {
            if child.try_wait().unwrap().is_some() {
                return false;
            }
            assert!(start.elapsed() < Duration::from_secs(300), "{name} was never written");
            std::thread::sleep(Duration::from_millis(2));
        }
        true
    }
}

/// The result of a model on one thread, which `check` has confirmed.
pub fn solved(text: &str, options: &str) -> Value {
    let folder = Folder::with(text);
    let result =
        folder.run(&format!("boxwood solve m.mbx --device cpu --threads 1 --json -o r.json {options}")).json(0);
    folder.run("boxwood check m.mbx r.json").says(0, "");
    result
}

pub fn signal(name: &str, process: u32) {
    Command::new("sh").args(["-c", &format!("kill -{name} {process}")]).status().unwrap();
}

/// Whether a tool that a test needs is there. Under CI it must be.
pub fn available(what: &str, present: bool) -> bool {
    assert!(present || std::env::var_os("CI").is_none(), "{what} is missing");
    present
}

pub fn number(bound: &Value) -> f64 {
    bound.as_f64().unwrap_or_else(|| bound.as_str().unwrap().parse().unwrap())
}

pub type Sides = Vec<[f64; 2]>;

pub fn boxes(result: &Value, statuses: &[&str]) -> Vec<Sides> {
    let wanted = result["boxes"]
        .as_array()
        .unwrap()
        .iter()
        .filter(|entry| statuses.is_empty() || statuses.contains(&entry["status"].as_str().unwrap()));
    wanted
        .map(|entry| {
            entry["bounds"].as_array().unwrap().iter().map(|side| [number(&side[0]), number(&side[1])]).collect()
        })
        .collect()
}

/// Both are complete, with the same counts, and each proved root of one meets a root of the other.
#[track_caller]
pub fn assert_same_roots(a: &Value, b: &Value) {
    assert_eq!((&a["status"], &a["counts"]), (&"complete".into(), &b["counts"]));
    let [a, b] = [a, b].map(|result| boxes(result, &["unique", "boundary", "exists"]));
    for root in &a {
        let near = b[b.partition_point(|other| other[0][0] < root[0][0] - 1e-6)..].iter().chain(&b);
        assert!(
            near.into_iter().any(|other| root.iter().zip(other).all(|(a, b)| a[0] <= b[1] && b[0] <= a[1])),
            "{root:?}"
        );
    }
}

/// For the timing of kills: the next of a fixed sequence of numbers below `count`.
pub fn scatter(state: &mut u64, count: u64) -> u64 {
    *state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
    (*state >> 33) % count
}
