//! A program that uses the library may exit at any time after `solve` has returned, even if a driver was
//! compiling for it. That takes a main thread of its own, so this test has no harness.

use std::process::Command;
use std::time::Duration;

use boxwood::{Device, Model, Options};

/// Each a fraction of the time that the kernels take to compile.
const MILLISECONDS: [u64; 8] = [20, 60, 120, 200, 300, 450, 700, 1000];

fn stop_while_compiling(milliseconds: u64) {
    let model = Model::parse(include_str!("../problems/kinematics.mbx")).unwrap();
    let mut options = Options::default();
    options.device = Device::Gpu;
    options.timeout = Some(Duration::from_millis(milliseconds));
    if let Err(error) = boxwood::solve(&model, &options) {
        assert!(std::env::var_os("CI").is_none(), "{error}");
    }
}

fn main() {
    if let Ok(case) = std::env::var("BOXWOOD_EXIT_CASE") {
        let (thread, milliseconds) = case.split_once(' ').unwrap();
        let milliseconds = milliseconds.parse().unwrap();
        match thread {
            "main" => stop_while_compiling(milliseconds),
            _ => std::thread::scope(|scope| _ = scope.spawn(|| stop_while_compiling(milliseconds))),
        }
        return;
    }
    for thread in ["main", "other"] {
        for milliseconds in MILLISECONDS {
            let case = format!("{thread} {milliseconds}");
            let mut program = Command::new(std::env::current_exe().unwrap());
            let status = program.env("BOXWOOD_EXIT_CASE", &case).env("MESA_SHADER_CACHE_DISABLE", "true").status();
            assert!(status.as_ref().unwrap().success(), "{case}: {status:?}");
        }
    }
}
