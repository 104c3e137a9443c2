//! A user at an open panel.

use std::sync::Arc;
use std::time::{Duration, Instant};

use egui::{Pos2, ViewportId};
use egui_kittest::Harness;
use egui_kittest::kittest::{NodeT, Queryable};
use nice_plug::context::gui::GuiContext;
use parking_lot::Mutex;
use periphon_dsp::{Bus, Param};

use super::host::Host;
use crate::link::Link;
use crate::panel::Panel;
use crate::panel::layout::LEAST_SIZE;
use crate::panel::memory::Memory;
use crate::processor::Processor;

const HARNESS_MARGINS: egui::Vec2 = egui::Vec2::splat(16.0);
const FRAME_SECONDS: f32 = 0.05;
const RATE_HZ: f32 = 48_000.0;

pub struct Desk {
    pub harness: Harness<'static, Option<Panel>>,
    pub link: Arc<Link>,
    pub host: Arc<Host>,
    memory: Arc<Mutex<Memory>>,
    pub processor: Option<Processor>,
    played_frames: usize,
}

impl Desk {
    /// At the least size, on a bus of `width` unnamed channels.
    pub fn new(width: usize, settings: &[(&str, &str)]) -> Self {
        Self::on_bus(Bus::host(width, None), settings)
    }

    pub fn on_bus(bus: Bus, settings: &[(&str, &str)]) -> Self {
        let link = Arc::new(Link::new());
        link.set_bus(bus);
        let host = Arc::new(Host { link: link.clone(), log: Mutex::default(), held_back: Mutex::default() });
        let builder = Harness::builder()
            .with_size(LEAST_SIZE + HARNESS_MARGINS)
            .with_step_dt(FRAME_SECONDS)
            .with_context_setup(Panel::prepare);
        let show = |ui: &mut egui::Ui, panel: &mut Option<Panel>| panel.iter_mut().for_each(|panel| panel.show(ui));
        let harness = builder.build_ui_state(show, None);
        let mut desk = Self { harness, link, host, memory: Arc::default(), processor: None, played_frames: 0 };
        desk.open();
        desk.automate(settings);
        desk
    }

    /// Changes parameters from the host's side.
    pub fn automate(&mut self, settings: &[(&str, &str)]) {
        for (id, text) in settings {
            let param = Param::from_id(id).unwrap();
            self.link.params().store(param, param.parse(text).unwrap());
        }
        self.settle();
    }

    /// Draws until the workers have finished and the layout has come to rest.
    pub fn settle(&mut self) {
        let (deadline, mut calm_frames) = (Instant::now() + Duration::from_secs(120), 0);
        while calm_frames < 3 {
            assert!(Instant::now() < deadline, "the panel stays busy");
            self.harness.step();
            calm_frames += 1;
            if self.harness.state().as_ref().is_some_and(Panel::is_busy) {
                calm_frames = 0;
                std::thread::sleep(Duration::from_millis(2));
            }
        }
    }

    pub fn wait(&mut self, seconds: f32) {
        self.harness.step();
        self.harness.input_mut().time = Some(self.harness.ctx.time() + f64::from(seconds));
        self.harness.step();
        self.harness.input_mut().time = None;
        self.harness.step();
    }

    /// Plays `signal`, which is given a channel and a frame, while the panel draws. Returns the last block's peaks.
    pub fn play(&mut self, seconds: f32, signal: impl Fn(usize, usize) -> f32) -> Vec<f32> {
        let mut peaks = Vec::new();
        let frames = (FRAME_SECONDS * RATE_HZ) as usize;
        let processor = self.processor.get_or_insert_with(|| Processor::start(self.link.clone(), RATE_HZ));
        for _ in 0..(seconds / FRAME_SECONDS) as usize {
            let channel = |channel| (0..frames).map(|frame| signal(channel, self.played_frames + frame)).collect();
            let mut audio: Vec<Vec<f32>> = (0..self.link.bus().width()).map(channel).collect();
            processor.process(&mut audio.iter_mut().map(Vec::as_mut_slice).collect::<Vec<_>>());
            self.played_frames += frames;
            peaks =
                audio.iter().map(|channel| channel.iter().fold(0.0, |peak, sample| sample.abs().max(peak))).collect();
            self.harness.step();
        }
        peaks
    }

    /// The outputs that sound while every input has noise.
    pub fn sounding(&mut self) -> Vec<usize> {
        let peaks = self.play(0.25, |channel, frame| 0.1 * noise(channel, frame));
        (0..peaks.len()).filter(|&channel| peaks[channel] > 1e-6).collect()
    }

    pub fn open(&mut self) {
        let host = GuiContext::new(self.host.clone());
        *self.harness.state_mut() = Some(Panel::new(self.link.clone(), host, self.memory.clone()));
    }

    pub fn close(&mut self) {
        *self.harness.state_mut() = None;
    }

    /// What the host has received since it was last asked, once the gestures that were let go have ended.
    pub fn gestures(&mut self) -> Vec<String> {
        self.harness.run_steps((0.3 / FRAME_SECONDS) as usize);
        std::mem::take(&mut self.host.log.lock())
    }

    pub fn setting(&self, id: &str) -> String {
        let param = Param::from_id(id).unwrap();
        param.display(self.link.settings().get(param))
    }

    /// The middle of the control with this name. Where a title or a caption shares the name, the control is meant.
    pub fn place(&self, name: &str) -> Pos2 {
        let mut named =
            self.harness.query_all_by_label(name).filter(|node| node.accesskit_node().role() != egui::Role::Label);
        named.next_back().unwrap_or_else(|| panic!("there is no {name}")).rect().center()
    }

    pub fn has(&self, name: &str) -> bool {
        self.harness.query_all_by_label(name).any(|node| node.accesskit_node().role() != egui::Role::Label)
    }

    /// What a menu or a field reads.
    pub fn value(&self, name: &str) -> String {
        let node = self.harness.get_by_label(name).accesskit_node();
        node.value().unwrap_or_else(|| panic!("{name} has no value"))
    }

    /// The titles of the cards in view, from the left.
    pub fn cards(&self) -> Vec<String> {
        let tabs = self.harness.query_all_by_label_contains(" card").map(|node| node.accesskit_node());
        let lit = tabs.filter(|node| node.toggled() == Some(egui::accesskit::Toggled::True));
        lit.filter_map(|node| Some(node.label()?.strip_suffix(" card")?.to_owned())).collect()
    }

    pub fn shows(&self, text: &str) -> bool {
        self.text_with(text).is_some()
    }

    /// The whole of a text on screen that contains `part`.
    pub fn text_with(&self, part: &str) -> Option<String> {
        let node = self.harness.query_all_by_label_contains(part).next()?.accesskit_node();
        node.label().or(node.value())
    }

    /// How long the panel would wait before it draws again.
    pub fn redraw_delay(&self) -> Duration {
        self.harness.output().viewport_output[&ViewportId::ROOT].repaint_delay
    }
}

/// White noise between ±1, the same for the same arguments.
pub fn noise(seed: usize, frame: usize) -> f32 {
    use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
    BuildHasherDefault::<DefaultHasher>::default().hash_one((seed, frame)) as i32 as f32 / i32::MAX as f32
}
