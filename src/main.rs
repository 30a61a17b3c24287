//! The `boxwood` program.

#[global_allocator]
static ALLOCATOR: boxwood::cli::Metered = boxwood::cli::Metered;

fn main() {
    // Without this variable, as over ssh or in a container, Wayland's library prints an error for
    // each driver that is opened. No display is wanted, so any absolute path will do.
    #[cfg(target_os = "linux")]
    if std::env::var_os("XDG_RUNTIME_DIR").is_none() {
        #[allow(unsafe_code)]
        // SAFETY: no other thread has been started.
        unsafe {
            std::env::set_var("XDG_RUNTIME_DIR", "/dev/null");
        }
    }
    boxwood::cli::main()
}
