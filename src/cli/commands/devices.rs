//! `boxwood devices`.

use std::io::Write;

use crate::cli::{FINISHED, on_driver_thread, print};
use crate::error::Error;
use crate::gpu::{self, Context};
use crate::interval::simd::Level;
use crate::report::summary::counted;

pub fn run() -> Result<i32, Error> {
    let tested = on_driver_thread(|| {
        gpu::adapters().into_iter().map(|adapter| (Context::open(&adapter).err(), adapter.identity)).collect::<Vec<_>>()
    })?;
    let threads = std::thread::available_parallelism().map_or(1, usize::from) as u64;
    print(|out| {
        writeln!(out, "cpu    {}, {} lanes", counted(threads, "thread", "threads"), Level::chosen().name())?;
        for (number, (trouble, identity)) in tested.iter().enumerate() {
            let kind = if identity.software { "software, never chosen by auto" } else { "hardware" };
            writeln!(out, "gpu:{number}  {} ({kind})", identity.name)?;
            writeln!(
                out,
                "       {}: {}",
                identity.backend,
                format!("{} {}", identity.driver, identity.version).trim()
            )?;
            writeln!(
                out,
                "       {}",
                trouble.as_ref().map_or("self-test passed".to_owned(), |why| format!("not usable: {why}"))
            )?;
        }
        if tested.is_empty() {
            writeln!(out, "No GPU adapter was found. The CPU alone can solve everything.")
        } else {
            Ok(())
        }
    })?;
    Ok(FINISHED)
}
