//! A user at an open panel.

use std::sync::Arc;
use std::time::{Duration, Instant};

use egui::{Event, Key, Modifiers, OutputCommand, PointerButton, Pos2, Vec2, ViewportId};
use egui_kittest::Harness;
use egui_kittest::kittest::{NodeT, Queryable};
use nice_plug::context::PluginApi;
use nice_plug::context::gui::{GuiContext, GuiContextInner};
use nice_plug::prelude::{ParamPtr, PluginState};
use parking_lot::Mutex;
use periphon_dsp::{Bus, Param};

use crate::link::Link;
use crate::panel::window::LEAST_SIZE;
use crate::panel::{Panel, theme};
use crate::processor::Processor;

const FRAME_SECONDS: f32 = 0.05;
const RATE_HZ: f32 = 48_000.0;

/// Takes the panel's changes as a host does, and writes them down.
struct Host {
    link: Arc<Link>,
    log: Mutex<Vec<String>>,
}

impl Host {
    fn param(&self, pointer: ParamPtr) -> Param {
        self.link.params().find(pointer).expect("it is one of the plugin's")
    }
}

#[expect(unsafe_code, reason = "the trait's methods are unsafe to call; the pointers are only compared")]
impl GuiContextInner for Host {
    fn plugin_api(&self) -> PluginApi {
        PluginApi::Clap
    }

    unsafe fn raw_begin_set_parameter(&self, pointer: ParamPtr) {
        self.log.lock().push(format!("begin {}", self.param(pointer).spec().id));
    }

    unsafe fn raw_set_parameter_normalized(&self, pointer: ParamPtr, position: f32) {
        let param = self.param(pointer);
        let value = self.link.params().denormalize(param, position);
        self.link.params().store(param, value);
        self.log.lock().push(format!("{} = {}", param.spec().id, param.display(value)));
    }

    unsafe fn raw_end_set_parameter(&self, pointer: ParamPtr) {
        self.log.lock().push(format!("end {}", self.param(pointer).spec().id));
    }

    fn get_state(&self) -> PluginState {
        unreachable!("the panel leaves the state to the link")
    }

    fn set_state(&self, _: PluginState) {
        unreachable!("the panel leaves the state to the link")
    }

    fn request_restart(&self) {}
}

pub struct Desk {
    pub harness: Harness<'static, Option<Panel>>,
    pub link: Arc<Link>,
    host: Arc<Host>,
    processor: Option<Processor>,
    played_frames: usize,
}

impl Desk {
    /// At the least size, on a bus of `width` unnamed channels.
    pub fn new(width: usize, settings: &[(&str, &str)]) -> Self {
        let link = Arc::new(Link::new());
        link.set_bus(Bus::host(width, None));
        let host = Arc::new(Host { link: link.clone(), log: Mutex::default() });
        let panel = Panel::new(link.clone(), GuiContext::new(host.clone()));
        let builder =
            Harness::builder().with_size(LEAST_SIZE).with_step_dt(FRAME_SECONDS).with_context_setup(theme::install);
        let show = |ui: &mut egui::Ui, panel: &mut Option<Panel>| panel.iter_mut().for_each(|panel| panel.show(ui));
        let harness = builder.build_ui_state(show, Some(panel));
        let mut desk = Self { harness, link, host, processor: None, played_frames: 0 };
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
        self.harness.run_steps(2);
    }

    /// Plays `signal`, which is given a channel and a frame, while the panel draws.
    pub fn play(&mut self, seconds: f32, signal: impl Fn(usize, usize) -> f32) {
        let frames = (FRAME_SECONDS * RATE_HZ) as usize;
        let processor = self.processor.get_or_insert_with(|| Processor::start(self.link.clone(), RATE_HZ));
        for _ in 0..(seconds / FRAME_SECONDS) as usize {
            let channel = |channel| (0..frames).map(|frame| signal(channel, self.played_frames + frame)).collect();
            let mut audio: Vec<Vec<f32>> = (0..self.link.bus().width()).map(channel).collect();
            processor.process(&mut audio.iter_mut().map(Vec::as_mut_slice).collect::<Vec<_>>());
            self.played_frames += frames;
            self.harness.step();
        }
    }

    pub fn close(&mut self) {
        *self.harness.state_mut() = None;
    }

    /// What the host has received since it was last asked.
    pub fn gestures(&self) -> Vec<String> {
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

    pub fn shows(&self, text: &str) -> bool {
        self.text_with(text).is_some()
    }

    /// The whole of a text on screen that contains `part`.
    pub fn text_with(&self, part: &str) -> Option<String> {
        let node = self.harness.query_all_by_label_contains(part).next()?.accesskit_node();
        node.label().or(node.value())
    }

    pub fn point_at(&mut self, place: Pos2) {
        self.harness.hover_at(place);
        self.settle();
    }

    pub fn press(&mut self, pos: Pos2, pressed: bool) {
        self.harness.event(Event::PointerButton {
            pos,
            button: PointerButton::Primary,
            pressed,
            modifiers: Modifiers::NONE,
        });
        self.harness.step();
    }

    pub fn click(&mut self, name: &str) {
        self.click_times(name, 1);
    }

    pub fn click_times(&mut self, name: &str, times: usize) {
        let place = self.place(name);
        self.harness.hover_at(place);
        // Long enough not to be taken for the second half of a double click.
        self.wait(0.4);
        for _ in 0..times {
            self.press(place, true);
            self.press(place, false);
        }
        self.settle();
    }

    /// Presses on `name` and pulls it by `offset`, without letting go. Returns where the pointer is.
    pub fn pull(&mut self, name: &str, offset: Vec2) -> Pos2 {
        let start = self.place(name);
        self.point_at(start);
        self.press(start, true);
        for step in 1..=4 {
            self.harness.hover_at(start + offset * step as f32 / 4.0);
            self.harness.step();
        }
        start + offset
    }

    pub fn drag(&mut self, name: &str, offset: Vec2) {
        let end = self.pull(name, offset);
        self.press(end, false);
        self.settle();
    }

    pub fn write(&mut self, text: &str) {
        self.harness.event(Event::Text(text.to_owned()));
        self.settle();
    }

    pub fn key(&mut self, key: Key) {
        self.harness.key_press(key);
        self.settle();
    }

    /// Clicks `name`, types, and presses Enter.
    pub fn enter(&mut self, name: &str, text: &str) {
        self.click(name);
        self.write(text);
        self.key(Key::Enter);
    }

    /// The matrix, by way of its copy button.
    pub fn csv(&mut self) -> String {
        self.wait(2.0);
        let place = self.place("Copy CSV");
        self.point_at(place);
        self.press(place, true);
        self.press(place, false);
        match self.harness.output().platform_output.commands.as_slice() {
            [OutputCommand::CopyText(text)] => text.clone(),
            other => panic!("nothing was copied: {other:?}"),
        }
    }

    /// Points at a cell of a matrix of `shape` columns and rows.
    pub fn point_at_cell(&mut self, [column, row]: [usize; 2], shape: [usize; 2]) {
        let cells = self.harness.get_by_label("Gains").rect();
        let share = |index: usize, count: usize| (index as f32 + 0.5) / count as f32;
        self.point_at(cells.lerp_inside(egui::vec2(share(column, shape[0]), share(row, shape[1]))));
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
