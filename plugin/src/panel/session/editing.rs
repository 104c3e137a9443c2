//! Keeps the custom layout in the editor, the custom layout in the plugin and the history in step.

use std::sync::Arc;

use periphon_dsp::{ChannelOrder, CustomLayout, CustomLayoutError, Label, Layout};

use crate::link::{Link, Side};
use crate::panel::change::{Change, UncheckedLayout};
use crate::panel::draft::Draft;
use crate::panel::intents::Edit;
use crate::panel::memory::{History, Memory};
use crate::panel::warning::Warning;

pub struct Editing {
    pub draft: Draft,
    /// The draft as the history last saw it.
    recorded: UncheckedLayout,
    /// The draft as the plugin was last offered it.
    sent: UncheckedLayout,
    /// The last draft that broke no limit.
    good: UncheckedLayout,
    /// The plugin's custom layout as the editor last saw it.
    known: Option<Arc<CustomLayout>>,
    refusal: Option<String>,
}

impl Editing {
    /// `first` is edited if the side has no custom layout. The plugin gets it only once it is changed or played.
    pub fn new(side: Side, first: UncheckedLayout, link: &Link) -> Self {
        let known = side.custom_layout(&link.resources()).cloned();
        let layout = known.as_deref().map_or(first, UncheckedLayout::from);
        Self {
            recorded: layout.clone(),
            sent: layout.clone(),
            good: layout.clone(),
            draft: Draft::new(side, layout),
            known,
            refusal: None,
        }
    }

    /// Takes `layout` for the draft, as no edit of the user's.
    pub fn adopt(&mut self, layout: UncheckedLayout) {
        (self.recorded, self.sent) = (layout.clone(), layout.clone());
        self.draft.replace(layout);
        (self.refusal, self.draft.fault) = (None, None);
    }

    pub fn revert(&mut self) {
        self.draft.replace(self.good.clone());
    }

    pub fn record(&mut self, history: &mut History) {
        if self.recorded != self.draft.layout {
            let before = std::mem::replace(&mut self.recorded, self.draft.layout.clone());
            let [before, after] =
                [before, self.recorded.clone()].map(|layout| Change::Layout(self.draft.side, Some(layout)));
            history.record(&format!("{} layout", self.draft.side.noun()), [(before, after)]);
        }
    }

    /// The draft, if it is new. A custom layout that has reached the plugin some other way, as in a state, replaces it.
    pub fn unsent(&mut self, link: &Link) -> Option<Change> {
        let stored = self.draft.side.custom_layout(&link.resources()).cloned();
        if stored != self.known {
            self.known = stored;
            if let Some(layout) = self.known.as_deref().map(UncheckedLayout::from) {
                if layout != self.sent {
                    self.adopt(layout.clone());
                }
                (self.good, self.refusal, self.draft.fault) = (layout, None, None);
            }
        }
        self.unsent_draft()
    }

    pub fn unsent_draft(&mut self) -> Option<Change> {
        (self.sent != self.draft.layout).then(|| {
            self.sent = self.draft.layout.clone();
            if self.sent == self.good {
                (self.refusal, self.draft.fault) = (None, None);
            }
            Change::Layout(self.draft.side, Some(self.sent.clone()))
        })
    }

    pub fn refuse(&mut self, error: &CustomLayoutError) {
        // The engine names speakers as files do.
        let shown = |text: String, label: &Label| text.replace(&format!("({label})"), &format!("({})", label.short()));
        self.refusal = Some(Label::ALL.iter().fold(error.to_string(), shown));
        self.draft.fault = Some(error.speaker());
    }

    pub fn warning(&self) -> Option<Warning> {
        let text = format!("The last good layout is kept: {}.", self.refusal.as_ref()?);
        let at_fault = self.draft.fault.flatten().and_then(|index| self.draft.layout.speakers.get(index));
        let drop =
            at_fault.and_then(|speaker| speaker.label?.direction()).map(|_| ("Drop labels".into(), Edit::DropLabels));
        let remedies = drop.into_iter().chain([("Revert".into(), Edit::RevertLayout)]).collect();
        Some(Warning { remedies, ..Warning::new(text) })
    }

    /// Whether the draft is neither in a file nor a named layout.
    pub fn is_unsaved(&self, memory: &Memory) -> bool {
        let layout = &self.draft.layout;
        let is_named = |named| {
            ChannelOrder::ALL.iter().any(|&order| CustomLayout::from_layout(named, order).speakers() == layout.speakers)
        };
        let has_delays = layout.delays_ms.iter().any(|&delay_ms| delay_ms != 0.0);
        !memory.filed_layouts.contains(layout) && (has_delays || !Layout::from_name(&layout.name).is_some_and(is_named))
    }
}
