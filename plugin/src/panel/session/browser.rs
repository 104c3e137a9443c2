//! A file chooser inside the panel.
//!
//! The system's dialog would block the host's window, could outlive the plugin, and is missing on many Linux desktops.

use std::path::{MAIN_SEPARATOR, Path, PathBuf};

use egui::{Align2, Context, Id, Key, Modal, Rect, ScrollArea, Sense, TextEdit, Ui, vec2};

use crate::panel::theme::{self, GAP, ROW_HEIGHT};
use crate::panel::widgets::{self, RectLayout};

pub enum Outcome {
    Undecided,
    Cancelled,
    Chosen(PathBuf),
}

#[derive(PartialEq)]
enum Kind {
    Folder,
    File,
}

pub struct Browser {
    title: &'static str,
    extension: &'static str,
    saving: bool,
    folder: PathBuf,
    entries: Vec<(Kind, String)>,
    /// A name in the folder, or a whole path.
    typed: String,
    problem: Option<String>,
    /// The file that the user has been told already exists.
    to_replace: Option<PathBuf>,
}

impl Browser {
    pub fn to_open(title: &'static str, extension: &'static str, folder: PathBuf) -> Self {
        let mut browser = Self {
            title,
            extension,
            saving: false,
            folder: folder.clone(),
            entries: Vec::new(),
            typed: String::new(),
            problem: None,
            to_replace: None,
        };
        browser.enter(folder);
        browser
    }

    pub fn to_save(title: &'static str, extension: &'static str, folder: PathBuf, name: &str) -> Self {
        let typed = format!("{}.{extension}", name.replace(['/', '\\', ':'], "-"));
        Self { saving: true, typed, ..Self::to_open(title, extension, folder) }
    }

    pub fn show(&mut self, context: &Context) -> Outcome {
        let modal = Modal::new(Id::unique("browser")).show(context, |ui| {
            let (rect, _) = ui.allocate_exact_size(vec2(540.0, 400.0), Sense::hover());
            self.contents(ui, rect)
        });
        if modal.should_close() { Outcome::Cancelled } else { modal.inner }
    }

    fn contents(&mut self, ui: &mut Ui, mut rect: Rect) -> Outcome {
        widgets::label(ui, rect.cut_top(24.0, GAP), Align2::LEFT_CENTER, self.title, theme::bold(14.0), theme::TEXT);
        let mut place = rect.cut_top(ROW_HEIGHT, GAP);
        if widgets::button(ui, place.cut_left(48.0, 4.0), "Up").clicked()
            && let Some(parent) = self.folder.parent()
        {
            self.enter(parent.to_owned());
        }
        if widgets::button(ui, place.cut_left(56.0, 4.0), "Drives").clicked() {
            self.enter_drives();
        }
        if widgets::button(ui, place.cut_left(54.0, GAP), "Home").clicked() {
            self.enter(home());
        }
        let folder = self.folder.to_string_lossy();
        widgets::label(ui, place, Align2::LEFT_CENTER, &folder, theme::font(12.0), theme::TEXT_SOFT);

        let mut buttons = rect.cut_bottom(26.0, GAP);
        let hint = if self.saving { "File name" } else { "Pick a file, or type or paste a path" };
        let field = TextEdit::singleline(&mut self.typed).hint_text(hint).margin(vec2(8.0, 5.0));
        let field = ui.place(rect.cut_bottom(26.0, GAP), field).accessible_name("File name");
        if field.changed() {
            (self.problem, self.to_replace) = (None, None);
        }
        let entered = field.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter));
        if ui.memory(|memory| memory.focused().is_none()) {
            field.request_focus();
        }
        let double_clicked = self.list(ui, rect);

        let verb = match (self.saving, &self.to_replace) {
            (false, _) => "Open",
            (true, None) => "Save",
            (true, Some(_)) => "Replace",
        };
        let confirmed = widgets::lit_button(ui, buttons.cut_right(80.0, 6.0), verb, Some(theme::ACCENT)).clicked();
        if widgets::button(ui, buttons.cut_right(80.0, GAP), "Cancel").clicked() {
            return Outcome::Cancelled;
        }
        if let Some(problem) = &self.problem {
            widgets::label(ui, buttons, Align2::LEFT_CENTER, problem, theme::font(11.5), theme::WARNING);
        }
        if confirmed || entered || double_clicked { self.confirm() } else { Outcome::Undecided }
    }

    /// Returns whether a file was double-clicked.
    fn list(&mut self, ui: &mut Ui, rect: Rect) -> bool {
        ui.painter().rect_filled(rect, 5.0, theme::WELL);
        if self.entries.is_empty() {
            let text = format!("No folders or .{} files here", self.extension);
            widgets::label(ui, rect, Align2::CENTER_CENTER, &text, theme::font(12.0), theme::TEXT_FAINT);
        }
        let mut ui = widgets::region(ui, rect.shrink(4.0), "entries");
        ui.spacing_mut().item_spacing.y = 0.0;
        let mut clicked = None;
        let list = ScrollArea::vertical().id_salt(&self.folder).auto_shrink(false);
        list.show_rows(&mut ui, ROW_HEIGHT, self.entries.len(), |ui, rows| {
            for (kind, name) in &self.entries[rows] {
                let text = if *kind == Kind::Folder {
                    &format!("{}{MAIN_SEPARATOR}", name.trim_end_matches(MAIN_SEPARATOR))
                } else {
                    name
                };
                let row = widgets::menu_row(ui, text, *name == self.typed);
                if row.clicked() {
                    clicked = Some((*kind == Kind::Folder, name.clone(), row.double_clicked()));
                }
            }
        });
        match clicked {
            Some((true, name, false)) => self.enter(self.folder.join(name)),
            Some((false, name, twice)) if twice && name == self.typed => return true,
            Some((false, name, false)) => (self.typed, self.problem, self.to_replace) = (name, None, None),
            // The second half of a double click on a folder lands on whatever has taken its place.
            _ => {}
        }
        false
    }

    fn confirm(&mut self) -> Outcome {
        let typed = self.typed.trim().trim_matches('"');
        if typed.is_empty() {
            return Outcome::Undecided;
        }
        let mut path = typed.strip_prefix("~/").map_or_else(|| self.folder.join(typed), |rest| home().join(rest));
        if path.is_relative() {
            self.problem = Some("Open a drive first.".into());
            return Outcome::Undecided;
        }
        if path.is_dir() {
            self.typed.clear();
            self.enter(path);
            return Outcome::Undecided;
        }
        if self.saving && !self.has_extension(&path) {
            path.add_extension(self.extension);
        }
        if self.saving && path.exists() && self.to_replace.as_ref() != Some(&path) {
            self.problem = Some("A file of that name exists. Replace it?".into());
            self.to_replace = Some(path);
        } else if !self.saving && !path.exists() {
            self.problem = Some(format!("There is no {}", path.display()));
        } else {
            return Outcome::Chosen(path);
        }
        Outcome::Undecided
    }

    fn enter(&mut self, folder: PathBuf) {
        self.to_replace = None;
        let listing = match folder.read_dir() {
            Ok(listing) => listing,
            Err(error) => return self.problem = Some(format!("Cannot open {}: {error}", folder.display())),
        };
        let entries = listing.flatten().filter_map(|entry| {
            let (path, name) = (entry.path(), entry.file_name().into_string().ok()?);
            let kind = if path.is_dir() { Kind::Folder } else { Kind::File };
            (!name.starts_with('.') && (kind == Kind::Folder || self.has_extension(&path))).then_some((kind, name))
        });
        self.entries = entries.collect();
        self.entries.sort_by_cached_key(|(kind, name)| (*kind == Kind::File, name.to_lowercase()));
        (self.folder, self.problem) = (folder, None);
    }

    /// Lists the roots, and the folders where systems mount disks.
    fn enter_drives(&mut self) {
        let places: Vec<String> = match cfg!(windows) {
            true => ('A'..='Z').map(|letter| format!("{letter}:\\")).collect(),
            false => ["/", "/Volumes", "/media", "/mnt", "/run/media"].map(String::from).into(),
        };
        self.entries =
            places.into_iter().filter(|place| Path::new(place).is_dir()).map(|place| (Kind::Folder, place)).collect();
        (self.folder, self.problem, self.to_replace) = (PathBuf::new(), None, None);
    }

    fn has_extension(&self, path: &Path) -> bool {
        path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case(self.extension))
    }
}

pub fn home() -> PathBuf {
    std::env::home_dir().unwrap_or_else(|| std::path::MAIN_SEPARATOR_STR.into())
}
