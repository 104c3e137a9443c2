//! Keeps the room in the editor, the room in the plugin and the history in step.

use std::sync::Arc;

use periphon_dsp::{ChannelOrder, CustomLayout, CustomLayoutError, Label, Layout};

use crate::link::{Link, Side};
use crate::panel::change::{Change, RoomPlan};
use crate::panel::draft::Draft;
use crate::panel::intents::Edit;
use crate::panel::memory::{History, Memory};
use crate::panel::warning::Warning;

pub struct Editing {
    pub draft: Draft,
    /// The draft as the history last saw it.
    recorded: RoomPlan,
    /// The draft as the plugin was last offered it.
    sent: RoomPlan,
    /// The last draft that broke no limit.
    good: RoomPlan,
    /// The plugin's room as the editor last saw it.
    known: Option<Arc<CustomLayout>>,
    refusal: Option<String>,
}

impl Editing {
    /// `first` is edited if the side has no room. The plugin gets it only once it is changed or played.
    pub fn new(side: Side, first: RoomPlan, link: &Link) -> Self {
        let known = side.room(&link.files()).cloned();
        let plan = known.as_deref().map_or(first, RoomPlan::from);
        Self {
            recorded: plan.clone(),
            sent: plan.clone(),
            good: plan.clone(),
            draft: Draft::new(side, plan),
            known,
            refusal: None,
        }
    }

    /// Takes `plan` for the draft, as no edit of the user's.
    pub fn adopt(&mut self, plan: RoomPlan) {
        (self.recorded, self.sent) = (plan.clone(), plan.clone());
        self.draft.replace(plan);
        (self.refusal, self.draft.fault) = (None, None);
    }

    pub fn revert(&mut self) {
        self.draft.replace(self.good.clone());
    }

    pub fn record(&mut self, history: &mut History) {
        if self.recorded != self.draft.plan {
            let before = std::mem::replace(&mut self.recorded, self.draft.plan.clone());
            let [before, after] = [before, self.recorded.clone()].map(|plan| Change::Room(self.draft.side, Some(plan)));
            history.record(&format!("{} room", self.draft.side.noun()), [(before, after)]);
        }
    }

    /// The draft, if it is new. A room that has reached the plugin some other way, as in a state, replaces it.
    pub fn unsent(&mut self, link: &Link) -> Option<Change> {
        let stored = self.draft.side.room(&link.files()).cloned();
        if stored != self.known {
            self.known = stored;
            if let Some(plan) = self.known.as_deref().map(RoomPlan::from) {
                if plan != self.sent {
                    self.adopt(plan.clone());
                }
                (self.good, self.refusal, self.draft.fault) = (plan, None, None);
            }
        }
        self.unsent_draft()
    }

    pub fn unsent_draft(&mut self) -> Option<Change> {
        (self.sent != self.draft.plan).then(|| {
            self.sent = self.draft.plan.clone();
            if self.sent == self.good {
                (self.refusal, self.draft.fault) = (None, None);
            }
            Change::Room(self.draft.side, Some(self.sent.clone()))
        })
    }

    pub fn refuse(&mut self, error: &CustomLayoutError) {
        // The engine names speakers as files do.
        let shown = |text: String, label: &Label| text.replace(&format!("({label})"), &format!("({})", label.short()));
        self.refusal = Some(Label::ALL.iter().fold(error.to_string(), shown));
        self.draft.fault = Some(error.speaker());
    }

    pub fn warning(&self) -> Option<Warning> {
        let text = format!("The last good room is kept: {}.", self.refusal.as_ref()?);
        let at_fault = self.draft.fault.flatten().and_then(|index| self.draft.plan.speakers.get(index));
        let drop =
            at_fault.and_then(|speaker| speaker.label?.direction()).map(|_| ("Drop labels".into(), Edit::DropLabels));
        let remedies = drop.into_iter().chain([("Revert".into(), Edit::RevertRoom)]).collect();
        Some(Warning { remedies, ..Warning::new(text) })
    }

    /// Whether the draft is neither in a file nor a named layout.
    pub fn is_unsaved(&self, memory: &Memory) -> bool {
        let plan = &self.draft.plan;
        let is_layout = |layout| {
            ChannelOrder::ALL.iter().any(|&order| CustomLayout::from_layout(layout, order).speakers() == plan.speakers)
        };
        !memory.filed_rooms.contains(plan) && !Layout::from_name(&plan.name).is_some_and(is_layout)
    }
}
