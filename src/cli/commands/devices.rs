//! `boxwood devices`.

use std::io::{self, Write};

use crate::cli::console::print;
use crate::cli::exit::Exit;
use crate::error::Error;
use crate::gpu::{self, Adapter, Identity, Trouble};
use crate::interval::simd::Level;
use crate::report::summary::counted;

/// An adapter, after its self-test.
struct Tested {
    identity: Identity,
    trouble: Option<Trouble>,
}

pub fn run() -> Result<Exit, Error> {
    let adapters: Vec<Tested> = gpu::on_driver_thread(|| gpu::adapters().into_iter().map(test).collect())?;
    let threads = std::thread::available_parallelism().map_or(1, usize::from) as u64;
    print(|out| {
        writeln!(out, "cpu    {}, {} lanes", counted(threads, "thread", "threads"), Level::chosen().name())?;
        for (number, adapter) in adapters.iter().enumerate() {
            write_adapter(number, adapter, out)?;
        }
        if adapters.is_empty() {
            writeln!(out, "No GPU adapter was found. The CPU alone can solve everything.")?;
        }
        Ok(())
    })?;
    Ok(Exit::Finished)
}

fn test(adapter: Adapter) -> Tested {
    let trouble = adapter.open().err();
    Tested { identity: adapter.identity, trouble }
}

fn write_adapter(number: usize, Tested { identity, trouble }: &Tested, out: &mut impl Write) -> io::Result<()> {
    let kind = if identity.software { "software, never chosen by auto" } else { "hardware" };
    let driver = format!("{} {}", identity.driver, identity.version);
    writeln!(out, "gpu:{number}  {} ({kind})", identity.name)?;
    writeln!(out, "       {}: {}", identity.backend, driver.trim())?;
    if let Some(caution) = &identity.caution {
        writeln!(out, "       {caution}")?;
    }
    match trouble {
        None => writeln!(out, "       self-test passed"),
        Some(why) => writeln!(out, "       not usable: {why}"),
    }
}
