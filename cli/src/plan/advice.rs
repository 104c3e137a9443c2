//! Warnings about settings that will not do what they say.

use periphon_dsp::{NoticeKind, Param, Routing};

use crate::arguments::{Request, ResourceFlag};
use crate::automation::Event;

pub(crate) struct Advice {
    /// Parameters that were moved and have had no effect so far, each with the reason.
    idle: Vec<(Param, &'static str)>,
    /// The same for the flags that name files.
    unused_flags: Vec<(ResourceFlag, &'static str)>,
    notices: Vec<(NoticeKind, String)>,
    has_preset: bool,
}

impl Advice {
    pub(crate) fn new(request: &Request, events: &[Event]) -> Self {
        let is_moved = |param: &&Param| {
            !request.is_default(**param) && !request.preset_params.contains(param)
                || events.iter().any(|event| event.param == **param)
        };
        let idle = Param::ALL
            .iter()
            .filter(is_moved)
            .filter(|param| !request.adm.used_params.contains(param))
            .map(|&param| (param, ""))
            .collect();
        Self {
            idle,
            unused_flags: request.resource_flags.iter().map(|&flag| (flag, "")).collect(),
            notices: Vec::new(),
            has_preset: !request.preset_params.is_empty(),
        }
    }

    /// Takes in one of the states that the engine will be in.
    pub(crate) fn consider(&mut self, routing: &Routing) {
        self.idle = self.idle.iter().filter_map(|&(param, _)| Some((param, routing.idle(param)?))).collect();
        self.unused_flags =
            self.unused_flags.iter().filter_map(|&(flag, _)| Some((flag, flag.idle(routing)?))).collect();
        for notice in routing.notices() {
            let text = match notice.kind {
                // The command says these in its own terms.
                NoticeKind::Assumed | NoticeKind::StageIdle => continue,
                // The remedy is about a host's track.
                NoticeKind::MissingInputs => notice.text,
                _ => format!("{} {}{}", notice.text, notice.remedy, as_flags(&notice.fix)).trim_end().to_owned(),
            };
            if self.notices.iter().all(|(_, said)| *said != text) {
                self.notices.push((notice.kind, text));
            }
        }
    }

    /// Takes in a second input, which may have a use for the parameters that it shares.
    pub(super) fn join(&mut self, second: &Self, is_shared: impl Fn(Param) -> bool) {
        self.idle.retain(|&(param, _)| !is_shared(param) || second.idle.iter().any(|&(idle, _)| idle == param));
        // Each input may feed the speakers that the other leaves silent.
        let is_silence = |(kind, _): &&(NoticeKind, String)| *kind == NoticeKind::SilentOutputs;
        // A matrix is meant for one of the two.
        let is_matrix = |(kind, _): &(NoticeKind, String)| *kind == NoticeKind::MatrixUnused;
        self.notices.retain(|notice| !is_matrix(notice) || second.notices.iter().any(is_matrix));
        let others = second
            .notices
            .iter()
            .filter(|notice| !is_silence(notice) && !is_matrix(notice) && !self.notices.contains(notice));
        let others: Vec<_> = others.map(|(kind, text)| (*kind, format!("--add: {text}"))).collect();
        self.notices.retain(|notice| !is_silence(&notice) || second.notices.contains(notice));
        self.notices.extend(others);
    }

    pub(crate) fn warnings(&self) -> impl Iterator<Item = String> {
        let idle = self.idle.iter().map(|&(param, reason)| (param.spec().id, reason));
        let unused = self.unused_flags.iter().map(|&(flag, reason)| (flag.name(), reason));
        idle.chain(unused)
            .map(|(flag, reason)| format!("--{flag} has no effect: {reason}"))
            .chain(self.notices.iter().filter(|(kind, _)| !self.is_expected(*kind)).map(|(_, text)| text.clone()))
    }

    /// What is worth knowing, and is nonetheless just what was asked for.
    pub(crate) fn notes(&self) -> impl Iterator<Item = String> {
        self.notices.iter().filter(|(kind, _)| self.is_expected(*kind)).map(|(_, text)| text.clone())
    }

    /// Whether a notice only tells what the rules or a preset are documented to do.
    fn is_expected(&self, kind: NoticeKind) -> bool {
        matches!(kind, NoticeKind::DroppedLfe | NoticeKind::MatrixDropsInputs)
            || kind == NoticeKind::SilentOutputs && self.has_preset
    }
}

/// A remedy's settings, as they would be typed.
fn as_flags(fix: &[(Param, String)]) -> String {
    let flag = |(param, value): &(Param, String)| {
        format!("--{} {}", param.spec().id, value.split(' ').next().unwrap_or(value))
    };
    if fix.is_empty() { String::new() } else { format!(" ({})", fix.iter().map(flag).collect::<Vec<_>>().join(" ")) }
}
