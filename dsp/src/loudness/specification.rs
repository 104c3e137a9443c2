//! The loudness and true peak that broadcasters and streaming services ask for.

/// A delivery specification.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Specification {
    /// EBU R 128: −23 LUFS and −1 dBTP.
    EbuR128,
    /// ATSC A/85: −24 LUFS and −2 dBTP. The standard measures the dialogue, and Periphon the whole programme.
    AtscA85,
    /// What most music streaming services normalise to: −14 LUFS and −1 dBTP.
    Streaming,
}

impl Specification {
    /// Every specification.
    pub const ALL: &[Self] = &[Self::EbuR128, Self::AtscA85, Self::Streaming];

    /// Finds a specification by its [name](Self::name), in any letter case.
    pub fn from_name(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|specification| specification.name().eq_ignore_ascii_case(name))
    }

    /// The name that flags and presets use, such as `ebu-r128`.
    pub const fn name(self) -> &'static str {
        ["ebu-r128", "atsc-a85", "streaming"][self as usize]
    }

    /// The name for people, such as `EBU R 128`.
    pub const fn title(self) -> &'static str {
        ["EBU R 128", "ATSC A/85", "Streaming"][self as usize]
    }

    /// The target for the integrated loudness.
    pub const fn loudness_lufs(self) -> f64 {
        [-23.0, -24.0, -14.0][self as usize]
    }

    /// How far the integrated loudness may be from the target, either way.
    pub const fn tolerance_lu(self) -> f64 {
        [0.5, 2.0, 1.0][self as usize]
    }

    /// The highest true peak that is allowed.
    pub const fn true_peak_dbtp(self) -> f64 {
        [-1.0, -2.0, -1.0][self as usize]
    }
}
