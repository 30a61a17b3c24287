//! Which compiler Direct3D uses. Windows comes with FXC alone, which is far slower than DXC on long kernels.

use std::path::{Path, PathBuf};

use wgpu::Dx12Compiler;

pub const FXC_CAUTION: &str = "it compiles with FXC, which can take minutes; put dxcompiler.dll from Microsoft's \
    DirectXShaderCompiler beside boxwood, or use a Vulkan driver";

const DXC: &str = "dxcompiler.dll";

/// The compilers to try in turn: the one that the user names, DXC where Windows looks for libraries, DXC from the
/// Windows SDK, and FXC.
pub fn compilers() -> Vec<Dx12Compiler> {
    let kits = std::env::var_os("ProgramFiles(x86)").map(|folder| Path::new(&folder).join("Windows Kits/10/bin"));
    let paths = [PathBuf::from(DXC)].into_iter().chain(kits.iter().flat_map(|kits| in_kits(kits)));
    let dxcs = paths.map(|path| Dx12Compiler::DynamicDxc { dxc_path: path.to_string_lossy().into_owned() });
    let named = Dx12Compiler::from_env().filter(|compiler| !matches!(compiler, Dx12Compiler::Auto));
    named.into_iter().chain(dxcs).chain([Dx12Compiler::Fxc]).collect()
}

/// The SDK has a folder for each version. The newest comes first.
fn in_kits(kits: &Path) -> Vec<PathBuf> {
    let processor = if cfg!(target_arch = "aarch64") { "arm64" } else { "x64" };
    let versions = std::fs::read_dir(kits).into_iter().flatten().flatten();
    let mut paths: Vec<PathBuf> = versions.map(|version| version.path().join(processor).join(DXC)).collect();
    paths.retain(|path| path.is_file());
    paths.sort_by(|a, b| b.cmp(a));
    paths
}

#[cfg(test)]
mod tests {
    use super::{DXC, in_kits};

    #[test]
    fn the_newest_kit_that_has_dxc_comes_first() {
        let kits = tempfile::tempdir().unwrap();
        for (version, file) in [("10.0.22621.0", DXC), ("10.0.26100.0", DXC), ("10.0.28000.0", "fxc.exe")] {
            for processor in ["x64", "arm64"] {
                let folder = kits.path().join(version).join(processor);
                std::fs::create_dir_all(&folder).unwrap();
                std::fs::write(folder.join(file), "").unwrap();
            }
        }
        let found = in_kits(kits.path());
        assert!(found.len() == 2 && found[0].starts_with(kits.path().join("10.0.26100.0")), "{found:?}");
        assert!(in_kits(&kits.path().join("none")).is_empty());
    }
}
