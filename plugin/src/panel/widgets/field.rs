//! A value as text, which becomes a text field while it has the keyboard's focus.

use egui::text::CCursorRange;
use egui::{
    Align2, Color32, Context, CursorIcon, EventFilter, Id, Key, Margin, Modifiers, Rect, Response, RichText, Role,
    Sense, TextEdit, Tooltip, Ui, WidgetInfo,
};

use super::text::fitted_text;
use crate::panel::theme;

pub struct Field<'a, T> {
    pub id: Id,
    /// The full name, which is unique in the panel.
    pub name: &'a str,
    /// The value with its unit.
    pub text: &'a str,
    /// What lies behind the value while the pointer is elsewhere.
    pub ground: Color32,
    pub parse: &'a dyn Fn(&str) -> Result<T, String>,
    /// The field that Enter moves on to.
    pub below: Option<Id>,
}

#[derive(Clone)]
struct Typing {
    text: String,
    /// The value as it read when typing began. It is rounded, and must not replace the exact one.
    untouched: String,
    error: Option<String>,
    /// When it was last drawn. A field that was out of sight meanwhile starts afresh.
    pass: u64,
}

/// Whether Ctrl+Z belongs to a text field. A field that was only moved to has nothing of its own to undo.
pub fn is_typing(context: &Context) -> bool {
    let typing =
        context.memory(|memory| memory.focused()).and_then(|id| context.data(|data| data.get_temp::<Typing>(id)));
    context.text_edit_focused() && typing.is_none_or(|typing| typing.text != typing.untouched)
}

impl<T> Field<'_, T> {
    /// Also returns a value that was just entered: with Enter, with Tab, or by a click elsewhere.
    pub fn show(&self, ui: &mut Ui, rect: Rect) -> (Response, Option<T>) {
        let has_focus = ui.memory_mut(|memory| {
            memory.interested_in_focus(self.id, ui.layer_id());
            memory.has_focus(self.id)
        });
        let pass = ui.ctx().cumulative_pass_nr();
        let typing = ui.data(|data| data.get_temp::<Typing>(self.id)).filter(|typing| typing.pass + 1 >= pass);
        if has_focus {
            // Until something is typed, the field follows its value.
            let typing = typing.filter(|typing| typing.text != typing.untouched || typing.untouched == self.text);
            return self.edit(ui, rect, typing.unwrap_or_else(|| self.start_typing(ui)));
        }
        let response = ui.interact(rect, self.id, Sense::click()).on_hover_cursor(CursorIcon::Text);
        response.widget_info(|| WidgetInfo {
            current_text_value: Some(self.text.to_owned()),
            ..WidgetInfo::labeled(Role::Button, true, self.name)
        });
        ui.painter().rect_filled(rect, 3.0, if response.hovered() { theme::CONTROL } else { self.ground });
        fitted_text(ui.painter(), rect, Align2::CENTER_CENTER, self.text, theme::font(11.5), theme::TEXT);
        if response.clicked() {
            response.request_focus();
        }
        (response, typing.and_then(|typing| self.finish(ui, &typing)))
    }

    fn start_typing(&self, ui: &Ui) -> Typing {
        let mut state = egui::text_edit::TextEditState::default();
        state.cursor.set_char_range(Some(CCursorRange::select_all_str(self.text)));
        state.store(ui.ctx(), self.id);
        Typing { text: self.text.to_owned(), untouched: self.text.to_owned(), error: None, pass: 0 }
    }

    fn edit(&self, ui: &mut Ui, rect: Rect, mut typing: Typing) -> (Response, Option<T>) {
        let entered = ui.input_mut(|input| input.consume_key(Modifiers::NONE, Key::Enter));
        let editor = TextEdit::singleline(&mut typing.text).id(self.id).font(theme::font(11.5)).char_limit(24);
        let editor = editor.align(Align2::CENTER_CENTER).margin(Margin::symmetric(2, 1));
        let response = ui.place(rect, editor).accessible_name(self.name);
        if response.gained_focus() {
            response.scroll_to_me(None);
        }

        // The click that takes the focus may also take the field away, so it cannot wait for the next frame.
        if !ui.memory(|memory| memory.has_focus(self.id)) {
            return (response, self.finish(ui, &typing));
        }

        // Tab does not leave text that would be lost.
        let error = self.read(&typing).and_then(Result::err);
        let held = EventFilter { tab: error.is_some(), horizontal_arrows: true, vertical_arrows: true, escape: false };
        ui.memory_mut(|memory| memory.set_focus_lock_filter(self.id, held));
        if entered && error.is_none() {
            response.surrender_focus();
            self.below.inspect(|&below| ui.memory_mut(|memory| memory.request_focus(below)));
            return (response, self.finish(ui, &typing));
        }
        if entered || error.is_none() || ui.input(|input| input.key_pressed(Key::Tab)) {
            typing.error = error;
        }
        if let Some(error) = &typing.error {
            let mut tooltip = Tooltip::for_widget(&response);
            tooltip.popup = tooltip.popup.open(true);
            tooltip.show(|ui| ui.label(RichText::new(error).color(theme::WARNING)));
        }
        typing.pass = ui.ctx().cumulative_pass_nr();
        ui.data_mut(|data| data.insert_temp(self.id, typing));
        (response, None)
    }

    /// `None` if nothing was typed.
    fn read(&self, typing: &Typing) -> Option<Result<T, String>> {
        (typing.text != typing.untouched).then(|| (self.parse)(&typing.text.replace('−', "-").replace(',', ".")))
    }

    fn finish(&self, ui: &Ui, typing: &Typing) -> Option<T> {
        ui.data_mut(|data| data.remove::<Typing>(self.id));
        self.read(typing)?.ok().filter(|_| !ui.input(|input| input.key_pressed(Key::Escape)))
    }
}
