//! Something that the user should know, and what can be done about it.

use periphon_dsp::{Notice, NoticeKind, Param};

use super::change::Change;
use super::intents::Edit;

#[derive(Clone)]
pub struct Warning {
    pub text: String,
    pub severity: Severity,
    /// Each is a button.
    pub remedies: Vec<(String, Edit)>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Severity {
    /// A failed action, which stays until it is dismissed. The others also go when their cause does.
    Error,
    Warning,
    /// Worth knowing, and quite possibly intended.
    Note,
}

impl Warning {
    pub fn new(text: impl Into<String>) -> Self {
        Self { text: text.into(), severity: Severity::Warning, remedies: Vec::new() }
    }

    /// Adds a button that makes these settings, if there are any.
    pub fn fixed_by(mut self, fix: &[(Param, String)]) -> Self {
        if !fix.is_empty() {
            let parts: Vec<_> = fix.iter().map(|(param, value)| format!("{} to {value}", param.spec().name)).collect();
            let changes = fix.iter().filter_map(|(param, value)| Change::parsed(*param, value)).collect();
            self.remedies.push((format!("Set {}", parts.join(", ")), Edit::Apply(parts.join(", "), changes)));
        }
        self
    }
}

impl From<&Notice> for Warning {
    fn from(notice: &Notice) -> Self {
        let is_note = matches!(
            notice.kind,
            NoticeKind::SilentOutputs | NoticeKind::DroppedLfe | NoticeKind::Placed | NoticeKind::MatrixDropsInputs
        );
        let warning = Self::new(format!("{} {}", notice.text, notice.remedy).trim_end()).fixed_by(&notice.fix);
        Self { severity: if is_note { Severity::Note } else { Severity::Warning }, ..warning }
    }
}
