//! The user's rooms and head: choosing their files, and handing changes to the plugin without holding up a frame.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use egui::{Context, Rect, Ui};
use periphon_dsp::{Format, Layout, Room, Settings};

use super::browser::{self, Browser, Outcome};
use super::gestures::Gestures;
use super::notices::Notice;
use super::room_editor::{self, Draft, Request};
use super::view::View;
use super::worker::Worker;
use super::{controls, theme, widgets};
use crate::link::{Link, Side};

#[derive(Clone, Copy)]
enum Errand {
    LoadRoom(Side),
    SaveRoom(Side),
    LoadHead,
}

/// What the worker reports.
enum Done {
    Edit(Side, Result<Arc<Room>, String>),
    File(Result<(), String>),
}

struct Editing {
    draft: Draft,
    /// The draft as the worker last got it.
    sent: Option<Draft>,
    /// The plugin's room as the editor last knew it. If that changes, a file or a state has been loaded.
    known: Option<Arc<Room>>,
    /// Why the draft does not play.
    refusal: Option<String>,
    custom: Custom,
}

/// How far the side's format is on its way to `custom`.
#[derive(Clone, Copy)]
enum Custom {
    /// There is no room yet, and another format would play meanwhile.
    AwaitsRoom,
    AwaitsHost,
    Chosen,
}

pub struct UserFiles {
    link: Arc<Link>,
    worker: Worker<Done>,
    editing: Option<Editing>,
    browser: Option<(Errand, Browser)>,
    folder: PathBuf,
    error: Option<String>,
}

impl UserFiles {
    pub fn new(link: Arc<Link>) -> Self {
        Self { link, worker: Worker::new(), editing: None, browser: None, folder: browser::home(), error: None }
    }

    pub fn is_busy(&self) -> bool {
        self.worker.is_busy()
    }

    pub fn draft(&mut self) -> Option<&mut Draft> {
        self.editing.as_mut().map(|editing| &mut editing.draft)
    }

    /// Opens the side's room. If it has none yet, that starts as a copy of the layout that plays.
    pub fn edit_room(&mut self, side: Side, view: &View) {
        self.close_editor();
        let known = side.room(&self.link.files()).cloned();
        let layout = match view.wiring.format(side) {
            Format::Speakers(speakers) => speakers.layout(),
            _ => None,
        };
        let fallback = || Layout::from_name(if view.wiring.bus_width < 6 { "stereo" } else { "5.1" });
        let draft = match (&known, layout.or_else(fallback)) {
            (Some(room), _) => Draft::new(side, room),
            (None, Some(layout)) => Draft::new(side, &Room::from_layout(layout, side.channel_order(view.settings))),
            (None, None) => return,
        };
        let sent = known.is_some().then(|| draft.clone());
        self.editing = Some(Editing { draft, sent, known, refusal: None, custom: Custom::AwaitsRoom });
    }

    pub fn close_editor(&mut self) {
        self.send_draft();
        self.editing = None;
    }

    /// Returns `false`, and shows nothing, unless a room is being edited.
    pub fn show_editor(&mut self, ui: &mut Ui, rect: Rect, settings: &Settings) -> bool {
        let Some(editing) = &mut self.editing else { return false };
        let (side, folder) = (editing.draft.side, self.folder.clone());
        match room_editor::show(ui, rect, &mut editing.draft, settings, editing.refusal.is_none()) {
            Some(Request::Load) => {
                self.browser = Some((Errand::LoadRoom(side), Browser::to_open("Load a layout file", "json", folder)))
            }
            Some(Request::Save) => {
                let browser = Browser::to_save("Save the room as a layout file", "json", folder, &editing.draft.name);
                self.browser = Some((Errand::SaveRoom(side), browser));
            }
            Some(Request::Revert) => editing.adopt(editing.known.clone()),
            Some(Request::Close) => self.close_editor(),
            None => {}
        }
        true
    }

    /// The menu that picks the head for binaural output.
    pub fn show_head(&mut self, ui: &mut Ui, row: Rect, view: &View) {
        const BUILT_IN: &str = "KEMAR";
        let mut ui = widgets::region(ui, row, "head");
        let is_binaural = view.wiring.format(Side::To) == Format::Binaural;
        if !is_binaural {
            ui.multiply_opacity(theme::IDLE_OPACITY);
        }
        let name = self.link.head_name().unwrap_or(BUILT_IN.into());
        let shown = if self.is_busy() { "loading…" } else { &name };
        let (menu, picked) =
            widgets::dropdown(&ui, controls::captioned(&ui, row, "Head"), "Head", shown, &[BUILT_IN, "Load SOFA…"]);
        let idle = if is_binaural { "" } else { "\nNo effect now: the output is not binaural." };
        menu.on_hover_text(format!(
            "The head that binaural output is heard through: {name}. It is stored with the project.{idle}"
        ));
        match picked {
            Some(0) => self.run(|link| {
                link.clear_head();
                Ok(())
            }),
            Some(_) => {
                self.browser =
                    Some((Errand::LoadHead, Browser::to_open("Load a SOFA file", "sofa", self.folder.clone())))
            }
            None => {}
        }
    }

    pub fn notices(&self) -> impl Iterator<Item = Notice> {
        let refusal = self.editing.as_ref().and_then(|editing| editing.refusal.as_ref());
        let refusal =
            refusal.map(|cause| Notice { text: format!("The last good room keeps playing: {cause}"), is_error: false });
        self.error.iter().map(|text| Notice { text: text.clone(), is_error: true }).chain(refusal)
    }

    pub fn dismiss_error(&mut self) {
        self.error = None;
    }

    /// Shows the browser, collects the worker's results and gives it the latest draft.
    pub fn update(&mut self, context: &Context, gestures: &mut Gestures) {
        if let Some((errand, mut browser)) = self.browser.take() {
            match browser.show(context) {
                Outcome::Undecided => self.browser = Some((errand, browser)),
                Outcome::Cancelled => {}
                Outcome::Chosen(path) => self.start(errand, path),
            }
        }
        while let Some(done) = self.worker.finished() {
            match (done, &mut self.editing) {
                (Done::File(result), _) => self.error = result.err(),
                (Done::Edit(side, result), Some(editing)) if side == editing.draft.side => match result {
                    Ok(room) => (editing.known, editing.refusal) = (Some(room), None),
                    Err(cause) => editing.refusal = Some(cause),
                },
                (Done::Edit(..), _) => {}
            }
        }
        // One edit at a time: however fast a speaker is dragged, only its latest place is ever waiting.
        if let Some(editing) = self.editing.as_mut().filter(|_| !self.worker.is_busy()) {
            let side = editing.draft.side;
            let room = side.room(&self.link.files()).cloned();
            if room != editing.known {
                editing.adopt(room);
            }
            let custom = side.param().parse("custom").unwrap_or_default();
            match (editing.custom, self.link.settings().get(side.param()) == custom) {
                (_, true) => editing.custom = Custom::Chosen,
                (Custom::AwaitsRoom, false) if editing.known.is_some() => {
                    gestures.set(side.param(), custom);
                    editing.custom = Custom::AwaitsHost;
                }
                // The user or the host has chosen another format.
                (Custom::Chosen, false) => self.close_editor(),
                _ => {}
            }
            self.send_draft();
        }
    }

    fn send_draft(&mut self) {
        let Some(editing) = &mut self.editing else { return };
        if editing.sent.as_ref().is_some_and(|sent| sent.is_same_room(&editing.draft)) {
            return;
        }
        let (link, Draft { side, name, speakers, .. }) =
            (self.link.clone(), editing.sent.insert(editing.draft.clone()).clone());
        self.worker.start(move || {
            let room = Room::new(name, speakers).map(Arc::new).map_err(|error| error.to_string());
            Done::Edit(side, room.inspect(|room| link.set_room(side, Some(room.clone()))))
        });
    }

    fn start(&mut self, errand: Errand, path: PathBuf) {
        self.folder = path.parent().map_or_else(browser::home, Path::to_owned);
        self.run(move |link| match errand {
            Errand::LoadHead => link.load_head(&path).map_err(|cause| format!("The head was not changed. {cause}")),
            Errand::LoadRoom(side) => {
                let room =
                    periphon_files::read_room(&path).map_err(|cause| format!("The room was not changed. {cause}"))?;
                link.set_room(side, Some(Arc::new(room)));
                Ok(())
            }
            Errand::SaveRoom(side) => match side.room(&link.files()) {
                Some(room) => save(room, &path).map_err(|cause| format!("{} was not saved: {cause}", path.display())),
                None => Err("There is no room to save.".into()),
            },
        });
    }

    fn run(&mut self, job: impl FnOnce(&Link) -> Result<(), String> + Send + 'static) {
        let link = self.link.clone();
        self.worker.start(move || Done::File(job(&link)));
    }
}

impl Editing {
    /// Gives up the draft for `room`.
    fn adopt(&mut self, room: Option<Arc<Room>>) {
        if let Some(room) = &room {
            let selected = self.draft.selected.min(room.speakers().len() - 1);
            self.draft = Draft { selected, ..Draft::new(self.draft.side, room) };
        }
        (self.sent, self.known, self.refusal) = (Some(self.draft.clone()), room, None);
    }
}

/// The window may close before the last edit has been sent.
impl Drop for UserFiles {
    fn drop(&mut self) {
        self.close_editor();
    }
}

/// By way of a second file, so that a full disk leaves the old one whole.
fn save(room: &Room, path: &Path) -> std::io::Result<()> {
    let partial = path.with_added_extension("partial");
    let written =
        std::fs::write(&partial, periphon_files::room_to_json(room)).and_then(|()| std::fs::rename(&partial, path));
    written.inspect_err(|_| _ = std::fs::remove_file(&partial))
}
