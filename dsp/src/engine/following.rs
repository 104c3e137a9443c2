//! Follows the settings and the resources: new controls glide, and a new plan starts a crossfade.

use super::Engine;
use crate::plan::{Controls, Plan};

impl Engine {
    pub(super) fn follow_settings(&mut self) {
        if std::mem::take(&mut self.is_fresh) {
            self.start_afresh();
        }
        if std::mem::take(&mut self.are_settings_new) {
            self.controls.set(Controls::new(&self.settings));
        }
        if std::mem::take(&mut self.is_choice_new) {
            self.replan();
            self.turn_back_from_passing_choice();
        }
        if !self.is_other_playing {
            self.begin_due_crossfade();
        }
        let mut is_binaural = false;
        for slot in self.playing() {
            let chain = self.chains[slot].get();
            chain.follow(&self.controls, self.resources.of_chain(slot == self.leading));
            is_binaural |= chain.plan().is_binaural();
        }
        self.output.follow(
            self.chains[self.leading].get().plan(),
            is_binaural,
            &self.controls,
            self.resources.current(),
        );
    }

    fn start_afresh(&mut self) {
        (self.are_settings_new, self.is_choice_new, self.is_headphone_eq_new, self.leading) = (false, false, false, 0);
        self.controls.jump(Controls::new(&self.settings));
        self.replan();
        self.chains[0].get().start(&self.plan, &self.controls, self.resources.current(), 0);
        self.output.start(&self.plan, &self.controls, self.resources.current(), self.headphone_eq.as_ref());
    }

    fn begin_due_crossfade(&mut self) {
        let playing = self.chains[self.leading].get().plan();
        let (uses_resources, is_binaural) = (playing.uses_resources(), playing.is_binaural());
        let has_new_resources = self.resources.swap_in(uses_resources);
        if has_new_resources {
            self.replan();
        }
        let is_outdated =
            std::mem::take(&mut self.is_headphone_eq_new) && is_binaural || has_new_resources && uses_resources;
        let playing = self.chains[self.leading].get().plan();
        if is_outdated || std::mem::take(&mut self.is_replanned) && *playing != self.plan {
            let keeps_output = !is_outdated && playing.has_same_output(&self.plan);
            self.crossfade(keeps_output);
            self.may_turn_back = !is_outdated;
        }
    }

    /// A host may join two recorded choices by a short ramp through all those between. A crossfade to one of those is
    /// turned back while it has hardly begun, or the choice that is meant would wait for the whole of it.
    fn turn_back_from_passing_choice(&mut self) {
        let passing = self.chains[self.leading].get();
        if self.is_other_playing && self.may_turn_back && passing.has_just_begun() && *passing.plan() != self.plan {
            passing.abandon();
            (self.leading, self.may_turn_back) = (1 - self.leading, false);
            let resumed = self.chains[self.leading].get();
            resumed.resume();
            self.output.turn_back(resumed.plan(), self.resources.current());
        }
    }

    fn replan(&mut self) {
        self.is_replanned = true;
        self.plan = Plan::new(&self.settings, self.bus, self.resources.current().resources());
        if self.is_metering {
            self.meters.get().follow(&self.plan, self.resources.current().resources());
        }
    }

    fn crossfade(&mut self, keeps_output: bool) {
        let old = self.chains[self.leading].get();
        if keeps_output {
            self.output.keep_output();
            old.fade_out(0);
        } else {
            let (resources, headphone_eq) = (self.resources.current(), self.headphone_eq.as_ref());
            old.fade_out(self.output.change_output(&self.plan, &self.controls, resources, headphone_eq));
        }
        // Half a hop apart, the two chains' transforms do not fall into the same block.
        let hop_position = (old.hop_position() + self.setup.hop_frames() / 2) % self.setup.hop_frames();
        (self.leading, self.is_other_playing) = (1 - self.leading, true);
        let new = self.chains[self.leading].get();
        new.start(&self.plan, &self.controls, self.resources.current(), hop_position);
        new.fade_in();
    }
}
