//! Colours, type and spacing.
//!
//! The hues are those of Okabe and Ito's palette for colour-blind readers, lightened for a dark ground. Whatever a hue
//! tells is also told by a shape or a word.

use std::sync::Arc;

use egui::{Color32, Context, FontData, FontDefinitions, FontFamily, FontId, Margin, Shadow, Stroke, TextStyle, vec2};

pub const BACKDROP: Color32 = Color32::from_rgb(13, 15, 19);
pub const CARD: Color32 = Color32::from_rgb(23, 26, 33);
/// The ground of plots, meters and text fields.
pub const WELL: Color32 = Color32::from_rgb(16, 18, 24);
pub const CONTROL: Color32 = Color32::from_rgb(38, 43, 54);
pub const CONTROL_HOVERED: Color32 = Color32::from_rgb(52, 59, 73);
pub const LINE: Color32 = Color32::from_rgb(46, 52, 65);

pub const TEXT: Color32 = Color32::from_rgb(230, 234, 241);
pub const TEXT_SOFT: Color32 = Color32::from_rgb(160, 169, 185);
pub const TEXT_FAINT: Color32 = Color32::from_rgb(118, 128, 146);

pub const INPUT: Color32 = Color32::from_rgb(86, 180, 233);
pub const OUTPUT: Color32 = Color32::from_rgb(240, 180, 76);
pub const DERIVED: Color32 = Color32::from_rgb(72, 214, 168);
pub const VIRTUAL: Color32 = Color32::from_rgb(226, 156, 204);
pub const INVERTED: Color32 = Color32::from_rgb(240, 132, 62);
pub const WARNING: Color32 = Color32::from_rgb(240, 222, 92);
pub const ALARM: Color32 = Color32::from_rgb(255, 106, 77);
pub const ACCENT: Color32 = INPUT;

/// The space between cards.
pub const GAP: f32 = 8.0;
pub const ROW_HEIGHT: f32 = 22.0;
/// How much of a control is left to see while it has no effect.
pub const IDLE_OPACITY: f32 = 0.42;

const BOLD: &str = "bold";

pub fn font(size: f32) -> FontId {
    FontId::proportional(size)
}

pub fn bold(size: f32) -> FontId {
    FontId::new(size, FontFamily::Name(BOLD.into()))
}

pub fn mix(from: Color32, to: Color32, share: f32) -> Color32 {
    from.lerp_to_gamma(to, share.clamp(0.0, 1.0))
}

/// The colour of text that can be read on `ground`.
pub fn ink_on(ground: Color32) -> Color32 {
    if ground.intensity() > 0.47 { BACKDROP } else { TEXT }
}

/// Takes effect from the context's next frame.
pub fn install(context: &Context) {
    context.set_fonts(fonts());
    context.set_theme(egui::Theme::Dark);
    // The host owns the window's size and scale.
    context.options_mut(|options| options.zoom_with_keyboard = false);
    context.all_styles_mut(|style| {
        for text_style in [TextStyle::Body, TextStyle::Button] {
            style.text_styles.insert(text_style, font(12.0));
        }
        style.interaction.selectable_labels = false;
        style.interaction.tooltip_delay = 0.45;
        style.spacing.item_spacing = vec2(6.0, 4.0);
        style.spacing.menu_margin = Margin::same(8);
        style.spacing.window_margin = Margin::same(14);
        style.spacing.tooltip_width = 300.0;
        style.spacing.scroll = egui::style::ScrollStyle::thin();

        let visuals = &mut style.visuals;
        visuals.panel_fill = BACKDROP;
        visuals.window_fill = mix(CARD, CONTROL, 0.4);
        visuals.window_stroke = Stroke::new(1.0, CONTROL_HOVERED);
        visuals.extreme_bg_color = WELL;
        visuals.weak_text_color = Some(TEXT_FAINT);
        visuals.popup_shadow = Shadow { offset: [0, 6], blur: 20, spread: 0, color: Color32::from_black_alpha(140) };
        visuals.selection.bg_fill = mix(WELL, ACCENT, 0.4);
        visuals.selection.stroke = Stroke::new(1.0, TEXT);
        // A blinking cursor would keep an idle panel drawing.
        visuals.text_cursor.blink = false;
        visuals.widgets.noninteractive.fg_stroke.color = TEXT;
        visuals.widgets.inactive.fg_stroke.color = TEXT;
        visuals.widgets.inactive.bg_fill = CONTROL_HOVERED;
    });
}

fn fonts() -> FontDefinitions {
    let mut fonts = FontDefinitions::empty();
    let mut add = |name: &str, bytes: &'static [u8], families: &[FontFamily]| {
        fonts.font_data.insert(name.into(), Arc::new(FontData::from_static(bytes)));
        for family in families {
            fonts.families.insert(family.clone(), vec![name.into()]);
        }
    };
    add("regular", include_bytes!("fonts/Inter-Regular.ttf"), &[FontFamily::Proportional, FontFamily::Monospace]);
    add(BOLD, include_bytes!("fonts/Inter-SemiBold.ttf"), &[FontFamily::Name(BOLD.into())]);
    fonts
}
