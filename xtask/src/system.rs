//! The system that a build is for.

use std::env::consts::{ARCH, OS};

use anyhow::{Result, bail};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Os {
    Linux,
    Windows,
    Mac,
}

#[derive(Clone, Debug)]
pub struct System {
    pub os: Os,
    /// As Rust spells it, or `universal`.
    pub arch: String,
    /// What Cargo is asked for. Empty for this computer, and two for a universal build.
    pub targets: Vec<String>,
}

impl System {
    /// `None` is this computer's. Any macOS target stands for both.
    pub fn new(target: Option<&str>) -> Result<Self> {
        let os = match target.unwrap_or(OS) {
            name if name.contains("linux") => Os::Linux,
            name if name.contains("windows") => Os::Windows,
            name if name == "macos" || name.contains("apple-darwin") => Os::Mac,
            name => bail!("there is no plugin bundle for {name}: use a Linux, Windows or macOS target"),
        };
        if os == Os::Mac {
            let targets = ["aarch64-apple-darwin", "x86_64-apple-darwin"].map(String::from).into();
            return Ok(Self { os, arch: "universal".into(), targets });
        }
        let arch = target.and_then(|target| target.split('-').next()).unwrap_or(ARCH);
        if !["x86_64", "aarch64"].contains(&arch) {
            bail!("there is no plugin bundle for {arch}: use x86_64 or aarch64");
        }
        Ok(Self { os, arch: arch.into(), targets: target.into_iter().map(String::from).collect() })
    }

    /// Such as `windows-x86_64`.
    pub fn name(&self) -> String {
        format!("{}-{}", ["linux", "windows", "macos"][self.os as usize], self.arch)
    }

    pub fn runs_here(&self) -> bool {
        Self::new(None).is_ok_and(|here| here.name() == self.name())
    }

    pub fn library_name(&self) -> &'static str {
        ["libperiphon_plugin.so", "periphon_plugin.dll", "libperiphon_plugin.dylib"][self.os as usize]
    }

    pub fn command_name(&self) -> &'static str {
        if self.os == Os::Windows { "periphon.exe" } else { "periphon" }
    }

    /// Where the VST3 SDK looks for the library in a bundle.
    pub fn place_in_vst3(&self, name: &str) -> String {
        match self.os {
            Os::Linux => format!("Contents/{}-linux/{name}.so", self.arch),
            Os::Windows => format!("Contents/{}-win/{name}.vst3", self.arch.replace("aarch64", "arm64")),
            Os::Mac => format!("Contents/MacOS/{name}"),
        }
    }
}

/// A target without the glibc version that cargo-zigbuild takes after it, as in `x86_64-unknown-linux-gnu.2.17`.
pub fn triple(target: &str) -> &str {
    target.split('.').next().unwrap_or(target)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_library_lies_where_the_vst3_sdk_looks() {
        for (target, name, place) in [
            ("x86_64-unknown-linux-gnu.2.17", "linux-x86_64", "Contents/x86_64-linux/Periphon.so"),
            ("x86_64-pc-windows-gnu", "windows-x86_64", "Contents/x86_64-win/Periphon.vst3"),
            ("aarch64-pc-windows-msvc", "windows-aarch64", "Contents/arm64-win/Periphon.vst3"),
            ("aarch64-apple-darwin", "macos-universal", "Contents/MacOS/Periphon"),
        ] {
            let system = System::new(Some(target)).unwrap();
            assert_eq!((system.name(), system.place_in_vst3("Periphon")), (name.into(), place.into()));
        }
        assert!(System::new(Some("wasm32-unknown-unknown")).is_err());
    }
}
