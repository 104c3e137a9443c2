//! Carries out the user's edits and keeps their history. Files and whatever is prepared from them go to a worker.

mod browser;
mod comparison;
mod editing;
mod file_actions;
mod question;

use std::collections::VecDeque;
use std::sync::Arc;

use egui::Context;
use periphon_dsp::{CustomLayoutError, CustomMatrix, Param};
use periphon_files::Preset;

use self::browser::{Browser, Outcome};
use self::editing::Editing;
use self::file_actions::FileOutcome;
use super::change::{Change, Corrected, Sound, UncheckedLayout};
use super::draft::Draft;
use super::gestures::{Finished, Gestures};
use super::intents::{Edit, FileAction, Intents, TypedGain};
use super::memory::{self, Memory};
use super::warning::{Severity, Warning};
use super::worker::Worker;
use crate::link::{Link, Side};

/// What the worker reports.
enum Done {
    /// The files are in place, so these parameters may follow.
    Stored(Vec<(Param, f32)>),
    Refused(Side, CustomLayoutError),
    File(Result<Box<FileOutcome>, String>),
}

pub struct Session {
    link: Arc<Link>,
    worker: Worker<Done>,
    /// Edits wait for the worker, so that each starts from what the last one left.
    waiting: VecDeque<Edit>,
    editing: Option<Editing>,
    browser: Option<(Browser, FileAction)>,
    /// A custom layout that would replace one with unsaved changes.
    replacement: Option<UncheckedLayout>,
    /// What the last file action has to say.
    report: Option<Warning>,
    /// The parameters that steps have set since this was last taken. `Some` after any change to the sound.
    changed: Option<Vec<Param>>,
}

impl Session {
    pub fn new(link: Arc<Link>) -> Self {
        Self {
            link,
            worker: Worker::new(),
            waiting: VecDeque::new(),
            editing: None,
            browser: None,
            replacement: None,
            report: None,
            changed: None,
        }
    }

    pub fn is_busy(&self) -> bool {
        self.worker.is_busy() || !self.waiting.is_empty()
    }

    pub fn has_dialog(&self) -> bool {
        self.browser.is_some() || self.replacement.is_some()
    }

    pub fn draft(&mut self) -> Option<&mut Draft> {
        self.editing.as_mut().map(|editing| &mut editing.draft)
    }

    pub fn warnings(&self) -> impl Iterator<Item = Warning> {
        self.report.clone().into_iter().chain(self.editing.as_ref().and_then(Editing::warning))
    }

    /// Ends a frame. If the sound was changed, returns the parameters that were set other than by their own controls.
    pub fn update(&mut self, context: &Context, intents: &mut Intents, memory: &mut Memory) -> Option<Vec<Param>> {
        let gestures = &mut intents.gestures;
        if comparison::follow_state_loads(memory, &self.link) {
            context.request_repaint();
        }
        // The parameters of a puck are let go together, and are one step to undo.
        let mut moved = gestures.end_frame(context.input(|input| input.time));
        moved.retain(|moved| moved.param != Param::Bypass);
        if !moved.is_empty() {
            self.changed.get_or_insert_default();
            let names: Vec<&str> = moved.iter().map(|moved| moved.param.spec().name).collect();
            let pair =
                |moved: &Finished| (Change::Param(moved.param, moved.before), Change::Param(moved.param, moved.after));
            memory.history.record(&names.join(" and "), moved.iter().map(pair));
        }
        self.show_dialogs(context, memory);
        while let Some(done) = self.worker.finished() {
            self.take_in(done, gestures, memory);
        }
        self.follow_draft(context, gestures, memory);
        self.waiting.extend(intents.edits.drain(..));
        while !self.worker.is_busy()
            && let Some(edit) = self.waiting.pop_front()
        {
            self.perform(edit, gestures, memory);
        }
        let resources = self.link.resources();
        for corrected in Corrected::ALL {
            if let Some(equalizer) = corrected.equalizer(&resources) {
                memory::remember(&mut memory.equalizers[corrected as usize], equalizer.clone(), PartialEq::eq);
            }
        }
        if let Some(hrtf) = resources.hrtf {
            memory::remember(&mut memory.hrtfs, hrtf, Arc::ptr_eq);
        }
        self.changed.take()
    }

    fn perform(&mut self, edit: Edit, gestures: &mut Gestures, memory: &mut Memory) {
        match edit {
            Edit::Apply(name, changes) => self.apply(&name, changes, gestures, memory),
            Edit::LoadPreset(preset) => self.load_preset(preset.name(), &preset.preset(), gestures, memory),
            Edit::SetGain(typed) => self.set_gain(typed, gestures, memory),
            Edit::Undo => self.retrace(memory.history.undo(), gestures),
            Edit::Redo => self.retrace(memory.history.redo(), gestures),
            Edit::Compare => {
                let next = comparison::switch(self.expected(gestures), memory, &self.link);
                self.send(next.to_changes(), gestures);
            }
            Edit::CopyToOther => comparison::copy_to_other(self.expected(gestures), memory, &self.link),
            Edit::Browse(action) => self.browser = Some((file_actions::browser(&action, memory), action)),
            Edit::OpenLayoutEditor(side, first) => self.editing = Some(Editing::new(side, first, &self.link)),
            Edit::CloseLayoutEditor => self.editing = None,
            Edit::Specify(specification) => self.link.set_specification(specification),
            Edit::DismissError => self.report = None,
            Edit::UseCustomLayout => {
                let Some(Draft { side, layout, .. }) = self.draft().cloned() else { return };
                let changes = vec![Change::Layout(side, Some(layout)), side.custom_choice()];
                self.apply(side.param().spec().name, changes, gestures, memory);
            }
            Edit::ReplaceLayout(layout) if self.editing.as_ref().is_some_and(|editing| editing.is_unsaved(memory)) => {
                self.replacement = Some(layout)
            }
            Edit::ReplaceLayout(layout) => {
                self.editing.iter_mut().for_each(|editing| editing.draft.replace(layout.clone()))
            }
            Edit::RevertLayout => self.editing.iter_mut().for_each(Editing::revert),
            Edit::DropLabels => self.editing.iter_mut().for_each(|editing| editing.draft.remove_labels()),
        }
    }

    fn expected(&self, gestures: &Gestures) -> Sound {
        Sound { settings: gestures.expected(), ..Sound::of(&self.link) }
    }

    fn load_preset(&mut self, name: &str, preset: &Preset, gestures: &mut Gestures, memory: &mut Memory) {
        let sound = self.expected(gestures).with(preset);
        self.apply(name, sound.to_changes(), gestures, memory);
        memory.preset = Some((name.to_owned(), sound.settings));
        self.report = crate::state::remark(preset).map(Warning::new).or(self.report.take());
    }

    fn set_gain(&mut self, typed: TypedGain, gestures: &mut Gestures, memory: &mut Memory) {
        // What was shown may not have the last typed gain yet.
        let has_same_channels = |stored: &Arc<CustomMatrix>| {
            stored.inputs().eq(typed.shown.inputs()) && stored.outputs().eq(typed.shown.outputs())
        };
        let mut matrix =
            Arc::unwrap_or_clone(self.link.resources().matrix.filter(has_same_channels).unwrap_or(typed.shown));
        if matrix.set_gain(typed.output, typed.input, typed.gain).is_ok() {
            self.apply("Matrix", vec![Change::Matrix(Some(Arc::new(matrix)))], gestures, memory);
            if !typed.lost.is_empty() {
                let text = format!(
                    "A custom matrix holds only gains, so it plays without {}.",
                    typed.lost.join(", and without ")
                );
                self.report = Some(Warning::new(text));
            }
        }
    }

    /// Makes `changes` as one step to undo.
    fn apply(&mut self, name: &str, changes: Vec<Change>, gestures: &mut Gestures, memory: &mut Memory) {
        let present = self.expected(gestures);
        memory.history.record(name, changes.iter().map(|after| (present.own(after), after.clone())));
        self.send(changes, gestures);
    }

    /// An edit of a custom layout is undone in the editor, where it can be seen, and where a custom layout may break a limit.
    fn retrace(&mut self, changes: Option<Vec<Change>>, gestures: &mut Gestures) {
        if let Some([Change::Layout(side, Some(layout))]) = changes.as_deref() {
            self.editing.take_if(|editing| editing.draft.side != *side);
            self.editing.get_or_insert_with(|| Editing::new(*side, layout.clone(), &self.link)).adopt(layout.clone());
        }
        self.send(changes.unwrap_or_default(), gestures);
    }

    /// Files go first, so that no other format plays while `custom` waits for its custom layout.
    fn send(&mut self, mut changes: Vec<Change>, gestures: &mut Gestures) {
        let present = self.expected(gestures);
        changes.retain(|change| *change != present.own(change));
        // What was said of a custom matrix does not outlast it.
        if changes.contains(&Change::Matrix(None)) {
            self.report = None;
        }
        let params: Vec<_> = changes.iter().filter_map(Change::param).collect();
        if params.len() == changes.len() {
            return self.send_params(params, gestures);
        }
        let link = self.link.clone();
        self.worker.start(move || match changes.into_iter().try_for_each(|change| change.store(&link)) {
            Ok(()) => Done::Stored(params),
            Err((side, error)) => Done::Refused(side, error),
        });
    }

    fn send_params(&mut self, params: Vec<(Param, f32)>, gestures: &mut Gestures) {
        for (param, value) in params {
            gestures.send(param, value);
            self.changed.get_or_insert_default().push(param);
        }
    }

    fn take_in(&mut self, done: Done, gestures: &mut Gestures, memory: &mut Memory) {
        match done {
            Done::Stored(params) => {
                self.changed.get_or_insert_default();
                self.send_params(params, gestures);
            }
            Done::Refused(side, error) => self
                .editing
                .iter_mut()
                .filter(|editing| editing.draft.side == side)
                .for_each(|editing| editing.refuse(&error)),
            Done::File(Err(error)) => self.report = Some(Warning { severity: Severity::Error, ..Warning::new(error) }),
            Done::File(Ok(outcome)) => {
                self.report = None;
                match *outcome {
                    FileOutcome::Change(name, change) => self.apply(&name, vec![change], gestures, memory),
                    FileOutcome::Hrtf(hrtf, remark) => {
                        self.apply("HRTF", vec![Change::Hrtf(Some(hrtf))], gestures, memory);
                        self.report = remark.map(Warning::new);
                    }
                    FileOutcome::Preset(name, preset) => self.load_preset(&name, &preset, gestures, memory),
                    FileOutcome::SavedPreset(name, settings) => memory.preset = Some((name, settings)),
                    FileOutcome::SavedLayout(layout) => {
                        memory::remember(&mut memory.filed_layouts, layout, UncheckedLayout::eq)
                    }
                    FileOutcome::Layout(layout) => {
                        self.perform(Edit::ReplaceLayout(layout.clone()), gestures, memory);
                        memory::remember(&mut memory.filed_layouts, layout, UncheckedLayout::eq);
                    }
                }
            }
        }
    }

    fn follow_draft(&mut self, context: &Context, gestures: &mut Gestures, memory: &mut Memory) {
        let Some(editing) = &mut self.editing else { return };
        // A whole drag is one step.
        if context.dragged_id().is_none() {
            editing.record(&mut memory.history);
        }
        // One custom layout at a time: however fast a speaker is dragged, only its latest place is ever waiting.
        if !self.worker.is_busy()
            && let Some(change) = editing.unsent(&self.link)
        {
            self.send(vec![change], gestures);
        }
    }

    fn show_dialogs(&mut self, context: &Context, memory: &mut Memory) {
        if let Some((mut browser, action)) = self.browser.take() {
            match browser.show(context) {
                Outcome::Undecided => self.browser = Some((browser, action)),
                Outcome::Cancelled => {}
                Outcome::Chosen(path) => {
                    memory.folder = path.parent().map(ToOwned::to_owned);
                    let link = self.link.clone();
                    self.worker.start(move || Done::File(file_actions::run(action, &path, &link).map(Box::new)));
                }
            }
        }
        if let (Some(layout), Some(editing)) = (self.replacement.take(), &mut self.editing) {
            match question::may_replace(context, &editing.draft.layout.name, &layout.name) {
                None => self.replacement = Some(layout),
                Some(true) => editing.draft.replace(layout),
                Some(false) => {}
            }
        }
    }
}

/// The window may close before the last edit of a custom layout has been sent.
impl Drop for Session {
    fn drop(&mut self) {
        if let Some(change) = self.editing.as_mut().and_then(Editing::unsent_draft) {
            let link = self.link.clone();
            self.worker.start(move || {
                _ = change.store(&link);
                Done::Stored(Vec::new())
            });
        }
    }
}
